"""Thinning a long series for the screen without hiding a spike or a gap."""

import numpy as np

_PAUSE_READINGS = 20


def min_max_rows(values: np.ndarray, bins: int) -> np.ndarray:
    """Row numbers, in order, of both ends and of the lowest and highest value in each bin.

    A bin that holds a missing value also gives that row, so that the drawn line breaks there.
    """
    count = len(values)
    if count <= 2 * bins:
        return np.arange(count)
    width = -(-count // bins)
    whole = count - count % width
    rows = [np.array([0, count - 1]), _extremes(values[:whole].reshape(-1, width), 0)]
    if whole < count:
        rows.append(_extremes(values[whole:].reshape(1, -1), whole))
    return np.unique(np.concatenate(rows))


def pauses(time: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Places in `rows` that follow a pause, across which a line would invent readings."""
    if len(rows) < 3:
        return np.empty(0, dtype=int)
    elapsed, readings = np.diff(time[rows]), np.diff(rows)
    usual = np.median(elapsed / readings)
    return 1 + np.flatnonzero(elapsed > usual * (2 * readings + _PAUSE_READINGS))


def _extremes(bins: np.ndarray, first_row: int) -> np.ndarray:
    starts = first_row + np.arange(len(bins)) * bins.shape[1]
    # Both stop at a NaN, which marks the gap; those bins are then searched again without it.
    low, high = bins.argmin(axis=1), bins.argmax(axis=1)
    gappy = np.isnan(bins[np.arange(len(bins)), low])
    gaps = (starts + low)[gappy]
    values = bins[gappy]
    missing = np.isnan(values)
    low[gappy] = np.where(missing, np.inf, values).argmin(axis=1)
    high[gappy] = np.where(missing, -np.inf, values).argmax(axis=1)
    return np.concatenate([starts + low, starts + high, gaps])
