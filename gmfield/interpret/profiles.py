"""Straight profiles out of scattered readings, given as rows of (east, north) in measured order."""

import numpy as np


def covers_area(places: np.ndarray) -> bool:
    spread = np.linalg.svd(places - places.mean(axis=0), compute_uv=False)
    return len(spread) == 2 and spread[1] > 0.03 * spread[0]


def along_main_axis(places: np.ndarray) -> np.ndarray:
    """Distance along the best straight line, growing in the direction it was measured."""
    centred = places - places.mean(axis=0)
    along = centred @ np.linalg.svd(centred, full_matrices=False)[2][0]
    along *= -1 if along[-1] < along[0] else 1
    return along - along.min()


def heading(places: np.ndarray, distance_m: np.ndarray) -> np.ndarray:
    """The unit vector in which distance grows."""
    way = (distance_m - distance_m.mean()) @ (places - places.mean(axis=0))
    return way / (np.linalg.norm(way) or 1.0)


def is_traverse(places: np.ndarray, line: np.ndarray) -> bool:
    """Whether the readings are one line, so that a map of them would invent the slope across it."""
    some = places[:: 1 + len(places) // 100_000]
    some = some[np.isfinite(some).all(axis=1)]
    return len(some) > 2 and not covers_area(some) and len(set(line)) == 1
