from collections.abc import Callable

import numpy as np

def add_pair_fields(
    shape: str,
    bodies: np.ndarray,
    rotations_deg: np.ndarray,
    strengths: np.ndarray,
    readout: np.ndarray,
    points: np.ndarray,
    out: np.ndarray,
    *,
    matrix: bool = False,
    weights: np.ndarray | None = None,
    progress: Callable[[float], object] | None = None,
) -> None:
    """Add the field of m bodies at points (3, n) to `out`, which is (outputs, n).

    `strengths` are (m, s) and `readout` is (outputs, s, derivatives). With `matrix`, `out` is
    (m, outputs, n). With `weights` (outputs, n), it is (m,) and takes the transposed product.
    """

class LayerTree:
    """`cells` (3, rows, columns) are top, bottom and weight; `origin` is the first one's centre.

    If `floating`, the bottom is each point's own height.
    """

    def __new__(
        cls,
        origin: list[float],
        spacing: list[float],
        cells: np.ndarray,
        floating: bool,
        tolerance: float,
    ) -> LayerTree: ...
    def field(
        self,
        points: np.ndarray,
        tensor: bool,
        ring_m: list[float],
        curvature: float,
        progress: Callable[[float], object] | None,
    ) -> np.ndarray:
        """∂z of ∫ weight dV / r at points (3, n), or its six second derivatives, flattened."""

class PointTree:
    """Σ strength / distance, from sources (3, m) to points (3, n)."""

    def __new__(cls, points: np.ndarray, sources: np.ndarray, tolerance: float) -> PointTree: ...
    def apply(self, strengths: np.ndarray, transposed: bool) -> np.ndarray: ...

def crossovers(track: np.ndarray, longest_step: float) -> np.ndarray:
    """Pairs of fractional rows, flattened, where the lines of a track (x, y, line; n) cross."""

def main_field(points: np.ndarray, epochs: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
    """East, north and up in nT, flattened, for points (4, n): longitude, latitude, height, year.

    The coefficients are indexed by epoch, order, degree, and then g or h.
    """

def block_means(columns: list[np.ndarray], side: float) -> np.ndarray:
    """The columns' means in each square block, flattened. The first two are the position."""

def number_rows(columns: np.ndarray, separator: str, missing: str) -> str:
    """A line of text for each row of columns shaped (any, n)."""

def curvature_surface(
    points: np.ndarray, cols: int, rows: int, tension: float
) -> np.ndarray | None:
    """Flattened nodes through points (n, 3): column, row, value. None if it did not converge."""

def peak_basins(surface: np.ndarray, ratio: float, least_drop: float) -> np.ndarray:
    """For each node, the flat index of the prominent peak that it belongs to; -1 for NaN."""

def simple_body_curves(
    shape: str, geometry: list[float], points: np.ndarray, magnetic: bool, on_map: bool
) -> np.ndarray:
    """The curves of one body, one after another, at points (n, 3)."""

class SimpleBodyFitter:
    """Readings are rows of x, y, height, value and relative variance."""

    def __new__(
        cls, readings: np.ndarray, magnetic: bool, on_map: bool, lengths: list[float], floor: float
    ) -> SimpleBodyFitter: ...
    def fit_each(
        self, contenders: list[tuple[list[str], np.ndarray]], noise: int
    ) -> list[tuple[list, list, list, list, float, int, float, float] | None]:
        """A contender is its shapes and starts (any, sources, 5, 9): geometry, then its prior."""

def euler_windows(
    layers: np.ndarray, spacing: list[float], window: int, stride: int, indices: list[float]
) -> np.ndarray:
    """Rows of seven, flattened, from the field and its x, y and down derivatives (4, ny, nx)."""
