"""Normal gravity, and the free-air, atmospheric and Bouguer reductions. All in mGal."""

import numpy as np
from numpy.typing import ArrayLike

from gmfield.forward.constants import EARTH_RADIUS_M, GRAVITATIONAL_CONSTANT, MGAL_PER_M_S2

FREE_AIR_MGAL_PER_M = 0.3086
POTSDAM_SHIFT_MGAL = -14.0
# Somigliana's formula: gravity at the equator, k and the squared eccentricity.
_ELLIPSOIDS = {
    "grs80": (978032.67715, 0.001931851353, 0.00669438002290),
    "wgs84": (978032.53359, 0.00193185265241, 0.00669437999013),
}
# Gravity at the equator, and the factors of sin²φ and sin²2φ.
_SERIES = {
    "1967": (978031.846, 0.005278895 + 0.000023462, -0.000023462 / 4),
    "cassinis1930": (978049.0, 0.0052884, -0.0000059),
    "helmert1901": (978030.0, 0.005302, -0.000007),
}
_CAP_RADIUS_M = 166_735.0


def normal_gravity_mgal(latitude: ArrayLike, formula: str = "grs80") -> np.ndarray:
    sin2 = np.sin(np.radians(latitude)) ** 2
    if formula in _ELLIPSOIDS:
        equator, k, eccentricity2 = _ELLIPSOIDS[formula]
        return equator * (1 + k * sin2) / np.sqrt(1 - eccentricity2 * sin2)
    equator, first, second = _SERIES[formula]
    return equator * (1 + first * sin2 + second * 4 * sin2 * (1 - sin2))


def free_air_correction_mgal(
    latitude: ArrayLike, height_m: ArrayLike, *, second_order: bool = False
) -> np.ndarray:
    """How much less normal gravity is at this height. The series is Hinze and others' (2005)."""
    height = np.asarray(height_m)
    if not second_order:
        return FREE_AIR_MGAL_PER_M * height
    sin2 = np.sin(np.radians(latitude)) ** 2
    return (0.3087691 - 0.0004398 * sin2) * height - 7.2125e-8 * height**2


def atmosphere_mgal(height_m: ArrayLike) -> np.ndarray:
    """The air above a station, which normal gravity counts but which does not pull. Add it."""
    height = np.asarray(height_m)
    return 0.874 - 9.9e-5 * height + 3.56e-9 * height**2


def slab_effect_mgal(thickness_m: ArrayLike, density_kg_m3: float) -> np.ndarray:
    """2πGρh. Subtract it from the free-air anomaly. Ignores relief and curvature."""
    per_metre = 2 * np.pi * GRAVITATIONAL_CONSTANT * density_kg_m3 * MGAL_PER_M_S2
    return per_metre * np.asarray(thickness_m)


def bullard_b_mgal(height_m: ArrayLike, density_kg_m3: float) -> np.ndarray:
    """A spherical cap of radius 166.7 km less the slab, by LaFehr's (1991) closed form."""
    height = np.asarray(height_m)
    radius, angle = EARTH_RADIUS_M + height, _CAP_RADIUS_M / EARTH_RADIUS_M
    inner, relative = EARTH_RADIUS_M / radius, height / radius
    cos, sin2, half = np.cos(angle), np.sin(angle) ** 2, np.sin(angle / 2)
    chord = np.sqrt((cos - inner) ** 2 + sin2)
    rim = (
        (3 * cos**2 - 2 + cos * inner + inner**2) * chord
        - 6 * cos**2 * half
        + 4 * half**3
        - 3 * sin2 * cos * np.log(2 * (half - half**2) / (cos - inner + chord))
    ) / 3
    return slab_effect_mgal((relative**2 / 3 - relative) * height - rim * radius, density_kg_m3)


def normal_pressure_hpa(height_m: ArrayLike) -> np.ndarray:
    return 1013.25 * (1 - 0.0065 * np.asarray(height_m) / 288.15) ** 5.2559
