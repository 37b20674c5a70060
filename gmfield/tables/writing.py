"""A table to a file, in the format that its name's ending asks for."""

from pathlib import Path

import pandas as pd
from pyproj import CRS

from gmfield.atomic import atomic_output
from gmfield.errors import InputError
from gmfield.tables import features, geopackage, geosoft_xyz, sheets
from gmfield.tables.cells import printable

_WRITERS = {
    ".csv": sheets.write_csv,
    ".xlsx": sheets.write_xlsx,
    ".xyz": geosoft_xyz.write_xyz,
    ".geojson": features.write_geojson,
    ".gpkg": geopackage.write_geopackage,
    ".kml": features.write_kml,
    ".kmz": features.write_kmz,
    ".gpx": features.write_gpx,
}


def write_table(table: pd.DataFrame, path: Path, crs: CRS | None) -> int:
    """Returns the number of rows written, which for GPX is only those with a position."""
    ending = path.suffix.lower()
    if ending not in _WRITERS:
        raise InputError(f"{path}: a table's name must end in one of {', '.join(_WRITERS)}.")
    with atomic_output(path) as draft:
        _WRITERS[ending](printable(table), draft, crs)
    return int(table["longitude"].count()) if ending == ".gpx" else len(table)
