"""Equivalent sources over simulated hills, against Harmonica's prisms."""

import harmonica
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from gmfield import InputError, fit_sources, read_grid, transform

BODY = [(-350, 50, -100, 80, -420, -280), (50, 200, -100, 380, -400, -320)]


def hills(east, north):
    """Slopes of up to 30°."""
    return 120 * np.sin(east / 260) * np.cos(north / 340) + 0.05 * east


def field(east, north, up, angles=(-50, 20)):
    along = np.array(harmonica.magnetic_angles_to_vec(1, *angles))
    b = harmonica.prism_magnetic(
        np.broadcast_arrays(east, north, up), BODY, tuple(np.outer(5 * along, [1, 1])), "b"
    )
    return np.tensordot(along, b, 1)


def flown(noise=0.0, angles=(-50, 20)):
    """Lines 80 m apart, each at its own clearance."""
    random = np.random.default_rng(0)
    east, north = np.meshgrid(np.arange(-1600, 1601.0, 20), np.arange(-1280, 1281.0, 80))
    up = hills(east, north) + random.uniform(-20, 20, (len(north), 1))
    values = field(east, north, up, angles)
    return (east, north, up), values + random.normal(0, noise * values.max(), up.shape), north


def error(grid, heights, angles=(-50, 20)):
    true = field(*np.meshgrid(grid.easting, grid.northing), heights, angles)
    return np.abs(grid.values - true)[len(true) // 4 : -len(true) // 4, 10:-10].max() / true.max()


@pytest.mark.parametrize("angles", [(-50, 20), (65, -10)])
def test_drape_to_plane(angles):
    places, values, line = flown(angles=angles)
    fitted = fit_sources(places, values + 48_000, line=line)
    assert error(fitted.grid(40, 200) - 48_000, 200, angles) < 0.01


def test_noise_is_met_with_more_damping_even_with_no_line_names():
    places, noisy, _ = flown(0.02)
    fitted = fit_sources(places, noisy)
    assert fitted.damping > fit_sources(*flown()[:2]).damping
    assert np.std(fitted.predict(places) - field(*places)) < 0.7 * np.std(noisy - field(*places))
    assert error(fitted.grid(40, 200), 200) < 0.03


def test_a_grid_goes_from_plane_to_drape():
    east, north = np.arange(-1600, 1601.0, 50), np.arange(-1280, 1281.0, 40)
    nodes = np.meshgrid(east, north)
    grid = xr.DataArray(field(*nodes, -20), {"northing": north, "easting": east})
    drape = grid.copy(data=100 + hills(*nodes))
    found = transform(grid, "resurface", from_height_m=-20, to_height_m=drape)
    assert error(found, drape.values) < 0.01


def test_nothing_is_given_among_the_sources():
    fitted = fit_sources(*flown()[:2], depth_m=200, damping=0.01)
    low = fitted.grid(40, -80)
    assert low.isnull().any() and "too near the sources" in low.attrs["warnings"][0]
    with pytest.raises(InputError, match="Every node"):
        fitted.grid(40, -1000)
    assert np.isnan(fitted.predict(([0, np.nan], 0, 100))).tolist() == [False, True]


def test_command_levels_a_table(cli, tmp_path):
    (east, north, up), values, line = flown()
    rows = {
        "line": line,
        "easting_m": east,
        "northing_m": north,
        "anomaly_nt": values,
        "height_m": up,
    }
    table = pd.DataFrame({name: column.ravel() for name, column in rows.items()})
    table.to_csv(tmp_path / "t.csv", index=False)
    found = cli(
        "grid", tmp_path / "t.csv", tmp_path / "g.tif", "--height=200", "--cell=40", "--json"
    ).json
    assert (
        found["source_depth_m"] > 80 and error(read_grid(tmp_path / "g.tif", "local"), 200) < 0.01
    )
    table.drop(columns="height_m").to_csv(tmp_path / "t.csv", index=False)
    assert (
        "need each reading's height"
        in cli("grid", tmp_path / "t.csv", "--method=sources", status=2).stderr
    )
