"""Straight profiles out of scattered readings, given as rows of (east, north) in measured order."""

import numpy as np

# In line spacings.
REACH = 15
_CORRIDOR = 0.25


def covers_area(places: np.ndarray) -> bool:
    spread = np.linalg.svd(places - places.mean(axis=0), compute_uv=False)
    return len(spread) == 2 and spread[1] > 0.03 * spread[0]


def along_main_axis(places: np.ndarray) -> np.ndarray:
    """Distance along the best straight line, growing in the direction it was measured."""
    centred = places - places.mean(axis=0)
    along = centred @ np.linalg.svd(centred, full_matrices=False)[2][0]
    along *= -1 if along[-1] < along[0] else 1
    return along - along.min()


def profile_through(offsets: np.ndarray, peak: int) -> tuple[np.ndarray, np.ndarray]:
    """The rows of a profile through one reading, and their distances along it.

    Offsets are from that reading, in line spacings. A densely read line is followed as far as it
    runs straight. Among separate stations, the direction with the most near ones is taken.
    """
    place = offsets @ np.array([1, 1j])
    stride = np.abs(np.diff(place))
    local = _run_around(np.abs(place) <= 1, stride < 0.5, peak)
    on_a_line = np.ptp(np.abs(place[local])) > 0.5
    rows = local if on_a_line else np.flatnonzero(np.abs(place) <= REACH)
    weight = 1.0 if on_a_line else 1 / (1 + np.abs(place[rows]))
    turns = np.exp(-1j * np.radians(np.arange(0, 180, 0.5)))
    off_line = [
        np.sum(weight * np.minimum(np.abs((place[rows] * t).imag), _CORRIDOR)) for t in turns
    ]
    turned = place * turns[np.argmin(off_line)]
    inside = (np.abs(turned.imag) < _CORRIDOR) & (np.abs(turned.real) <= REACH)
    # A short gap, such as a lost fix, does not end the line.
    rows = _run_around(inside, stride < REACH / 3, peak) if on_a_line else np.flatnonzero(inside)
    return rows, turned.real[rows]


def _run_around(wanted: np.ndarray, joined: np.ndarray, row: int) -> np.ndarray:
    """The unbroken run of wanted rows that holds this row."""
    run = np.cumsum(np.r_[True, ~(joined & wanted[1:] & wanted[:-1])])
    return np.flatnonzero(run == run[row])
