"""ASEG-GDF2: fixed-width rows in a .dat file, defined in a .dfn and described in a .des."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd
from pyproj import CRS

from gmfield.tables.cells import Pages

_NULL = -9999999
_UNITS = {"m": "m", "nt": "nT", "mgal": "mGal", "deg": "degrees"}


def _decimals(name: object) -> int:
    return 9 if str(name).endswith("itude") else 5


def _filled(column: pd.Series) -> pd.Series:
    """Blanks within text become underscores, since many readers split on blanks."""
    if column.dtype.kind == "f":
        return column.fillna(_NULL)
    return column.str.replace(r"\s", "_", regex=True).replace("", "-")


def _width(column: pd.Series) -> int:
    if column.dtype.kind != "f":
        return max([1, *map(len, column.unique())]) + 1
    ends = column.min(), column.max(), _NULL
    return max(len(f"{value:.{_decimals(column.name)}f}") for value in ends) + 1


def write_gdf2(pages: Pages, path: Path, crs: CRS | None) -> None:
    definitions, formats = ["DEFN   ST=RECD,RT=COMM;RT:A4;COMMENTS:A76"], []
    widths = np.max([[_width(column) for _, column in page.items()] for page in pages], axis=0)
    for (name, column), width in zip(next(iter(pages)).items(), widths, strict=True):
        if column.dtype.kind == "f":
            decimals = _decimals(name)
            unit = _UNITS.get(str(name).rpartition("_")[2], "degrees" * (decimals == 9))
            described = f"F{width}.{decimals}:NULL={_NULL:.{decimals}f}"
            described += f",UNIT={unit}" if unit else ""
            formats.append(f"%{width}.{decimals}f")
        else:
            described = f"A{width}:NULL=-"
            formats.append(f"%{width}s")
        definitions.append(f"DEFN {len(formats)} ST=RECD,RT=;{name}:{described}")
    definitions.append(f"DEFN {len(formats) + 1} ST=RECD,RT=;END DEFN")
    _write_lines(path.with_suffix(".dfn"), definitions)
    system = " ".join(f"CRS of easting_m and northing_m: {crs or 'local grid'}".split())
    _write_lines(path.with_suffix(".des"), ["COMM Written by gmfield.", f"COMM {system}"])
    layout = "".join(formats)
    paged = ([_filled(column).tolist() for _, column in page.items()] for page in pages)
    _write_lines(path, (layout % row for columns in paged for row in zip(*columns, strict=True)))


def _write_lines(path: Path, lines: Iterable[str]) -> None:
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(f"{line}\n" for line in lines)
