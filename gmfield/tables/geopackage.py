"""GeoPackage points and lines, in the survey's own CRS."""

import struct
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from pyogrio import raw
from pyproj import CRS

_LITTLE_ENDIAN, _POINT, _LINE = 1, 1, 2


def _geometry(points: np.ndarray) -> bytes | None:
    if not (len(points) and np.isfinite(points).all()):
        return None
    if len(points) == 1:
        return struct.pack("<BIdd", _LITTLE_ENDIAN, _POINT, *points[0])
    return struct.pack("<BII", _LITTLE_ENDIAN, _LINE, len(points)) + points.astype("<f8").tobytes()


def write_geopackage(table: pd.DataFrame, path: Path, crs: CRS | None) -> None:
    if "path" in table:
        paths, table = [np.asarray(line) for line in table["path"]], table.drop(columns="path")
    else:
        paths = list(table[["easting_m", "northing_m"]].to_numpy()[:, None])
    kinds = {"Point" if len(points) == 1 else "LineString" for points in paths}
    with warnings.catch_warnings():
        # A local grid has no CRS, rightly.
        warnings.filterwarnings("ignore", "'crs' was not provided")
        raw.write(
            str(path),
            np.array([_geometry(points) for points in paths], dtype=object),
            [table[name].to_numpy() for name in table],
            list(table),
            driver="GPKG",
            geometry_type=kinds.pop() if len(kinds) == 1 else "Unknown",
            crs=crs.to_wkt() if crs else None,
        )
