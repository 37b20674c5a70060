"""First guesses at the plans of uniform bodies.

An outline is a rectangle: easting, northing, two half-sizes in metres, and a clockwise turn in
radians.
"""

import numpy as np
from scipy import ndimage

from gmfield.inversion.mesh import Mesh
from gmfield.inversion.observations import Observations

MOST_BODIES = 8
# Of the strongest column, and of the largest body's effect.
_OUTLINE_LEVEL = 0.35
_SMALLEST_BODY = 0.02
_TURNS = np.radians(np.arange(0, 90, 3))


def outlines_of(data: Observations, mesh: Mesh, model: np.ndarray) -> np.ndarray:
    """A row for each patch where `model` is strong, largest first."""
    # By their effect: deep blocks are poorly known, and would swamp a plain sum.
    depth_m = data.points[2].mean() - mesh.upward
    weights = np.diff(mesh.boundaries_m) / depth_m ** (3 if data.magnetic else 2)
    effect = np.abs(np.tensordot(weights, model.reshape(mesh.shape), 1))
    effect = ndimage.gaussian_filter(effect, 1.0)
    labels, count = ndimage.label(effect > _OUTLINE_LEVEL * effect.max())
    totals = ndimage.sum_labels(effect, labels, np.arange(1, count + 1))
    outlines = []
    for index in np.argsort(-totals)[:MOST_BODIES]:
        if totals[index] >= _SMALLEST_BODY * totals.max():
            rows, columns = np.nonzero(labels == index + 1)
            outlines.append(_rectangle(mesh.easting[columns], mesh.northing[rows], mesh.cell_m))
    return np.array(outlines)


def _rectangle(east: np.ndarray, north: np.ndarray, cell_m: float) -> list[float]:
    """Turned as the smallest box around the cells is, since a square has no principal axes."""
    cos, sin = np.cos(_TURNS)[:, None], np.sin(_TURNS)[:, None]
    turned = np.array([east * cos - north * sin, east * sin + north * cos])
    best = (np.ptp(turned, axis=2) + cell_m).prod(axis=0).argmin()
    halves = np.sqrt(3 * turned[:, best].var(axis=1) + cell_m**2 / 4)
    return [east.mean(), north.mean(), *halves, _TURNS[best]]
