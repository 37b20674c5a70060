"""What a meter's own tide says about its clock and position."""

from dataclasses import dataclass

import numpy as np

from gmfield.gravity.tide import tide_correction_mgal

# A right clock and place agree to 0.007 mGal rms; a wrong zone or sign gives 0.06.
TIDES_DISAGREE_MGAL = 0.02
_AGREE_MGAL = 0.008


@dataclass(frozen=True)
class TideClash:
    rms_mgal: float
    # What makes the two agree, if anything does.
    shift_h: float = 0.0
    flipped: str = ""


def tide_clash(
    longitude: np.ndarray, latitude: np.ndarray, time: np.ndarray, theirs_mgal: np.ndarray
) -> TideClash | None:
    rows = np.flatnonzero(np.isfinite(longitude + latitude + theirs_mgal))
    rows = rows[:: max(1, len(rows) // 300)]
    if not theirs_mgal[rows].any():
        return None

    def misfit(shift_h: float = 0.0, flipped: str = "") -> float:
        ours = tide_correction_mgal(
            longitude[rows] * (-1 if flipped == "longitude" else 1),
            latitude[rows] * (-1 if flipped == "latitude" else 1),
            0.0,
            time[rows] + np.timedelta64(round(shift_h * 3600), "s"),
        )
        return float(np.sqrt(np.mean((ours - theirs_mgal[rows]) ** 2)))

    if (rms_mgal := misfit()) <= TIDES_DISAGREE_MGAL:
        return None
    trials = [(0.0, "longitude"), (0.0, "latitude"), *((half / 2, "") for half in range(-28, 29))]
    best = min(trials, key=lambda trial: misfit(*trial))
    return TideClash(rms_mgal, *best) if misfit(*best) < _AGREE_MGAL else TideClash(rms_mgal)
