"""A grid as a map."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from gmfield.figures import new_figure

# More would only darken the map.
_MOST_TRACK_POINTS = 100_000


def draw_map(
    grid: xr.DataArray, easting_m: np.ndarray, northing_m: np.ndarray, title: str
) -> Figure:
    """Colours span all but 1 % at each end, with the readings' positions on top."""
    figure = new_figure(9, 7.5)
    axes = figure.subplots()
    low, high = np.nanpercentile(grid.values, [1, 99])
    mesh = axes.pcolormesh(
        grid["easting"],
        grid["northing"],
        grid.values,
        cmap="RdYlBu_r",
        vmin=low,
        vmax=high,
        rasterized=True,
    )
    if len(easting_m) <= _MOST_TRACK_POINTS:
        size = 2.5 if len(easting_m) < 500 else 0.4
        axes.plot(easting_m, northing_m, "k.", ms=size, alpha=0.4, rasterized=True)
    figure.colorbar(mesh, label=f"{grid.name} ({grid.attrs['units']})", extend="both", shrink=0.8)
    crs = grid.attrs.get("crs", "local grid")
    axes.set(xlabel=f"easting (m), {crs}", ylabel="northing (m)", aspect="equal")
    axes.ticklabel_format(style="plain", useOffset=False)
    axes.locator_params(axis="x", nbins=5)
    axes.set_title(title, parse_math=False)
    return figure
