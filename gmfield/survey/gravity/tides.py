"""Gravity readings with our tide in place of the meter's."""

import numpy as np
import pandas as pd

from gmfield.gravity.tide import tide_correction_mgal

# A right clock and place agree to 0.007 mGal rms; a wrong zone or sign gives 0.06.
_TIDES_DISAGREE_MGAL = 0.02
_OPTIONAL = ["duration_s", "meter_tide_mgal", "tide_applied", "meter_longitude", "meter_latitude"]


def with_tide(
    readings: pd.DataFrame, tide_in_readings: bool | None
) -> tuple[pd.DataFrame, list[str]]:
    """Adds gravity_mgal and flag_no_tide, and moves `time` to the middle of each reading."""
    given = readings.reindex(columns=_OPTIONAL)
    time = readings["time"] + pd.to_timedelta(given["duration_s"].fillna(0.0) / 2, unit="s")
    ours = tide_correction_mgal(
        readings["longitude"].fillna(given["meter_longitude"]),
        readings["latitude"].fillna(given["meter_latitude"]),
        readings["height_m"].fillna(0.0),
        time,
    )
    theirs = given["meter_tide_mgal"].to_numpy()
    assumed = np.isfinite(theirs) if tide_in_readings is None else tide_in_readings
    unstated = given["tide_applied"].isna().to_numpy()
    applied = np.where(unstated, assumed, given["tide_applied"] == 1)
    # Where ours cannot be computed, or theirs cannot be taken out, the reading stays as it is.
    change = np.nan_to_num(ours - np.where(applied, theirs, 0.0))
    notes = []
    if unstated.any() and tide_in_readings is None:
        notes.append(
            "Some files do not say whether their readings include the tide. They were taken to "
            "include it only if they have a tide column; gravity.tide_in_readings settles it."
        )
    misfit = (ours - theirs)[np.isfinite(ours - theirs)]
    if len(misfit) and (rms := np.sqrt(np.mean(misfit**2))) > _TIDES_DISAGREE_MGAL:
        notes.append(
            f"The meter's tide differs from ours by {rms:.3f} mGal rms. Check its zone and the "
            "sign of its longitude; import the file again with --utc-offset if the zone is wrong."
        )
    corrected = readings.assign(
        time=time,
        gravity_mgal=readings["reading_mgal"] + change,
        flag_no_tide=np.isnan(ours) & ~applied,
    )
    return corrected, notes
