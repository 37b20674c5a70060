"""Normal gravity, and the classical free-air and Bouguer reductions."""

import numpy as np
from numpy.typing import ArrayLike

from gmfield.forward.constants import GRAVITATIONAL_CONSTANT, MGAL_PER_M_S2

FREE_AIR_MGAL_PER_M = 0.3086


def normal_gravity_mgal(latitude: ArrayLike) -> np.ndarray:
    """On the GRS80 ellipsoid, by Somigliana's formula."""
    sin2 = np.sin(np.radians(latitude)) ** 2
    return 978032.67715 * (1 + 0.001931851353 * sin2) / np.sqrt(1 - 0.00669438002290 * sin2)


def free_air_anomaly_mgal(
    gravity_mgal: ArrayLike, latitude: ArrayLike, height_m: ArrayLike
) -> np.ndarray:
    """g − γ + 0.3086 h, with h above sea level."""
    reduced = np.asarray(gravity_mgal) + FREE_AIR_MGAL_PER_M * np.asarray(height_m)
    return reduced - normal_gravity_mgal(latitude)


def slab_effect_mgal(thickness_m: ArrayLike, density_kg_m3: float) -> np.ndarray:
    """2πGρh. Subtract it from the free-air anomaly. Ignores relief and curvature."""
    per_metre = 2 * np.pi * GRAVITATIONAL_CONSTANT * density_kg_m3 * MGAL_PER_M_S2
    return per_metre * np.asarray(thickness_m)
