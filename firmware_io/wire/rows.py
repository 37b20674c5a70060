"""Decoded rows as columns."""

import numpy as np

from firmware_io.records import Columns, flag_implausible_field


def columns_of(rows: list[dict[str, float]]) -> Columns:
    """Every row has `time_ns`; any other value may be missing from some."""
    names = dict.fromkeys(name for row in rows for name in row if name != "time_ns")
    columns: Columns = {
        name: np.array([row.get(name, np.nan) for row in rows], np.float64) for name in names
    }
    columns["time"] = np.array([row["time_ns"] for row in rows], dtype="datetime64[ns]")
    if "field_nt" in columns:
        flag_implausible_field(columns)
    return columns
