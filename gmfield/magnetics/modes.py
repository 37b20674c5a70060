"""Taking the relief out of a line by empirical mode decomposition, with no model of it."""

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.signal import argrelmax

_SIFTS, _MOST_MODES = 8, 10
_CORRELATED = 0.5


def modes(values: np.ndarray) -> list[np.ndarray]:
    """Intrinsic modes, shortest first. What they leave is the trend."""
    found: list[np.ndarray] = []
    rest = values.astype(float)
    while len(found) < _MOST_MODES and _middle(rest) is not None:
        mode = rest.copy()
        for _ in range(_SIFTS):
            if (middle := _middle(mode)) is not None:
                mode -= middle
        found.append(mode)
        rest = rest - mode
    return found


def _middle(values: np.ndarray) -> np.ndarray | None:
    """Half way between the envelopes, whose extremes are mirrored at the ends."""
    total, last = np.zeros(len(values)), len(values) - 1
    for sign in (1, -1):
        peaks = argrelmax(sign * values)[0]
        if len(peaks) < 2:
            return None
        places = np.r_[-peaks[1::-1], peaks, 2 * last - peaks[:-3:-1]]
        heights = values[np.r_[peaks[1::-1], peaks, peaks[:-3:-1]]]
        total += CubicSpline(places, heights)(np.arange(len(values)))
    return total / 2


def relief_modes_nt(values_nt: np.ndarray, relief_m: np.ndarray) -> np.ndarray:
    """The sum of the field's modes that correlate with a mode of the relief, or with all of it."""
    shapes = modes(relief_m)
    shapes = [*shapes, np.sum(shapes, axis=0)] if shapes else []
    related = [
        mode
        for mode in modes(values_nt)
        if any(abs(np.corrcoef(mode, shape)[0, 1]) > _CORRELATED for shape in shapes)
    ]
    return sum(related, np.zeros(len(values_nt)))
