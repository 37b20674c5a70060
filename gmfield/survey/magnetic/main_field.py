"""IGRF at each reading, and a three-axis sensor's departures from it."""

import numpy as np
import pandas as pd

from gmfield.forward.igrf import FIRST_TIME, LAST_TIME, igrf
from gmfield.magnetics.fluxgate import geographic
from gmfield.store.store import Store
from gmfield.survey.magnetic.cleaning import AXES

_ATTITUDE = ["yaw_deg", "pitch_deg", "roll_deg"]


def main_field_nt(store: Store, readings: pd.DataFrame) -> np.ndarray:
    """East, north and up; NaN without degrees and a date."""
    undated = [series.id for series in store.series.all("magnetic") if series.meta.get("undated")]
    dated = readings["time"].between(FIRST_TIME, LAST_TIME) & ~readings["series"].isin(undated)
    height_m = readings["height_m"]
    # Sea level stands in for the ellipsoid: 100 m between them shifts a whole survey by 2 nT.
    height_m = height_m.fillna(height_m.median() if height_m.notna().any() else 0.0)
    time = readings["time"].where(dated)
    return np.array(igrf(readings["longitude"], readings["latitude"], height_m, time))


def add_main_field(store: Store, readings: pd.DataFrame) -> None:
    east, north, up = main_field_nt(store, readings)
    readings["igrf_nt"] = np.sqrt(east**2 + north**2 + up**2)
    if all(name in readings for name in AXES + _ATTITUDE):
        turned = geographic(readings[AXES].to_numpy(), readings[_ATTITUDE].to_numpy())
        readings[["dx_nt", "dy_nt", "dz_nt"]] = turned - np.c_[north, east, -up]
