"""ASEG-GDF2: fixed-width rows in a .dat file, defined in a .dfn and described in a .des."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd
from pyproj import CRS

_NULL = -9999999
_UNITS = {"m": "m", "nt": "nT", "mgal": "mGal", "deg": "degrees"}


def write_gdf2(table: pd.DataFrame, path: Path, crs: CRS | None) -> None:
    """Blanks within text become underscores, since many readers split on blanks."""
    definitions, formats, columns = ["DEFN   ST=RECD,RT=COMM;RT:A4;COMMENTS:A76"], [], []
    for number, (name, column) in enumerate(table.items(), 1):
        if column.dtype.kind == "f":
            decimals = 9 if str(name).endswith("itude") else 5
            values = column.fillna(_NULL)
            width = max(len(f"{v:.{decimals}f}") for v in (values.min(), values.max(), _NULL)) + 1
            unit = _UNITS.get(str(name).rpartition("_")[2], "degrees" * (decimals == 9))
            described = f"F{width}.{decimals}:NULL={_NULL:.{decimals}f}"
            described += f",UNIT={unit}" if unit else ""
            formats.append(f"%{width}.{decimals}f")
        else:
            values = column.str.replace(r"\s", "_", regex=True).replace("", "-")
            width = int(np.nan_to_num(values.str.len().max())) + 1
            described = f"A{width}:NULL=-"
            formats.append(f"%{width}s")
        definitions.append(f"DEFN {number} ST=RECD,RT=;{name}:{described}")
        columns.append(values)
    definitions.append(f"DEFN {len(columns) + 1} ST=RECD,RT=;END DEFN")
    _write_lines(path.with_suffix(".dfn"), definitions)
    system = " ".join(f"CRS of easting_m and northing_m: {crs or 'local grid'}".split())
    _write_lines(path.with_suffix(".des"), ["COMM Written by gmfield.", f"COMM {system}"])
    layout = "".join(formats)
    _write_lines(path, (layout % row for row in zip(*columns, strict=True)))


def _write_lines(path: Path, lines: Iterable[str]) -> None:
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(f"{line}\n" for line in lines)
