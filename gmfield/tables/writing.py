"""A table to a file, in the format that its name's ending asks for."""

from pathlib import Path

import pandas as pd
from pyproj import CRS

from gmfield.atomic import atomic_output
from gmfield.errors import InputError
from gmfield.tables import features, gdf2, geopackage, geosoft_xyz, sheets
from gmfield.tables.cells import printable

_WRITERS = {
    ".csv": sheets.write_csv,
    ".xlsx": sheets.write_xlsx,
    ".xyz": geosoft_xyz.write_xyz,
    ".dat": gdf2.write_gdf2,
}
_MAP_WRITERS = {
    ".geojson": features.write_geojson,
    ".gpkg": geopackage.write_geopackage,
    ".kml": features.write_kml,
    ".kmz": features.write_kmz,
    ".gpx": features.write_gpx,
}
ENDINGS = (*_WRITERS, *_MAP_WRITERS)


def write_table(table: pd.DataFrame, path: Path, crs: CRS | None) -> int:
    """Returns the number of rows written, which for GPX is only those with a position.

    A row is a point, or a line if the table has a `path` of eastings and northings, shaped (n, 2).
    """
    ending = path.suffix.lower()
    if ending not in ENDINGS:
        raise InputError(f"{path}: a table's name must end in one of {', '.join(ENDINGS)}.")
    if ending in _WRITERS:
        table = table.drop(columns="path", errors="ignore")
    with atomic_output(path) as draft:
        (_WRITERS | _MAP_WRITERS)[ending](
            table if ending == ".csv" else printable(table), draft, crs
        )
    placed_only = ending == ".gpx" and "path" not in table
    return int(table["longitude"].count()) if placed_only else len(table)
