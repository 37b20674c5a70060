"""Decoded rows, and the same as columns.

A row maps column names to numbers, text or bools. `time_ns` is a UTC time that can be trusted, and
`instrument_time_ns` is what the instrument's clock showed, in whatever zone it keeps.
"""

import math
from typing import Any

from firmware_io.records import Columns, flag_implausible_field

Row = dict[str, Any]
_NO_TIME = -(2**63)


def columns_of(rows: list[Row]) -> Columns:
    """Every row has `time_ns`; any other value may be missing from some."""
    # Not at the top: the logger listens to its ports before NumPy has loaded.
    import numpy as np

    examples: Row = {}
    for row in rows:
        examples.update(row)
    columns: Columns = {}
    for name, example in examples.items():
        if name.endswith("time_ns"):
            stamps = np.array([row.get(name, _NO_TIME) for row in rows], np.int64)
            columns[name.removesuffix("_ns")] = stamps.view("datetime64[ns]")
        elif isinstance(example, bool | str):
            columns[name] = np.array([row.get(name, type(example)()) for row in rows])
        else:
            columns[name] = np.array([row.get(name, np.nan) for row in rows], np.float64)
    if "field_nt" in columns:
        flag_implausible_field(columns)
    return columns


def vector_row(bx_nt: float, by_nt: float, bz_nt: float) -> Row:
    total_nt = math.hypot(bx_nt, by_nt, bz_nt)
    return {"field_nt": total_nt, "bx_nt": bx_nt, "by_nt": by_nt, "bz_nt": bz_nt}
