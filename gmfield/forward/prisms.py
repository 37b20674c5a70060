"""Gravity of right rectangular prisms."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from gmfield import _core
from gmfield.arrays import broadcast, numbers
from gmfield.errors import InputError
from gmfield.forward.constants import MGAL_PER_M_S2

# About a second of work, after which Python gets its turn to notice Ctrl-C.
_PAIRS_PER_CALL = 100_000_000


def prism_gravity(
    coordinates: Sequence[ArrayLike], prisms: ArrayLike, density: ArrayLike, field: str = "g_z"
) -> np.ndarray:
    """Attraction of prisms in mGal, positive downward, in the shape of the coordinates.

    `coordinates` are (easting, northing, upward) and each prism is (west, east, south, north,
    bottom, top), all in metres. `density` is in kg/m³, one for each prism or one for all.
    Points may lie on or inside a prism. "g_z" is the only `field`.
    """
    if field != "g_z":
        raise InputError(f"field: found {field!r}, expected 'g_z'.")
    if len(coordinates) != 3:
        raise InputError(
            f"coordinates: found {len(coordinates)} arrays, expected easting, northing and upward."
        )
    names = ("easting", "northing", "upward")
    axes = broadcast(
        **{name: numbers(name, a, finite=True) for name, a in zip(names, coordinates, strict=True)}
    )
    bounds = _checked_prisms(prisms)
    densities = numbers("density", density, finite=True).ravel()
    if len(densities) not in (1, len(bounds)):
        raise InputError(f"Found {len(densities)} densities for {len(bounds)} prisms.")
    densities = np.ascontiguousarray(np.broadcast_to(densities, len(bounds)))
    points = np.array([axis.ravel() for axis in axes])
    result = np.empty(points.shape[1])
    step = max(64, _PAIRS_PER_CALL // max(1, len(bounds)))
    for start in range(0, len(result), step):
        batch = np.ascontiguousarray(points[:, start : start + step])
        result[start : start + step] = _core.prism_gravity_z(batch, bounds, densities)
    return (MGAL_PER_M_S2 * result).reshape(axes[0].shape)


def _checked_prisms(prisms: ArrayLike) -> np.ndarray:
    bounds = np.atleast_2d(numbers("prisms", prisms, finite=True))
    order = "(west, east, south, north, bottom, top)"
    if bounds.ndim != 2 or bounds.shape[1] != 6:
        raise InputError(f"prisms: found shape {bounds.shape}, expected rows of {order}.")
    inverted = np.flatnonzero((bounds[:, ::2] > bounds[:, 1::2]).any(axis=1))
    if len(inverted):
        first = inverted[0]
        raise InputError(f"Prism {first}, {bounds[first].tolist()}, is not in the order {order}.")
    return np.ascontiguousarray(bounds)
