"""IGRF at each reading, and a three-axis sensor's departures from it."""

import numpy as np
import pandas as pd

from gmfield.forward.igrf import FIRST_TIME, LAST_TIME, igrf
from gmfield.magnetics.fluxgate import geographic
from gmfield.store.store import Store
from gmfield.survey.magnetic.cleaning import AXES

_ROWS_AT_ONCE = 250_000
_ATTITUDE = ["yaw_deg", "pitch_deg", "roll_deg"]


def main_field_nt(store: Store, readings: pd.DataFrame) -> np.ndarray:
    """East, north and up; NaN without degrees and a date."""
    undated = [series.id for series in store.series.all("magnetic") if series.meta.get("undated")]
    dated = readings["time"].between(FIRST_TIME, LAST_TIME) & ~readings["series"].isin(undated)
    # Sea level stands in for the ellipsoid: 100 m between them shifts a whole survey by 2 nT.
    height_m = readings["height_m"].fillna(_usual_height_m(readings))
    time = readings["time"].where(dated)
    return np.array(igrf(readings["longitude"], readings["latitude"], height_m, time))


def stated_main_field(store: Store) -> dict[str, float]:
    """As the user set it or a file gave it; empty if neither did."""
    stated = [series.meta.get("main_field") for series in store.series.all("magnetic")]
    if typed := store.settings["magnetic.main_field"]:
        stated.insert(0, [float(part) for part in typed.split(",")])
    names = ("intensity_nt", "inclination_deg", "declination_deg")
    return dict(zip(names, next(filter(None, stated), ()), strict=False))


def add_main_field(store: Store, readings: pd.DataFrame) -> None:
    total_nt, has_axes = np.empty(len(readings)), all(name in readings for name in AXES + _ATTITUDE)
    departures_nt = np.empty((len(readings) * has_axes, 3))
    usual_m = _usual_height_m(readings)
    for start in range(0, len(readings), _ROWS_AT_ONCE):
        part = readings.iloc[rows := slice(start, start + _ROWS_AT_ONCE)]
        east, north, up = main_field_nt(
            store, part.assign(height_m=part["height_m"].fillna(usual_m))
        )
        total_nt[rows] = np.sqrt(east**2 + north**2 + up**2)
        if has_axes:
            turned = geographic(part[AXES].to_numpy(), part[_ATTITUDE].to_numpy())
            departures_nt[rows] = turned - np.c_[north, east, -up]
    readings["igrf_nt"] = total_nt
    if has_axes:
        readings[["dx_nt", "dy_nt", "dz_nt"]] = departures_nt


def _usual_height_m(readings: pd.DataFrame) -> float:
    known = readings["height_m"].dropna()
    return known.iloc[:: 1 + len(known) // 10_000].median() if len(known) else 0.0
