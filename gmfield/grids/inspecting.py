"""What a grid file holds."""

from dataclasses import dataclass

import numpy as np

from firmware_io.files.unpacking import FieldFile
from gmfield.grids.decoding import decode_raster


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
    crs: str | None
    # Of the outermost nodes, in the CRS's own units: west, east, south, north.
    region: list[float]


def summarise_grid(file: FieldFile) -> GridSummary:
    raster = decode_raster(file)
    known = raster.values[np.isfinite(raster.values)]
    low, high, mean = (float(f(known)) if len(known) else None for f in (np.min, np.max, np.mean))
    rows, cols = raster.values.shape
    x, y = zip(
        *(raster.transform @ (col, row) for col in (0.5, cols - 0.5) for row in (0.5, rows - 0.5)),
        strict=True,
    )
    blank, region = rows * cols - len(known), [min(x), max(x), min(y), max(y)]
    return GridSummary(
        file.name, raster.format, rows, cols, low, high, mean, blank, raster.crs, region
    )
