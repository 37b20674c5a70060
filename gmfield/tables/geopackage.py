"""GeoPackage points, in the survey's own CRS."""

import struct
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from pyogrio import raw
from pyproj import CRS

_LITTLE_ENDIAN, _POINT = 1, 1


def write_geopackage(table: pd.DataFrame, path: Path, crs: CRS | None) -> None:
    points = [
        struct.pack("<BIdd", _LITTLE_ENDIAN, _POINT, east, north) if np.isfinite(east) else None
        for east, north in zip(table["easting_m"], table["northing_m"], strict=True)
    ]
    with warnings.catch_warnings():
        # A local grid has no CRS, rightly.
        warnings.filterwarnings("ignore", "'crs' was not provided")
        raw.write(
            str(path),
            np.array(points, dtype=object),
            [table[name].to_numpy() for name in table],
            list(table),
            driver="GPKG",
            geometry_type="Point",
            crs=crs.to_wkt() if crs else None,
        )
