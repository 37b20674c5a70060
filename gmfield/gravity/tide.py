"""The solid Earth tide after Longman (1959), J. Geophys. Res. 64, 2351. No ocean loading."""

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from gmfield.forward.constants import MGAL_PER_M_S2

# 1 + h − 1.5 k, for Love numbers h = 0.612 and k = 0.303.
_ELASTIC_FACTOR = 1.1575
_MOON_GM, _SUN_GM = 6.673e-11 * 7.3537e22, 6.673e-11 * 1.993e30
_MOON_DISTANCE_M, _SUN_DISTANCE_M = 3.84402e8, 1.495e11
_MOON_ECCENTRICITY, _MOON_INCLINATION = 0.05490, 0.08979719
_OBLIQUITY = np.radians(23.452)
_SUN_TO_MOON_MOTION = 0.074804
_EPOCH = np.datetime64("1899-12-31T12:00")


def tide_correction_mgal(
    longitude: ArrayLike, latitude: ArrayLike, height_m: ArrayLike, time: ArrayLike
) -> np.ndarray:
    """What to add to a reading: positive with the Moon overhead. Times are UTC."""
    days = (np.asarray(time, dtype="datetime64[ns]") - _EPOCH) / np.timedelta64(1, "D")
    centuries = days / 36525
    phi = np.radians(latitude)
    mean_sun = polyval(centuries, [4.88162798259, 628.331950894, 5.236e-6])
    sidereal = 2 * np.pi * (days % 1) + np.radians(longitude) + mean_sun
    radius_m = 6.378270e6 / np.sqrt(1 + 0.006738 * np.sin(phi) ** 2) + np.asarray(height_m)

    orbit, tilt, crossing, per_m = _moon(centuries, mean_sun)
    cos = _cos_zenith(phi, tilt, orbit, sidereal - crossing)
    third_degree = 1.5 * radius_m * per_m * (5 * cos**3 - 3 * cos)
    moon = _MOON_GM * radius_m * per_m**3 * (3 * cos**2 - 1 + third_degree)

    orbit, per_m = _sun(centuries, mean_sun)
    cos = _cos_zenith(phi, _OBLIQUITY, orbit, sidereal)
    sun = _SUN_GM * radius_m * per_m**3 * (3 * cos**2 - 1)
    return _ELASTIC_FACTOR * MGAL_PER_M_S2 * (moon + sun)


def _cos_zenith(
    phi: np.ndarray, tilt: np.ndarray, orbit: np.ndarray, meridian: np.ndarray
) -> np.ndarray:
    """`orbit` and `meridian` are angles from where the body's tilted orbit crosses the equator."""
    equatorial = np.cos(orbit) * np.cos(meridian) + np.cos(tilt) * np.sin(orbit) * np.sin(meridian)
    return np.sin(phi) * np.sin(tilt) * np.sin(orbit) + np.cos(phi) * equatorial


def _moon(centuries: np.ndarray, mean_sun: np.ndarray) -> tuple[np.ndarray, ...]:
    """Angle along its orbit, the orbit's tilt, its equator crossing, and 1 / distance."""
    mean = polyval(centuries, [4.72000889397, 8399.70927456, 3.4558e-5])
    perigee = polyval(centuries, [5.83515162814, 71.0180412089, -1.8011e-4])
    node = polyval(centuries, [4.52360161181, -33.757146295, 3.6264e-5])
    e, m, i, w = _MOON_ECCENTRICITY, _SUN_TO_MOON_MOTION, _MOON_INCLINATION, _OBLIQUITY
    tilt = np.arccos(np.cos(w) * np.cos(i) - np.sin(w) * np.sin(i) * np.cos(node))
    crossing = np.arcsin(np.sin(i) * np.sin(node) / np.sin(tilt))
    to_node = np.arctan2(
        np.sin(w) * np.sin(node) / np.sin(tilt),
        np.cos(node) * np.cos(crossing) + np.sin(node) * np.sin(crossing) * np.cos(w),
    )
    anomaly, evection, variation = (
        mean - perigee,
        mean - 2 * mean_sun + perigee,
        2 * (mean - mean_sun),
    )
    orbit = mean - node + to_node + 2 * e * np.sin(anomaly) + 1.25 * e**2 * np.sin(2 * anomaly)
    orbit += 3.75 * m * e * np.sin(evection) + 1.375 * m**2 * np.sin(variation)
    nearer = e * np.cos(anomaly) + e**2 * np.cos(2 * anomaly)
    nearer += 1.875 * m * e * np.cos(evection) + m**2 * np.cos(variation)
    return orbit, tilt, crossing, (1 + nearer / (1 - e**2)) / _MOON_DISTANCE_M


def _sun(centuries: np.ndarray, mean_sun: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    anomaly = mean_sun - polyval(centuries, [4.90822941839, 0.0300025492114, 7.854e-6])
    e = polyval(centuries, [0.01675104, -4.18e-5])
    return mean_sun + 2 * e * np.sin(anomaly), (
        1 + e * np.cos(anomaly) / (1 - e**2)
    ) / _SUN_DISTANCE_M
