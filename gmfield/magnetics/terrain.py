"""The magnetic terrain correction (Dolgal, 2019): prisms from height 0 to the ground."""

from dataclasses import dataclass
from itertools import product

import numpy as np
import xarray as xr
from scipy import sparse
from scipy.interpolate import RegularGridInterpolator
from scipy.ndimage import gaussian_filter
from scipy.optimize import minimize

from gmfield.forward.arguments import Progress
from gmfield.forward.magnetism import total_field_anomaly
from gmfield.forward.topography import Layer

# A node's effect is computed within this many blocks; nodes this far apart share one sum.
_REACH_BLOCKS, _APART_BLOCKS = 2.0, 6
_POINTS_IN_BLOCK = 25
_SMOOTHNESS = 0.003
_LEVEL_SHARE = 0.02
_SMOOTH_CELLS, _STEPS_IN_RADIUS, _POINTS_AT_ONCE = 100, 20, 200_000


@dataclass(frozen=True)
class Relief:
    dem: xr.DataArray
    # East, north and up on the DEM's grid, in nT.
    main_nt: np.ndarray
    curvature: bool = True

    def field_nt(
        self,
        points: np.ndarray,
        a_m: np.ndarray | float,
        outer_m: float,
        inner_m: float = 0.0,
        progress: Progress = None,
    ) -> np.ndarray:
        """The vector, for ground magnetised along the main field. Cells with NaN are absent."""
        top_m = np.where(np.isnan(a_m), np.nan, self.dem.values)
        layer = Layer(
            self.dem["easting"].values, self.dem["northing"].values, top_m, 0.0, np.nan_to_num(a_m)
        )

        def summed(places: np.ndarray, *ring_m: float, progress: Progress = None) -> np.ndarray:
            reach = self.curvature, ring_m[0], ring_m[1], progress
            return np.array(layer.magnetic(tuple(places), tuple(self.direction), *reach))

        axes = None if inner_m else self._coarse_axes(points, outer_m)
        if axes is None:
            return summed(points, inner_m, outer_m, progress=progress)
        # Following a radius cell by cell costs more than the whole DEM does. What lies beyond it
        # varies slowly, so that is found on a coarse lattice and taken off.
        beyond = summed(np.array(np.meshgrid(*axes, indexing="ij")), outer_m, np.inf)
        between = RegularGridInterpolator(axes, np.moveaxis(beyond, 0, -1))
        field = summed(points, 0.0, np.inf, progress=progress)
        for start in range(0, points.shape[1], _POINTS_AT_ONCE):
            rows = slice(start, start + _POINTS_AT_ONCE)
            field[:, rows] -= between(points[:, rows].T).T
        return field

    def _coarse_axes(self, points: np.ndarray, radius_m: float) -> list[np.ndarray] | None:
        """None where the lattice would save little, or the radius is too near to be smooth."""
        cell_m = float(self.dem["easting"][1] - self.dem["easting"][0])
        if not _SMOOTH_CELLS * cell_m <= radius_m < np.inf or not points.size:
            return None
        step_m = radius_m / _STEPS_IN_RADIUS
        axes = [np.linspace(p.min() - 1, p.max() + 1, 2 + int(np.ptp(p) / step_m)) for p in points]
        return axes if 4 * np.prod([len(axis) for axis in axes]) < points.shape[1] else None

    @property
    def direction(self) -> np.ndarray:
        return self.main_nt / np.linalg.norm(self.main_nt)

    def anomaly_nt(
        self,
        points: np.ndarray,
        a_m: np.ndarray | float,
        radius_m: float,
        progress: Progress = None,
    ) -> np.ndarray:
        field = self.field_nt(points, a_m, radius_m, progress=progress)
        return total_field_anomaly(tuple(field), tuple(self.main_nt))


def energy_curve(
    relief: Relief, points: np.ndarray, farthest_m: float
) -> tuple[np.ndarray, np.ndarray]:
    """Radii, and the variance in nT² of the correction at 1 A/m within each."""
    cell_m = float(relief.dem["easting"][1] - relief.dem["easting"][0])
    radii_m = np.geomspace(5 * cell_m, max(farthest_m, 10 * cell_m), 10)
    sample = points[:, :: 1 + points.shape[1] // 1000]
    rings = [
        relief.direction @ relief.field_nt(sample, 1.0, outer_m, inner_m)
        for inner_m, outer_m in zip([0, *radii_m[:-1]], radii_m, strict=True)
    ]
    return radii_m, np.nanvar(np.cumsum(rings, axis=0), axis=1)


def levelling_off_m(radii_m: np.ndarray, energy: np.ndarray) -> float:
    """The least radius beyond which the energy stays within 2 % of its last value."""
    moving = np.flatnonzero(np.abs(energy - energy[-1]) > _LEVEL_SHARE * energy[-1])
    return float(radii_m[moving[-1] + 1 if len(moving) else 0])


class Blocks:
    """Nodes one block apart over a DEM, and a sample of the readings among them."""

    def __init__(self, dem: xr.DataArray, points: np.ndarray, block_m: float) -> None:
        self.block_m = block_m
        axes = [dem[name].values for name in ("northing", "easting")]
        self.nodes = [np.arange(axis[0], axis[-1] + block_m, block_m) for axis in axes]
        self.shape = (len(self.nodes[0]), len(self.nodes[1]))
        # Between nodes the magnetisation is bilinear, since steps would make anomalies of their
        # own.
        self.hats = [
            np.clip(1 - np.abs(axis[:, None] - nodes) / block_m, 0, None)
            for axis, nodes in zip(axes, self.nodes, strict=True)
        ]
        place = (points[1::-1] - [[axes[0][0]], [axes[1][0]]]) / block_m
        cell = self._nearest(place)
        order = np.random.default_rng(0).permutation(len(cell))
        crowd = np.bincount(cell)[cell[order]]
        most = max(_POINTS_IN_BLOCK, 20_000 / len(np.unique(cell)))
        self.rows = np.sort(order[np.arange(len(cell)) / len(cell) < most / crowd])
        self.place, self._cell = place[:, self.rows], cell[self.rows]
        self._crowd = self._spread(np.ones(len(self.rows)))

    def _nearest(self, place: np.ndarray) -> np.ndarray:
        return np.ravel_multi_index(tuple(np.round(place).astype(int)), self.shape, mode="clip")

    def _spread(self, values: np.ndarray) -> np.ndarray:
        sums = np.bincount(self._cell, values, self.shape[0] * self.shape[1]).reshape(self.shape)
        return gaussian_filter(sums, 0.7, mode="constant").ravel()[self._cell]

    def local(self, values: np.ndarray) -> np.ndarray:
        """Less the mean of the blocks around, so that regional anomalies are not fitted."""
        return values - self._spread(values) / self._crowd

    def local_transposed(self, values: np.ndarray) -> np.ndarray:
        return values - self._spread(values / self._crowd)

    def on_cells(self, at_nodes: np.ndarray) -> np.ndarray:
        return self.hats[0] @ at_nodes.reshape(self.shape) @ self.hats[1].T


def uniform_a_m(
    relief: Relief, blocks: Blocks, points: np.ndarray, values_nt: np.ndarray, radius_m: float
) -> float:
    """The one magnetisation, not below zero, that best explains the local anomalies."""
    unit = blocks.local(
        np.nan_to_num(relief.direction @ relief.field_nt(points[:, blocks.rows], 1.0, radius_m))
    )
    observed = blocks.local(values_nt[blocks.rows])
    return max(0.0, float(unit @ observed / (unit @ unit))) if unit.any() else 0.0


def varying_a_m(
    relief: Relief, blocks: Blocks, points: np.ndarray, values_nt: np.ndarray, radius_m: float
) -> np.ndarray:
    """On the DEM's cells: smooth, not below zero, and little moved by anomalies of other causes."""
    sample, observed = points[:, blocks.rows], values_nt[blocks.rows]
    at_nodes = np.full(
        blocks.shape, uniform_a_m(relief, blocks, points, values_nt, radius_m)
    ).ravel()
    design = _sensitivity(relief, blocks, sample)
    squares = design.multiply(design).sum(axis=0)
    if not squares.any():
        return blocks.on_cells(at_nodes)
    stiffness = _SMOOTHNESS * np.quantile(squares[squares > 0], 0.75)
    # The sensitivities stop short, so each round starts from the residual of the full sum.
    for _ in range(4):
        modelled = relief.anomaly_nt(sample, blocks.on_cells(at_nodes), radius_m)
        target = blocks.local(np.nan_to_num(observed - modelled) + design @ at_nodes)
        at_nodes = _fitted(blocks, design, target, at_nodes, stiffness)
    return blocks.on_cells(at_nodes)


def _sensitivity(relief: Relief, blocks: Blocks, sample: np.ndarray) -> sparse.csr_array:
    values, rows, columns = [], [], []
    for first in product(range(_APART_BLOCKS), repeat=2):
        north, east = (
            hats[:, start::_APART_BLOCKS].sum(axis=1)
            for hats, start in zip(blocks.hats, first, strict=True)
        )
        share = np.outer(north, east)
        if not share.any():
            continue
        start = np.array(first)[:, None]
        node = (start + _APART_BLOCKS * np.round((blocks.place - start) / _APART_BLOCKS)).astype(
            int
        )
        inside = np.flatnonzero(
            ((node >= 0) & (node < np.array(blocks.shape)[:, None])).all(axis=0)
        )
        field = relief.field_nt(
            sample[:, inside], np.where(share > 0, share, np.nan), _REACH_BLOCKS * blocks.block_m
        )
        values.append(np.nan_to_num(relief.direction @ field))
        rows.append(inside)
        columns.append(np.ravel_multi_index(tuple(node[:, inside]), blocks.shape))
    entries = np.concatenate(values), (np.concatenate(rows), np.concatenate(columns))
    design = sparse.csr_array(entries, shape=(sample.shape[1], blocks.shape[0] * blocks.shape[1]))
    design.eliminate_zeros()
    return design


def _fitted(
    blocks: Blocks,
    design: sparse.csr_array,
    target: np.ndarray,
    start: np.ndarray,
    stiffness: float,
) -> np.ndarray:
    scale_nt = max(float(np.median(np.abs(blocks.local(design @ start) - target))), 0.1)

    def cost(at_nodes: np.ndarray) -> tuple[float, np.ndarray]:
        residual = blocks.local(design @ at_nodes) - target
        soft = np.hypot(1, residual / scale_nt)
        total, slope = scale_nt**2 * soft.sum(), design.T @ blocks.local_transposed(residual / soft)
        for axis in (0, 1):
            step = np.diff(at_nodes.reshape(blocks.shape), axis=axis)
            total += stiffness / 2 * np.sum(step**2)
            slope -= stiffness * np.diff(step, axis=axis, prepend=0, append=0).ravel()
        return total, slope

    bounds = [(0, None)] * len(start)
    return minimize(
        cost, start, jac=True, method="L-BFGS-B", bounds=bounds, options={"maxiter": 150}
    ).x
