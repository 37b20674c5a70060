"""Positions for the fast samples that lie between a logger's GNSS rows."""

import numpy as np

_LONGEST_GAP_S = 2.5


def between_fixes(time_s: np.ndarray, values: np.ndarray) -> np.ndarray:
    """NaNs filled by interpolation, but not across a long gap or beyond the first and last fix."""
    known = np.isfinite(values)
    order = np.argsort(time_s[known], kind="stable")
    fix_s, fixes = time_s[known][order], values[known][order]
    if not len(fix_s):
        return values
    gaps_s = np.r_[np.inf, np.diff(fix_s), np.inf][np.searchsorted(fix_s, time_s)]
    return np.where(~known & (gaps_s <= _LONGEST_GAP_S), np.interp(time_s, fix_s, fixes), values)
