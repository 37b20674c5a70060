"""What a grid file holds. Its format is found from its content."""

import struct
import tempfile
import warnings
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gmfield.errors import InputError
from gmfield.grids.geosoft import geosoft_values, is_geosoft

# How the file starts, our name for the format, and GDAL's driver. No other driver is let near it.
_FORMATS = (
    ((b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"), "geotiff", "GTiff"),
    ((b"CDF\x01", b"CDF\x02", b"\x89HDF"), "netcdf", "netCDF"),
    ((b"DSAA",), "surfer-ascii", "GSAG"),
    ((b"DSBB",), "surfer-6", "GSBG"),
    ((b"DSRB",), "surfer-7", "GS7BG"),
    ((b"ncols", b"NCOLS"), "esri-ascii", "AAIGrid"),
    ((b"DatasetHeader",), "er-mapper", "ERS"),
)


@dataclass(frozen=True)
class GridSummary:
    file: str
    format: str
    rows: int
    cols: int
    min: float | None
    max: float | None
    mean: float | None
    blank: int


def grid_format(data: bytes) -> tuple[str, str] | None:
    """The format's name and GDAL's driver, or None if this is no grid."""
    head = data[:8192]
    for starts, name, driver in _FORMATS:
        if head.lstrip().startswith(starts):
            return name, driver
    if b"#POINTS" in head and b"#ROWS" in head:
        return "gxf", "GXF"
    return ("geosoft", "") if is_geosoft(head) else None


def summarise_grid(name: str, data: bytes) -> GridSummary | None:
    found = grid_format(data)
    if found is None:
        return None
    try:
        values = _gdal_values(name, data, found[1]) if found[1] else geosoft_values(data)
    except (OSError, ValueError, TypeError, struct.error, zlib.error) as error:
        raise InputError(
            f"{name}: the {found[0]} grid is damaged ({error}). Copy it again."
        ) from None
    known = values[np.isfinite(values)]
    low, high, mean = (float(f(known)) if len(known) else None for f in (np.min, np.max, np.mean))
    rows, cols = values.shape
    return GridSummary(name, found[0], rows, cols, low, high, mean, values.size - len(known))


def _gdal_values(name: str, data: bytes, driver: str) -> np.ndarray:
    import rasterio

    with tempfile.TemporaryDirectory(prefix="gmfield-") as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        # An ER Mapper header only describes the file beside it. The rest may have been unpacked.
        path = Path(name) if driver == "ERS" else Path(folder) / f"grid.{driver.lower()}"
        if driver != "ERS":
            path.write_bytes(data)
        with rasterio.open(path, driver=driver) as file:
            stored = file.read(1, masked=True).astype(float).filled(np.nan)
            return stored * file.scales[0] + file.offsets[0]
