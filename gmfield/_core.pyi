import numpy as np

def prism_gravity_z(points: np.ndarray, prisms: np.ndarray, density: np.ndarray) -> np.ndarray:
    """g_z in m/s² for points (3, n), prisms (m, 6) and density (m,)."""

def main_field(points: np.ndarray, epochs: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
    """East, north and up in nT, flattened, for points (n, 4): longitude, latitude, height, year.

    The coefficients are indexed by epoch, order, degree, and then g or h.
    """
