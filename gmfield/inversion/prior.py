"""How large each block is expected to be, and a preconditioner that follows from that."""

import math

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from gmfield.inversion.problem import Problem

_NEIGHBOURS = 8


class Prior:
    """The blocks' variances D, and a cheap likeness of the data's covariance A D Aᵀ."""

    def __init__(self, problem: Problem) -> None:
        mesh, data, random = problem.mesh, problem.data, np.random.default_rng(0)
        thickness = -np.diff(mesh.boundaries_m)
        clearance = max(0.0, data.points[2].mean() - problem.surface_m.mean())
        depth = (
            np.maximum(problem.surface_m - mesh.upward[:, None, None], 0)
            + clearance
            + mesh.cell_m / 4
        )
        # Li and Oldenburg's weights: the field of a small block falls as depth³, or depth².
        variance = depth ** (3 if data.magnetic else 2) / thickness[:, None, None]
        probe = random.choice([-1.0, 1.0], len(data.values)) * data.errors
        spread = variance.ravel() @ (problem.active * problem.transposed(probe) ** 2) / len(probe)
        # Scaled so that such blocks would give about the variance that the data have.
        self.variance, self._errors = variance.ravel() * data.values.var() / spread, data.errors
        self._members = _earlier_neighbours(data.points[:2].T, random.permutation(len(probe)))
        places = data.points[:2].T[self._members]
        apart2 = ((places[:, :, None] - places[:, None]) ** 2).sum(axis=3)
        table2 = np.r_[0, np.geomspace(1e-4 * mesh.cell_m**2, apart2.max() + mesh.cell_m**2, 4000)]
        # A level sheet of random sources has the covariance of one source twice as deep.
        h = 2 * depth.mean(axis=(1, 2))[:, None]
        r2 = table2 + h * h
        shape = h * (5 * h * h / r2 - 3) / r2**2.5 if data.magnetic else h / r2**1.5
        curve = (variance.mean(axis=(1, 2)) * thickness**2) @ shape
        real = (self._members != self._members[:, :1]) | (np.arange(_NEIGHBOURS + 1) == 0)
        correlation = np.interp(apart2, table2, curve / curve[0]) * real[:, :, None] * real[:, None]
        self._covariance = data.values.var() * (correlation + 1e-4 * np.eye(_NEIGHBOURS + 1))

    def whitening(self, beta: float) -> sparse.csr_array:
        """A sparse F such that FᵀF is near the inverse of A D Aᵀ + β, by Vecchia's method."""
        count, width = self._members.shape
        errors, identity = self._errors[self._members], np.eye(width)
        rows = np.linalg.solve(
            self._covariance + beta * errors[:, None] ** 2 * identity, identity[0]
        )
        rows *= errors / np.sqrt(rows[:, :1])
        return sparse.csr_array((rows.ravel(), self._members.ravel(), width * np.arange(count + 1)))


def _earlier_neighbours(plan: np.ndarray, order: np.ndarray) -> np.ndarray:
    """Each point, then the nearest among those before it in `order`, or else itself again."""
    members = np.repeat(np.arange(len(plan))[:, None], _NEIGHBOURS + 1, axis=1)
    start = 1
    while start < len(plan):
        end, count = math.ceil(1.2 * start), min(start, _NEIGHBOURS)
        found = KDTree(plan[order[:start]]).query(plan[order[start:end]], range(1, count + 1))[1]
        members[order[start:end], 1 : count + 1] = order[found]
        start = end
    return members
