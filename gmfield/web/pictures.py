"""A grid as much of it as a screen can show: fewer nodes, contours, and a profile across it."""

import contourpy
import numpy as np
import xarray as xr
from scipy.ndimage import map_coordinates

_CONTOUR_LEVELS = 14


def coarsened(grid: xr.DataArray, nodes_across: int) -> xr.DataArray:
    """Each block of nodes gives its value furthest from the median, so no peak is lost."""
    step = -(-max(grid.shape) // nodes_across)
    if step <= 1:
        return grid
    rows, columns = (-(-size // step) for size in grid.shape)
    padded = np.full((rows * step, columns * step), np.nan)
    padded[: grid.shape[0], : grid.shape[1]] = grid.values
    blocks = padded.reshape(rows, step, columns, step).swapaxes(1, 2).reshape(rows, columns, -1)
    known = padded[np.isfinite(padded)]
    away = np.nan_to_num(np.abs(blocks - (np.median(known) if len(known) else 0)), nan=-1)
    values = np.take_along_axis(blocks, away.argmax(axis=2)[..., None], axis=2)[..., 0]
    centres = {
        name: axis[0] + (axis[1] - axis[0]) * (step * np.arange(count) + (step - 1) / 2)
        for name, count in (("northing", rows), ("easting", columns))
        for axis in [grid[name].values]
    }
    return xr.DataArray(values, centres, ("northing", "easting"), attrs=grid.attrs)


def contours(grid: xr.DataArray, low: float, high: float) -> tuple[float | None, np.ndarray]:
    """A round interval, and the (easting, northing) of its lines, with NaN between them."""
    if not high > low or min(grid.shape) < 2:
        return None, np.empty((0, 2))
    rough = (high - low) / _CONTOUR_LEVELS
    decade = 10 ** np.floor(np.log10(rough))
    interval = float(decade * min(step for step in (1, 2, 5, 10) if step * decade >= rough))
    generator = contourpy.contour_generator(
        grid["easting"].values, grid["northing"].values, grid.values, line_type="ChunkCombinedNan"
    )
    levels = interval * np.arange(np.ceil(low / interval), np.floor(high / interval) + 1)
    parts = [
        np.vstack([line, [np.nan, np.nan]])
        for level in levels
        for line in generator.lines(level)[0]
        if line is not None
    ]
    return interval, np.vstack([np.empty((0, 2)), *parts])


def sampled(grid: xr.DataArray, easting_m: np.ndarray, northing_m: np.ndarray) -> np.ndarray:
    """Between nodes, linear; off the grid, NaN."""
    places = [
        np.interp(wanted, grid[name].values, np.arange(grid.sizes[name]), left=-2, right=-2)
        for name, wanted in (("northing", northing_m), ("easting", easting_m))
    ]
    return map_coordinates(grid.values, places, order=1, cval=np.nan)
