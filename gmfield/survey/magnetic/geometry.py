"""A survey's readings in lines, and at the place where the sensor really was."""

import numpy as np
import pandas as pd

from gmfield.coordinates import WGS84, reproject
from gmfield.magnetics import lines
from gmfield.magnetics.direction import estimate_lag_s, sensor_places
from gmfield.magnetics.layout import Layout
from gmfield.sampling import changes, epoch_seconds, slices, usual_step
from gmfield.store.store import Store
from gmfield.survey.flags import flagged
from gmfield.survey.magnetic.cleaning import UNSOUND
from gmfield.survey.positions import survey_crs

_PLACE = ["easting_m", "northing_m", "height_m"]
# Readings further apart in time are stations, not a track.
_CONTINUOUS_S = 5.0


def usable(readings: pd.DataFrame) -> np.ndarray:
    """A mask of the readings fit for a map or a profile."""
    return ~flagged(readings, *UNSOUND, "spike", "no_fix", "calibration", *lines.ASIDE)


def track_of(readings: pd.DataFrame, rows: np.ndarray) -> lines.Track:
    east, north, height = (readings[name].to_numpy()[rows] for name in _PLACE)
    starts = changes(readings["series"].to_numpy()[rows])
    return lines.unbroken(east, north, height, epoch_seconds(readings["time"])[rows], starts)


def in_lines(store: Store, readings: pd.DataFrame) -> pd.DataFrame:
    """Adds `run`, each reading's row in the table of lines that is returned, or -1."""
    placed = np.flatnonzero(readings["easting_m"].notna() & ~flagged(readings, "calibration"))
    codes, names = pd.factorize(readings["line"])
    east, north = (readings[name].to_numpy()[placed] for name in _PLACE[:2])
    mode, runs, unsplit = store.settings["magnetic.lines"], [], np.zeros(len(placed), dtype=bool)
    for run in slices(changes(codes[placed]) | changes(readings["series"].to_numpy()[placed])):
        named = names[codes[placed[run.start]]] != ""
        if mode == "off" or (mode == "file" and named and _is_one_way(east[run], north[run])):
            runs += [run] if named and run.stop - run.start > 1 else []
        else:
            unsplit[run] = True
    found = np.flatnonzero(unsplit)
    track = track_of(readings, placed[found])
    if not usual_step(track.time_s) > _CONTINUOUS_S:
        track.starts[1:] |= np.diff(found) > 1
        split, aside = lines.split_track(track)
        runs += [slice(found[run.start], found[run.stop - 1] + 1) for run in split]
        # With no clock, the order of rows may not be that of a walk.
        for code, reason in enumerate(lines.ASIDE, 1):
            if (rows := (aside == code) & np.isfinite(track.time_s)).any():
                readings[f"flag_{reason}"] = np.isin(np.arange(len(readings)), placed[found[rows]])
    runs.sort(key=lambda run: run.start)
    table = lines.described(east, north, runs)
    number = np.full(len(readings), -1, dtype=np.int32)
    for row, run in enumerate(runs):
        number[placed[run.start] : placed[run.stop - 1] + 1] = row
    own = names[codes[placed[[run.start for run in runs]]]]
    made = np.where(table["tie"], "T", "L") + (table.groupby("tie").cumcount() + 1).to_numpy(
        dtype=str
    )
    table["name"] = np.where(own == "", made, own)
    readings["run"] = number
    if (unnamed := (number >= 0) & (readings["line"] == "")).any():
        readings["line"] = readings["line"].mask(unnamed, table["name"].array.take(number))
    return table


def _is_one_way(east: np.ndarray, north: np.ndarray) -> bool:
    """A crew may walk a whole day's lines under one line number."""
    every = 1 + len(east) // 200
    walked_m = np.hypot(np.diff(east[::every]), np.diff(north[::every])).sum()
    return bool(walked_m <= 2 * np.hypot(np.ptp(east), np.ptp(north)))


def layout_of(
    readings: pd.DataFrame, table: pd.DataFrame, values: np.ndarray
) -> tuple[Layout, np.ndarray]:
    """The sound readings that lie on lines and have a value, and their rows."""
    rows = np.flatnonzero(usable(readings) & (readings["run"] >= 0) & np.isfinite(values))
    east, north, height = (readings[name].to_numpy()[rows] for name in _PLACE)
    time_s, run = epoch_seconds(readings["time"])[rows], readings["run"].to_numpy()[rows]
    return Layout(east, north, height, time_s, run, table), rows


def move_to_sensor(
    store: Store, readings: pd.DataFrame, table: pd.DataFrame, values: np.ndarray, notes: list[str]
) -> float:
    """Adds shift_east_m and shift_north_m, and moves the positions by them. Returns the lag."""
    settings, lag_s = store.settings, store.settings["magnetic.lag_s"]
    timed = readings
    if lag_s and readings["time"].isna().all():
        notes.append("There are no times, so the lag is counted in readings.")
        timed = readings.assign(time=pd.to_datetime(np.arange(len(readings)), unit="s"))
    if lag_s == "auto":
        layout, rows = layout_of(timed, table, values)
        lag_s = estimate_lag_s(layout, values[rows])
        if lag_s is None:
            notes.append("No lag could be estimated. It needs lines run both ways.")
    offsets_m = [
        settings[f"magnetic.{name}_m"] for name in ("layback", "offset_forward", "offset_right")
    ]
    if lag_s or any(offsets_m):
        placed = readings["easting_m"].notna().to_numpy()
        was = readings[_PLACE[:2]].to_numpy(copy=True)
        track = track_of(timed, np.flatnonzero(placed))
        readings.loc[placed, _PLACE] = sensor_places(track, lag_s or 0.0, *offsets_m).T
        readings[["shift_east_m", "shift_north_m"]] = readings[_PLACE[:2]].to_numpy() - was
        if crs := survey_crs(store):
            degrees = reproject(readings["easting_m"], readings["northing_m"], crs, WGS84)
            readings["longitude"], readings["latitude"] = degrees
    return lag_s or 0.0
