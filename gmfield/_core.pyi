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

def main_field(points: np.ndarray, epochs: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
    """East, north and up in nT, flattened, for points (n, 4): longitude, latitude, height, year.

    The coefficients are indexed by epoch, order, degree, and then g or h.
    """
