from datetime import datetime

import numpy as np
import pandas as pd
import ppigrf
import pytest
from numpy.testing import assert_allclose
from pyproj import Transformer

from gmfield import InputError, igrf


def assert_matches(table, field, tolerance_nt):
    east, north, up = field
    expected = table[["x_north_nt", "y_east_nt", "z_down_nt"]].to_numpy().T
    assert_allclose([north, east, -up], expected, rtol=0, atol=tolerance_nt)


def test_noaa_cities(shared):
    table = pd.read_csv(shared / "reference/fields/igrf14_noaa_points.csv")
    # The table's two 1996 rows disagree with other syntheses too, by 5 and 8 nT.
    table = table[~table["date"].str.startswith("1996")]
    field = igrf(table.longitude_deg, table.latitude_deg, table.height_ellipsoid_m, table.date)
    assert_matches(table, field, 0.5)


def test_noaa_world_grid(shared):
    table = pd.read_csv(shared / "reference/fields/dgrf2010_noaa_grid.csv")
    field = igrf(table.longitude_deg, table.latitude_deg, 5000, "2010-01-01")
    assert_matches(table, field, 0.051)  # the table is rounded to 0.1 nT


def test_bgs_geocentric_points(shared):
    table = pd.read_csv(shared / "reference/fields/igrf14_bgs_geocentric.csv")
    colatitude, radius_m = np.radians(table.colatitude_deg), 1000 * table.radius_km
    _, latitude, height_m = Transformer.from_crs(4978, 4979, always_xy=True).transform(
        radius_m * np.sin(colatitude), 0 * radius_m, radius_m * np.cos(colatitude)
    )
    dates = [f"{year:.0f}-01-01" for year in table.year]
    east, north, up = igrf(table.longitude_deg, latitude, height_m, dates)
    tilt = np.radians(latitude) - (np.pi / 2 - colatitude)
    north, up = north * np.cos(tilt) + up * np.sin(tilt), up * np.cos(tilt) - north * np.sin(tilt)
    assert_matches(table, (east, north, up), 0.011)  # the table is rounded to 0.01 nT


def test_agrees_with_ppigrf_in_both_hemispheres():
    longitude, latitude = np.array([-58.8, 140.6, 359.0]), np.array([47.8, -22.1, -75.0])
    expected = np.squeeze(ppigrf.igrf(longitude, latitude, 1.2, datetime(2025, 1, 1)))
    assert_allclose(igrf(longitude, latitude, 1200, "2025-01-01T03:00+03:00"), expected, atol=0.01)


@pytest.mark.parametrize("pole", [90, -90])
def test_poles_are_the_limit_of_their_surroundings(pole):
    at_pole, beside = np.transpose(igrf(30, [pole, pole * (1 - 1e-9)], 0, "2020-06-01"))
    assert_allclose(at_pole, beside, atol=1e-3)


def test_missing_time_or_place_gives_nan():
    times = np.array(["NaT", "2020-01-01", "2020-01-01"], dtype="datetime64[ns]")
    assert np.isnan(igrf([0, np.nan, 0], 0, 0, times)[2]).tolist() == [True, True, False]


@pytest.mark.parametrize("time", ["2030-01-02", "1899-12-31", 2020.5, "03/04/2020"])
def test_times_it_cannot_use_are_refused(time):
    with pytest.raises(InputError):
        igrf(0, 0, 0, time)


def test_each_point_has_its_own_time_in_any_order_and_zone():
    years = np.random.default_rng(0).permutation(np.arange(1900, 2031, 5))
    dates = [datetime(year, 1, 1) for year in years]
    expected = np.squeeze(ppigrf.igrf(140.6, -22.1, 0.4, dates))
    zoned = pd.Series(dates).dt.tz_localize("UTC").dt.tz_convert("Australia/Brisbane")
    assert_allclose(igrf(140.6, -22.1, 400, zoned), expected, atol=0.01)
