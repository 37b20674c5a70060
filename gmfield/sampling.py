"""Times as plain seconds, and where they fall in a sampled record."""

import numpy as np
from numpy.typing import ArrayLike


def epoch_seconds(time: ArrayLike) -> np.ndarray:
    """Seconds since 1970, good to a microsecond. NaT gives NaN."""
    return (np.asarray(time, dtype="datetime64[ns]") - np.datetime64(0, "s")) / np.timedelta64(
        1, "s"
    )


def bracketed(
    time_s: np.ndarray, record_s: np.ndarray, max_gap_s: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The samples of a sorted record before and after each time, and whether they cover it."""
    before = np.maximum(np.searchsorted(record_s, time_s, side="right") - 1, 0)
    after = np.minimum(np.searchsorted(record_s, time_s, side="left"), len(record_s) - 1)
    inside = (time_s >= record_s[0]) & (time_s <= record_s[-1])
    return before, after, inside & (record_s[after] - record_s[before] <= max_gap_s)
