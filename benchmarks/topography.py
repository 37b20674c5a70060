"""The tree code on a real DEM beside Harmonica, and on a simulated survey the size of Norilsk.

With --tenth, that survey has every tenth point.
"""

import resource
import sys
import time
from pathlib import Path

import numpy as np
import xarray as xr

import gmfield

DEM = Path(__file__).parents[2] / "shared/fieldfiles/grids/bigtujunga_srtm30.tif"
SAMPLE = 20


def gravity() -> None:
    import harmonica

    dem = gmfield.read_grid(DEM).astype(float)
    random = np.random.default_rng(0)
    row, column = (random.integers(0, size, 2000) for size in dem.shape)
    shift = random.uniform(-15, 15, (2, 2000))
    stations = np.array([dem.easting[column], dem.northing[row], dem.values[row, column]])
    stations[:2] += shift
    start = time.perf_counter()
    ours = gmfield.topography_gravity(stations, dem, 2670, curvature=False)
    fast = time.perf_counter() - start
    density = {"density": np.full(dem.shape, 2670.0)}
    layer = harmonica.prism_layer((dem.easting, dem.northing), dem.values, 0, density).prism_layer
    layer.gravity(tuple(stations[:, :2]), field="g_z")  # warms up numba
    start = time.perf_counter()
    theirs = layer.gravity(tuple(stations[:, :SAMPLE]), field="g_z")
    slow = (time.perf_counter() - start) / SAMPLE
    error = np.abs(ours[:SAMPLE] - theirs).max()
    print(
        f"Gravity, 2,000 stations: {fast:.2f} s; Harmonica {slow:.3f} s a station; "
        f"{2000 * slow / fast:.0f} times; differs by {error:.0e} mGal"
    )


def magnetic() -> None:
    random = np.random.default_rng(0)
    north, east = 100.0 * np.arange(1581), 100.0 * np.arange(1931)
    wavenumber = np.hypot(np.fft.fftfreq(1581)[:, None], np.fft.rfftfreq(1931))
    spectrum = np.fft.rfft2(random.normal(size=(1581, 1931))) / (wavenumber + 0.005) ** 2
    relief = np.fft.irfft2(spectrum, (1581, 1931))
    top = 1 + 1500 * (relief - relief.min()) / np.ptp(relief)
    dem = xr.DataArray(top, {"northing": north, "easting": east})
    flown = dem[335 : 335 + 911, 351 : 351 + 1229] + 122
    points = np.array([*np.meshgrid(flown.easting + 13, flown.northing - 29), flown]).reshape(3, -1)
    points = points[:, :: 10 if "--tenth" in sys.argv else 1]
    vector = gmfield.field_vector(4, 83.5, 17.6)
    start = time.perf_counter()
    ours = np.array(gmfield.topography_magnetic(points, dem, vector, radius_m=20_000))
    elapsed = time.perf_counter() - start
    peak_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e9 if sys.platform == "darwin" else 1e6
    )
    e, n, error = *np.meshgrid(east, north), 0.0
    for index in random.integers(0, points.shape[1], SAMPLE):
        s = np.hypot(e - points[0, index], n - points[1, index])
        x, y, z, s = (values[s < 20_000] for values in (e, n, top, s))
        drop = 6371e3 - np.sqrt(6371e3**2 - s**2)
        prisms = np.c_[x - 50, x + 50, y - 50, y + 50, -drop, z - drop]
        exact = gmfield.prism_magnetic(points[:, index], prisms, vector)
        error = max(error, np.abs(ours[:, index] - exact).max())
    print(
        f"Magnetic, {points.shape[1]:,} points over {top.size:,} cells: {elapsed:.0f} s, "
        f"{peak_gb:.2f} GB; b_u from {ours[2].min():.0f} to {ours[2].max():.0f} nT; "
        f"differs from the direct sum by {error:.0e} nT"
    )


if __name__ == "__main__":
    magnetic()
    if DEM.exists():
        gravity()
    else:
        print(f"Gravity skipped: there is no {DEM}.")
