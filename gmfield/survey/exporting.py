"""A survey's results as tables, and as files."""

from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from gmfield.errors import InputError
from gmfield.store.store import Store
from gmfield.survey.flags import with_flags_text
from gmfield.survey.gravity.pipeline import gravity_result
from gmfield.survey.magnetic.pipeline import magnetic_result
from gmfield.survey.positions import POSITION_COLUMNS, survey_crs
from gmfield.tables.writing import write_table

TableName = Literal["readings", "stations", "lines"]

_COLUMNS = {
    "readings": [
        *("time_utc", "line", *POSITION_COLUMNS),
        *("field_nt", "diurnal_nt", "corrected_nt", "igrf_nt", "anomaly_nt"),
    ],
    "stations": [
        *("station", *POSITION_COLUMNS),
        *("gravity_mgal", "sd_mgal", "free_air_mgal", "bouguer_mgal"),
        *("terrain_mgal", "complete_bouguer_mgal"),
    ],
}
_WHERE_FILLED = ("station", "distance_m", "field2_nt", "gradient_nt_m", "bx_nt", "by_nt", "bz_nt")


def result_table(store: Store, name: TableName) -> pd.DataFrame:
    """The processed magnetic readings or gravity stations, with `flags` last."""
    if name == "lines":
        return _lines(magnetic_result(store).readings)
    if name == "readings":
        frame = magnetic_result(store).readings.rename(columns={"time": "time_utc"})
    else:
        frame = gravity_result(store).stations
    extra = [
        column
        for column in _WHERE_FILLED
        if column in frame and column not in _COLUMNS[name] and (frame[column].dropna() != "").any()
    ]
    table = with_flags_text(frame).reindex(columns=[*_COLUMNS[name], *extra, "flags"])
    return table.reset_index(drop=True)


def _lines(readings: pd.DataFrame) -> pd.DataFrame:
    """One row for each unbroken run of a line, with its `path`."""
    placed = readings[readings["easting_m"].notna()]
    starts = (placed["line"] != placed["line"].shift()) | (placed["series"].diff() != 0)
    rows = []
    for _, run in placed.groupby(starts.cumsum()):
        path = run[["easting_m", "northing_m"]].to_numpy()
        ends = {"start_utc": run["time"].min(), "end_utc": run["time"].max()}
        size = {"readings": len(run), "length_m": np.hypot(*np.diff(path, axis=0).T).sum()}
        rows.append({"line": run["line"].iloc[0]} | ends | size | {"path": path})
    return pd.DataFrame(rows)


def export_table(
    store: Store, path: Path, name: TableName | None = None
) -> tuple[TableName, int, int]:
    """Write a table, by default the first with rows. Returns its name, rows written and not."""
    names: list[TableName] = [name] if name else ["readings", "stations"]
    for candidate in names:
        table = result_table(store, candidate)
        if len(table):
            written = write_table(table, path, survey_crs(store))
            return candidate, written, len(table) - written
    raise InputError(
        f"{store.path} has no {' or '.join(names)} to export. Readings come from a magnetic rover "
        "and stations from gravity; import those first."
    )
