"""Grid files: GeoTIFF and netCDF, with their CRS."""

from pathlib import Path

import rasterio
import xarray as xr
from pyproj import CRS

from gmfield.atomic import atomic_output
from gmfield.errors import InputError


def write_grid(grid: xr.DataArray, path: Path) -> None:
    writers = {".tif": _write_geotiff, ".tiff": _write_geotiff, ".nc": _write_netcdf}
    if path.suffix.lower() not in writers:
        raise InputError(f"{path}: a grid's name must end in .tif (GeoTIFF) or .nc (netCDF).")
    with atomic_output(path) as draft:
        writers[path.suffix.lower()](grid, draft)


def _write_geotiff(grid: xr.DataArray, path: Path) -> None:
    cell_m = grid.attrs["cell_m"]
    west, north = grid["easting"].values[0] - cell_m / 2, grid["northing"].values[-1] + cell_m / 2
    with rasterio.open(
        path,
        "w",
        driver="GTiff",
        height=grid.shape[0],
        width=grid.shape[1],
        count=1,
        dtype="float64",
        nodata=float("nan"),
        crs=grid.attrs.get("crs"),
        transform=rasterio.Affine(cell_m, 0, west, 0, -cell_m, north),
        compress="deflate",
    ) as file:
        file.write(grid.values[::-1], 1)
        file.units, file.descriptions = [grid.attrs["units"]], [grid.name]


def _write_netcdf(grid: xr.DataArray, path: Path) -> None:
    dataset = grid.copy().to_dataset()
    for name, axis in (("easting", "x"), ("northing", "y")):
        described = {
            "units": "m",
            "axis": axis.upper(),
            "standard_name": f"projection_{axis}_coordinate",
        }
        # Without its range, GMT guesses whether the values are at nodes or in cells.
        dataset[name].attrs = described | {"actual_range": dataset[name].values[[0, -1]]}
    if crs := dataset[grid.name].attrs.pop("crs", None):
        dataset[grid.name].attrs["grid_mapping"] = "crs"
        dataset["crs"] = xr.DataArray(0, attrs=CRS(crs).to_cf())
    dataset.assign_attrs(Conventions="CF-1.8").to_netcdf(path, engine="scipy")
