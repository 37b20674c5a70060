"""Scattered readings to a regular grid."""

import math

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import Delaunay, KDTree, QhullError

from gmfield.arrays import broadcast, numbers
from gmfield.errors import InputError

_MOST_NODES = 25_000_000
_CELLS_PER_SPACING = 4


def make_grid(
    easting: ArrayLike, northing: ArrayLike, values: ArrayLike, cell_m: float | None = None
) -> xr.DataArray:
    """A grid with dims (northing, easting), whose nodes are whole multiples of the cell.

    Readings are averaged in each cell and joined by flat triangles, so nothing overshoots. Nodes
    outside the data, or over a line spacing from it, are NaN. Readings with a NaN are left out.
    The default cell is about a quarter of the line spacing.
    """
    named = {"easting": easting, "northing": northing, "values": values}
    columns = broadcast(**{name: numbers(name, array) for name, array in named.items()})
    data = np.column_stack([column.ravel() for column in columns])
    data = data[np.isfinite(data).all(axis=1)]
    spacing_m = line_spacing_m(data[:, :2])
    if spacing_m is None:
        raise InputError(
            f"{len(data):,} usable points do not cover an area. A map needs a second line; "
            "for one profile use gmfield depth."
        )
    cell_m = _round_down(spacing_m / _CELLS_PER_SPACING) if cell_m is None else cell_m
    east, north = _axes(data[:, :2], cell_m)
    means = _block_means(data, cell_m)
    # Qhull loses precision on seven-digit coordinates.
    origin = np.array([east[0], north[0]])
    triangles = _triangulate(means[:, :2] - origin)
    if triangles is None:
        raise InputError(f"A cell of {cell_m:g} m is as large as the survey. Use a smaller one.")
    nodes = np.stack(np.meshgrid(east, north), axis=-1) - origin
    surface = LinearNDInterpolator(triangles, means[:, 2])(nodes)
    distance_m, nearest = KDTree(triangles.points).query(
        nodes, distance_upper_bound=max(spacing_m, cell_m)
    )
    # A node in a cell with data can lie just outside the triangles.
    rim = np.isnan(surface) & (distance_m <= cell_m / 2)
    surface[rim] = means[nearest[rim], 2]
    surface[np.isinf(distance_m)] = np.nan
    coordinates = {"northing": north, "easting": east}
    return xr.DataArray(surface, coordinates, ("northing", "easting"), attrs={"cell_m": cell_m})


def line_spacing_m(points: np.ndarray) -> float | None:
    """The usual distance between lines or stations, or None if the points cover no area."""
    if len(points) < 3:
        return None
    # Coming down from a coarse scale finds the lines before it finds the wiggles along them.
    spacing_m = np.ptp(np.percentile(points, [0.5, 99.5], axis=0), axis=0).max() / 10
    if spacing_m == 0:
        return None
    found = None
    for _ in range(8):
        thinned = _block_means(points - points[0], spacing_m / 3)
        triangles = _triangulate(thinned)
        if triangles is None:
            spacing_m /= 3
            continue
        corners = thinned[triangles.simplices]
        longest_m = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
        # Most triangles bridge two lines; the larger ones lie over voids.
        found = float(np.percentile(longest_m, 60))
        if found > 0.9 * spacing_m:
            break
        spacing_m = found
    return found


def _triangulate(points: np.ndarray) -> Delaunay | None:
    if len(points) < 3 or np.linalg.matrix_rank(points - points.mean(axis=0), rtol=1e-3) < 2:
        return None
    try:
        return Delaunay(points)
    except QhullError:
        return None


def _block_means(data: np.ndarray, cell_m: float) -> np.ndarray:
    cells = np.round(data[:, :2] / cell_m).astype(np.int64)
    cells -= cells.min(axis=0)
    block = np.unique(cells[:, 0] * (cells[:, 1].max() + 1) + cells[:, 1], return_inverse=True)[1]
    sums = np.column_stack([np.bincount(block, column) for column in data.T])
    return sums / np.bincount(block)[:, None]


def _axes(points: np.ndarray, cell_m: float) -> list[np.ndarray]:
    if not 0 < cell_m < math.inf:
        raise InputError(f"The cell size is {cell_m}; it must be a positive number of metres.")
    low, high = np.round(points.min(axis=0) / cell_m), np.round(points.max(axis=0) / cell_m)
    if np.prod(high - low + 1) > _MOST_NODES:
        width_m, height_m = np.ptp(points, axis=0)
        raise InputError(
            f"{width_m:,.0f} by {height_m:,.0f} m at a cell of {cell_m:g} m is over "
            f"{_MOST_NODES:,} nodes. Use a larger cell, or look for a wrong position."
        )
    return [cell_m * np.arange(first, last + 1) for first, last in zip(low, high, strict=True)]


def _round_down(length_m: float) -> float:
    decade = 10.0 ** math.floor(math.log10(length_m))
    return decade * max(step for step in (1, 2, 2.5, 5) if step * decade <= length_m * 1.000001)
