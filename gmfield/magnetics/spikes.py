"""Spikes: readings that neither geology nor the Earth's field explains."""

import numpy as np
from scipy.ndimage import median_filter

_TIMES_ACTIVITY = 6.0
# Between readings further apart than this, a lone high may be a real anomaly.
_CONTINUOUS_S = 2.5
_BASE_WINDOW = 9


def rover_spikes(time_s: np.ndarray, field_nt: np.ndarray, least_nt: float) -> np.ndarray:
    """Lone readings that jump away and straight back, by far more than the steps around them.

    A real anomaly, however sharp, has flanks, and so is spared.
    """
    spikes = np.zeros(len(field_nt), dtype=bool)
    if len(field_nt) < 5:
        return spikes
    step = np.diff(field_nt)
    before, into, out, after = step[:-3], step[1:-2], step[2:-1], step[3:]
    jump = np.where(into * out < 0, np.minimum(np.abs(into), np.abs(out)), 0.0)
    usual = median_filter(np.abs(step), size=21, mode="mirror")[1:-2]
    activity = np.maximum.reduce([np.abs(before), np.abs(after), usual])
    continuous = np.abs(time_s[4:] - time_s[:-4]) <= 4 * _CONTINUOUS_S
    spikes[2:-2] = continuous & (jump > np.maximum(least_nt, _TIMES_ACTIVITY * activity))
    return spikes


def base_spikes(
    time_s: np.ndarray, field_nt: np.ndarray, least_nt: float, max_gap_s: float
) -> np.ndarray:
    """Up to four readings in a row that leave the running median of a record in time order."""
    spikes = np.zeros(len(field_nt), dtype=bool)
    for rows in np.split(np.arange(len(time_s)), np.flatnonzero(np.diff(time_s) > max_gap_s) + 1):
        if len(rows) >= _BASE_WINDOW:
            field = field_nt[rows]
            departure = field - median_filter(field, size=_BASE_WINDOW, mode="mirror")
            usual = median_filter(np.abs(np.diff(field, append=field[-2])), size=31, mode="mirror")
            spikes[rows] = np.abs(departure) > np.maximum(least_nt, _TIMES_ACTIVITY * usual)
    return spikes
