"""GeoPackage points and lines, in the survey's own CRS."""

import struct
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from pyogrio import raw
from pyproj import CRS

from gmfield.tables.cells import Pages

_LITTLE_ENDIAN, _POINT, _LINE = 1, 1, 2


def _geometry(points: np.ndarray) -> bytes | None:
    if not (len(points) and np.isfinite(points).all()):
        return None
    if len(points) == 1:
        return struct.pack("<BIdd", _LITTLE_ENDIAN, _POINT, *points[0])
    return struct.pack("<BII", _LITTLE_ENDIAN, _LINE, len(points)) + points.astype("<f8").tobytes()


def _paths(table: pd.DataFrame) -> list[np.ndarray]:
    if "path" in table:
        return [np.asarray(line) for line in table["path"]]
    return list(table[["easting_m", "northing_m"]].to_numpy()[:, None])


def write_geopackage(pages: Pages, path: Path, crs: CRS | None) -> None:
    lines = (line for part in pages.parts() if "path" in part for line in part["path"])
    kinds = {"Point" if len(line) == 1 else "LineString" for line in lines}
    for number, page in enumerate(pages):
        names = [name for name in page if name != "path"]
        kinds = kinds or {"Point" if len(page) else "Unknown"}
        with warnings.catch_warnings():
            # A local grid has no CRS, rightly.
            warnings.filterwarnings("ignore", "'crs' was not provided")
            raw.write(
                str(path),
                np.array([_geometry(points) for points in _paths(page)], dtype=object),
                [page[name].to_numpy() for name in names],
                names,
                driver="GPKG",
                geometry_type=next(iter(kinds)) if len(kinds) == 1 else "Unknown",
                crs=crs.to_wkt() if crs else None,
                append=number > 0,
            )
