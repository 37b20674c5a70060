"""The field's variation with time, from a base station's record in time order."""

import numpy as np

from gmfield.sampling import bracketed

_DAY_S = 86_400
_NIGHT_S = 6 * 3600


def variation_at(
    time_s: np.ndarray,
    base_s: np.ndarray,
    variation_nt: np.ndarray,
    interpolation: str,
    max_gap_s: float,
) -> np.ndarray:
    """The variation at each time; NaN outside the record and within its long gaps."""
    if len(base_s) == 0:
        return np.full(len(time_s), np.nan)
    before, after, covered = bracketed(time_s, base_s, max_gap_s)
    if interpolation == "nearest":
        earlier = time_s - base_s[before] <= base_s[after] - time_s
        values = variation_nt[np.where(earlier, before, after)]
    else:
        values = np.interp(time_s, base_s, variation_nt)
    return np.where(covered, values, np.nan)


def daily_means(base_s: np.ndarray, field_nt: np.ndarray) -> np.ndarray:
    """For each base reading, the mean of its working day. Times are seconds since 1970.

    A day ends at a break of six hours, not at midnight UTC, which is mid-morning in Australia.
    Only a record that runs for more than 24 hours is cut at midnight.
    """
    means = np.empty(len(base_s))
    for rows in np.split(np.arange(len(base_s)), np.flatnonzero(np.diff(base_s) > _NIGHT_S) + 1):
        continuous = np.ptp(base_s[rows]) > _DAY_S
        day = np.unique(base_s[rows] // _DAY_S * continuous, return_inverse=True)[1]
        means[rows] = (np.bincount(day, field_nt[rows]) / np.bincount(day))[day]
    return means
