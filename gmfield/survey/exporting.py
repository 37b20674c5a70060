"""A survey's results as tables, and as files."""

from pathlib import Path
from typing import Literal

import pandas as pd

from gmfield.errors import InputError
from gmfield.store.store import Store
from gmfield.survey.flags import with_flags_text
from gmfield.survey.gravity.pipeline import gravity_result
from gmfield.survey.magnetic.pipeline import magnetic_result
from gmfield.survey.positions import POSITION_COLUMNS, survey_crs
from gmfield.tables.writing import write_table

TableName = Literal["readings", "stations"]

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
