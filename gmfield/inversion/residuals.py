"""How much of a residual is noise, and how much is a field that the model has missed."""

import math

import numpy as np
from scipy.spatial import KDTree

# How many standard deviations are put down to chance.
SIGMAS = 3
_NEIGHBOURS = 8


class Neighbours:
    """A missed field is alike at neighbouring points, and noise is not."""

    def __init__(self, points: np.ndarray) -> None:
        plan = points[:2].T
        self._nearest = KDTree(plan).query(plan, _NEIGHBOURS + 1)[1][:, 1:]

    def smoothed(self, residual: np.ndarray) -> np.ndarray:
        return residual[self._nearest].mean(axis=1)

    def missed(self, residual: np.ndarray) -> float:
        """The missed field's sum of squares. It is near 0, and of either sign, for noise alone."""
        return float(residual @ self.smoothed(residual))

    def missed_sd(self) -> float:
        """Its standard deviation, for noise of 1."""
        return math.sqrt(2 * len(self._nearest) / _NEIGHBOURS)

    def noise(self, residual: np.ndarray) -> float:
        """The rms of the rest."""
        return math.sqrt(max(0.0, residual @ residual - self.missed(residual)) / len(residual))
