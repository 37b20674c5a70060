"""Values as every table format wants them: rounded numbers, and times as text."""

import numpy as np
import pandas as pd
from pyproj import CRS

from gmfield.coordinates import WGS84, reproject
from gmfield.errors import InputError


def printable(table: pd.DataFrame) -> pd.DataFrame:
    columns = {}
    for name, column in table.items():
        if column.dtype.kind == "M":
            time = column.to_numpy()
            columns[name] = np.where(np.isnat(time), "", np.datetime_as_string(time, "ms", "UTC"))
        elif name == "path":
            columns[name] = column
        elif column.dtype.kind in "iu":
            columns[name] = column.astype(float)
        elif column.dtype.kind == "f":
            columns[name] = column.round(9 if str(name).endswith("itude") else 5)
        else:
            columns[name] = column.fillna("").astype(str)
    return pd.DataFrame(columns)


def with_degrees(table: pd.DataFrame, crs: CRS | None) -> pd.DataFrame:
    """Adds longitude and latitude, also for the end_ of a segment. They are blank with no CRS."""
    for end in (end for end in ("", "end_") if f"{end}easting_m" in table):
        place = table[f"{end}easting_m"], table[f"{end}northing_m"]
        longitude, latitude = reproject(*place, crs, WGS84) if crs else (np.nan, np.nan)
        table = table.assign(**{f"{end}longitude": longitude, f"{end}latitude": latitude})
    return table


def require_degrees(table: pd.DataFrame, crs: CRS | None, format_name: str) -> None:
    if crs is None if "path" in table else len(table) and table["longitude"].isna().all():
        raise InputError(
            f"{format_name} needs longitude and latitude, which these rows lack. Set survey.crs "
            "if their eastings are in a known CRS, or export to .csv."
        )
