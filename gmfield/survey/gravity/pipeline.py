"""Tide, drift, station values and anomalies."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gmfield.gravity.anomalies import free_air_anomaly_mgal, slab_effect_mgal
from gmfield.gravity.loops import find_loops, find_occupations
from gmfield.gravity.network import adjust, tied_stations
from gmfield.store.store import Store
from gmfield.survey.derived import derived
from gmfield.survey.flags import flagged
from gmfield.survey.gravity.tides import with_tide
from gmfield.survey.positions import POSITION_COLUMNS, located

_PLACE = list(POSITION_COLUMNS)
_INCONSISTENT_MGAL = 0.1
# No place on Earth has so little gravity, so smaller values are differences.
_LEAST_ABSOLUTE_MGAL = 900_000


@dataclass(frozen=True)
class GravityResult:
    readings: pd.DataFrame
    loops: pd.DataFrame
    stations: pd.DataFrame
    notes: list[str]


@derived
def gravity_result(store: Store) -> GravityResult:
    listed, readings = (_keyed(store, located(store, kind)) for kind in ("stations", "gravity"))
    listed = listed[~flagged(listed, "rejected")]
    density = store.settings["gravity.density_kg_m3"]
    tables, loops = [], pd.DataFrame()
    notes: list[str] = []
    if "reading_mgal" in readings:
        readings = readings[readings["reading_mgal"].notna() & readings["time"].notna()]
        readings = _placed(readings[~flagged(readings, "rejected")], listed)
    if len(readings):
        readings, notes = with_tide(readings, store.settings["gravity.tide_in_readings"])
        surveyed = readings["station"].isin(listed["station"][listed["height_m"].notna()])
        if (readings["height_m"].notna() & ~surveyed).any():
            notes.append(
                "Some heights are the meter's own, and each metre of error costs 0.2 mGal. "
                "Import surveyed positions to replace them."
            )
        occupations = find_occupations(readings)
        loops = find_loops(occupations)
        measured = _station_values(store, readings, occupations, loops, notes)
        tables.append(_with_anomalies(measured, density, notes))
    if "gravity_mgal" in listed or "anomaly_mgal" in listed:
        given = listed.reindex(
            columns=["station", *_PLACE, "distance_m", "gravity_mgal", "anomaly_mgal"]
        )
        given = given.dropna(subset=["gravity_mgal", "anomaly_mgal"], how="all")
        given["flag_relative"] = given["gravity_mgal"] < _LEAST_ABSOLUTE_MGAL
        given = _with_anomalies(given, density, notes)
        tables.append(
            given.assign(bouguer_mgal=given["bouguer_mgal"].fillna(given["anomaly_mgal"]))
        )
    empty = pd.DataFrame(
        columns=[*_PLACE, "gravity_mgal", "free_air_mgal", "bouguer_mgal"], dtype=float
    )
    stations = pd.concat(tables, ignore_index=True) if tables else empty.assign(station="")
    return GravityResult(readings, loops, stations, notes)


def _keyed(store: Store, frame: pd.DataFrame) -> pd.DataFrame:
    line, name = (
        frame[key].str.replace(r"^(-?\d+)\.0+$", r"\1", regex=True) for key in ("line", "station")
    )
    by_line = store.settings["gravity.station_key"] == "line_and_name"
    return frame.assign(station=line + "/" + name if by_line else name)


def _placed(readings: pd.DataFrame, listed: pd.DataFrame) -> pd.DataFrame:
    """A positions table outranks the meter's own GNSS, and a later table an earlier one."""
    known = listed.sort_values("series", kind="stable").groupby("station")[_PLACE].last()
    return readings.assign(
        **{name: readings["station"].map(known[name]).fillna(readings[name]) for name in _PLACE}
    )


def _station_values(
    store: Store,
    readings: pd.DataFrame,
    occupations: pd.DataFrame,
    loops: pd.DataFrame,
    notes: list[str],
) -> pd.DataFrame:
    groups = readings.groupby("station", sort=False)
    stations = groups[_PLACE].median().join(groups["flag_no_tide"].any())
    wanted = store.settings.family("gravity.fixed")
    fixed = {name: value for name, value in wanted.items() if name in stations.index}
    notes += [f"The fixed station {name} has no readings." for name in wanted if name not in fixed]
    if not fixed:
        fixed = {occupations.groupby("station", sort=False).size().idxmax(): 0.0}
        notes.append(
            f"Gravity is relative to station {next(iter(fixed))}. For absolute values, set "
            "gravity.fixed.STATION to a known station's gravity in mGal."
        )
    tied = tied_stations(occupations, list(fixed))
    stations = stations.join(adjust(occupations[occupations["station"].isin(tied)], loops, fixed))
    stations = stations.assign(
        flag_relative=max(fixed.values()) < _LEAST_ABSOLUTE_MGAL,
        flag_not_tied=~stations.index.isin(tied),
        flag_open_loop=~stations.index.isin([*fixed, *_in_closed_loops(occupations, loops)]),
        flag_inconsistent=stations["residual_mgal"] > _INCONSISTENT_MGAL,
    )
    for reason, note in {
        "not_tied": "No shared station ties these to the rest, so they have no value",
        "inconsistent": "Visits disagree. If lines reuse names, set gravity.station_key. See",
    }.items():
        if names := stations.index[flagged(stations, reason)].tolist():
            notes.append(f"{note}: {', '.join(names[:12])}{', ...' * (len(names) > 12)}")
    return stations.rename_axis("station").reset_index()


def _in_closed_loops(occupations: pd.DataFrame, loops: pd.DataFrame) -> list[str]:
    spans = loops[loops["closed"]].groupby("day").agg(start=("start", "min"), end=("end", "max"))
    if spans.empty:
        return []
    visits = occupations.join(spans, on="day")
    return visits["station"][visits["time"].between(visits["start"], visits["end"])].tolist()


def _with_anomalies(stations: pd.DataFrame, density_kg_m3: float, notes: list[str]) -> pd.DataFrame:
    height_m = stations["height_m"]
    free_air = free_air_anomaly_mgal(stations["gravity_mgal"], stations["latitude"], height_m)
    free_air = np.asarray(free_air)
    bouguer = free_air - slab_effect_mgal(height_m, density_kg_m3)
    known = np.flatnonzero(np.isfinite(bouguer))
    if stations["flag_relative"].any() and len(known):
        zero = known[np.argmin(np.abs(stations["gravity_mgal"].to_numpy()[known]))]
        free_air, bouguer = free_air - free_air[zero], bouguer - bouguer[zero]
        notes.append(f"Anomalies are relative to station {stations['station'].iloc[zero]}.")
    return stations.assign(
        free_air_mgal=free_air,
        bouguer_mgal=bouguer,
        flag_no_fix=stations.reindex(columns=["easting_m", "distance_m"]).isna().all(axis=1),
        flag_no_latitude=stations["latitude"].isna() & stations["easting_m"].notna(),
        flag_no_height=height_m.isna(),
    )
