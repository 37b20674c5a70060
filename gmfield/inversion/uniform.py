"""A layer's top and bottom, if the sources are a few uniform bodies with upright sides."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import ndimage, optimize

from gmfield.inversion.mesh import Mesh
from gmfield.inversion.observations import Observations
from gmfield.inversion.problem import rms

_MOST_BODIES = 8
# Of the strongest column, and of the largest body's moment.
_OUTLINE_LEVEL = 0.3
_SMALLEST_BODY = 0.02


@dataclass(frozen=True)
class UniformBodies:
    count: int
    top_m: float
    top_sd_m: float
    bottom_m: float
    bottom_sd_m: float
    misfit: float

    def boundary(self, move: str) -> tuple[float, float]:
        """The height that a scan of this kind reports, and its standard deviation."""
        return (
            (self.bottom_m, self.bottom_sd_m) if move == "bottom" else (self.top_m, self.top_sd_m)
        )


def fit_uniform_bodies(
    data: Observations, mesh: Mesh, model: np.ndarray, layer: int
) -> UniformBodies | None:
    """Rectangles start where `model` is strong. Each has a value of its own in every layer."""
    outlines = _outlines(mesh, model)
    if not len(outlines):
        return None
    heights = np.array(mesh.boundaries_m)
    ceiling = heights[layer - 1] if layer else data.points[2].min() - 0.01 * mesh.cell_m
    floor = heights[layer + 2] if layer + 2 < len(heights) else -np.inf
    target = (data.values - (data.background or 0.0)) / data.errors
    origin = np.array([mesh.west_m, mesh.south_m])

    def residual(parameters: np.ndarray) -> np.ndarray:
        bounds = heights.copy()
        bounds[layer : layer + 2] = parameters[:2] * mesh.cell_m
        shapes = parameters[2:].reshape(-1, 5)
        centre, half = origin + shapes[:, :2] * mesh.cell_m, np.abs(shapes[:, 2:4]) * mesh.cell_m
        plan = np.stack([centre - half, centre + half], axis=2).reshape(-1, 4)
        prisms = [[*sides, *sorted(ends)] for ends in pairwise(bounds) for sides in plan]
        turns = np.tile(np.degrees(shapes[:, 4]), len(bounds) - 1)
        columns = data.response(data.points, np.array(prisms), turns)
        if data.background is None:
            columns = np.c_[columns, np.ones(len(target))]
        columns = columns / data.errors[:, None]
        return columns @ np.linalg.lstsq(columns, target)[0] - target

    start = np.r_[
        np.clip(heights[layer : layer + 2], floor, ceiling) / mesh.cell_m, outlines.ravel()
    ]
    limits = np.outer([-1, 1], np.full(len(start), np.inf))
    limits[:, :2] = np.array([[floor], [ceiling]]) / mesh.cell_m
    fit = optimize.least_squares(
        residual, start, bounds=limits, diff_step=1e-6, max_nfev=60, ftol=1e-6
    )
    misfit = rms(fit.fun)
    curvature = fit.jac.T @ fit.jac
    # The ridge makes what the data cannot see very uncertain, where a pseudo-inverse would hide it.
    covariance = np.linalg.inv(curvature + (1e-14 * curvature.trace() + 1e-12) * np.eye(len(start)))
    sd = max(1.0, misfit) * mesh.cell_m * np.sqrt(covariance.diagonal()[:2])
    (bottom, bottom_sd), (top, top_sd) = sorted(zip(fit.x[:2] * mesh.cell_m, sd, strict=True))
    return UniformBodies(
        len(outlines), float(top), float(top_sd), float(bottom), float(bottom_sd), misfit
    )


def _outlines(mesh: Mesh, model: np.ndarray) -> np.ndarray:
    """In cells: the centre, two half-sizes and the clockwise turn of each patch, largest first."""
    moment = np.abs(np.tensordot(np.diff(mesh.boundaries_m), model.reshape(mesh.shape), 1))
    moment = ndimage.gaussian_filter(moment, 1.0)
    labels, count = ndimage.label(moment > _OUTLINE_LEVEL * moment.max())
    totals = ndimage.sum_labels(moment, labels, np.arange(1, count + 1))
    outlines = []
    for index in np.argsort(-totals)[:_MOST_BODIES]:
        if totals[index] >= _SMALLEST_BODY * totals.max():
            cells = np.argwhere(labels == index + 1)[:, ::-1] + 0.5
            variances, axes = np.linalg.eigh(np.cov(cells.T, bias=True) + np.eye(2) / 12)
            outlines.append([*cells.mean(axis=0), *np.sqrt(3 * variances), np.arctan2(*axes[:, 1])])
    return np.array(outlines)
