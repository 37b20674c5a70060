"""A survey's results as tables, and as CSV files."""

from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from gmfield.atomic import atomic_output
from gmfield.errors import InputError
from gmfield.store.store import Store
from gmfield.survey.flags import with_flags_text
from gmfield.survey.gravity.pipeline import gravity_result
from gmfield.survey.magnetic.pipeline import magnetic_result
from gmfield.survey.positions import POSITION_COLUMNS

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
_WHERE_FILLED = ("station", "distance_m", "gradient_nt_m")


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


def export_table(store: Store, path: Path, name: TableName | None = None) -> tuple[TableName, int]:
    """Write a table, by default the first that has rows. Returns its name and row count."""
    if path.suffix.lower() != ".csv":
        raise InputError(f"{path}: tables are written as CSV. Give a name that ends in .csv.")
    names: list[TableName] = [name] if name else ["readings", "stations"]
    for candidate in names:
        table = result_table(store, candidate)
        if len(table):
            _write_csv(table, path)
            return candidate, len(table)
    raise InputError(
        f"{store.path} has no {' or '.join(names)} to export. Readings come from a magnetic rover "
        "and stations from gravity; import those first."
    )


def _write_csv(table: pd.DataFrame, path: Path) -> None:
    written = {}
    for name, column in table.items():
        if column.dtype.kind == "M":
            time = column.to_numpy()
            text = np.datetime_as_string(time, unit="ms", timezone="UTC")
            written[name] = np.where(np.isnat(time), "", text)
        elif column.dtype.kind == "f":
            written[name] = column.round(9 if name in ("longitude", "latitude") else 5)
        else:
            written[name] = column.map({text: _inert(text) for text in column.dropna().unique()})
    with atomic_output(path) as draft:
        pd.DataFrame(written).to_csv(draft, index=False, encoding="utf-8", lineterminator="\n")


def _inert(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running a name such as =1+1 as a formula."""
    is_signed_number = text[:1] in "+-" and text[1:].replace(".", "", 1).isdecimal()
    return f"'{text}" if text.startswith(tuple("=+-@\t\r")) and not is_signed_number else text
