"""Planted errors on simulated lines: nine tenths of each must go, and the anomaly must stay."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from gmfield.survey.exporting import result_table
from gmfield.survey.magnetic.pipeline import magnetic_result, usable
from tests.flights import CRS_CODE, Flight
from tests.surveys import add_series, at


def assert_removed(flight, store, planted_nt, margin=0):
    result = magnetic_result(store)
    rows = usable(result.readings) & (flight.line >= margin) & (flight.line < flight.lines - margin)
    found, truth = result.best_nt[rows], flight.truth_nt[rows]
    assert np.std(found - truth) < 0.1 * np.std(planted_nt[rows])
    assert np.ptp(found) == pytest.approx(np.ptp(truth), rel=0.02)


def test_track_is_split_into_lines_and_ties_with_turns_and_a_rest_set_aside(store):
    flight = Flight(noise_nt=0)
    flight.across[:100], flight.along[:100] = flight.across[100], flight.along[100]
    flight.across += flight.random.normal(0, 0.15, len(flight.across))
    result = magnetic_result(flight.save(store))
    assert result.lines.query("length_m > 100")["name"].tolist() == [
        f"L{n + 1}" for n in range(12)
    ] + ["T1", "T2", "T3"]
    assert_allclose(result.lines["azimuth_deg"][:4], [25, 205, 25, 205], atol=1.5)
    assert result.readings["flag_standing"][5:90].mean() > 0.8
    assert usable(result.readings)[(flight.line < 0) & (flight.seconds < 2000)].mean() < 0.3
    assert usable(result.readings)[100:][flight.line[100:] >= 0].mean() > 0.97
    # The rest at the start takes the place of the first line where the first tie crosses it.
    assert len(result_table(store, "crossovers")) == 12 * 3 - 1


def test_take_off_is_set_aside_and_a_ramble_is_not(store):
    flight = Flight(speed_m_s=8, rate_hz=10, length_m=500)
    flight.across[:150], flight.along[:150] = flight.across[150], flight.along[150]
    flight.extra["height_m"] = np.minimum(270 + 2 * flight.seconds, 300)
    assert magnetic_result(flight.save(store)).readings["flag_take_off"][:120].all()
    store.series.drop_source(1)
    course = np.cumsum(flight.random.normal(0, 0.2, 3000))
    places = {"easting_m": np.cumsum(np.sin(course)), "northing_m": np.cumsum(np.cos(course))}
    add_series(store, "magnetic", time=at(np.arange(3000)), field_nt=[5e4] * 3000, **places)
    assert usable(magnetic_result(store).readings).all()


@pytest.mark.parametrize(("lag_s", "azimuth"), [(1.3, 25), (-0.7, 110)])
def test_lag(store, lag_s, azimuth):
    flight = Flight(azimuth_deg=azimuth, noise_nt=0.02)
    flight.truth_nt = np.interp(flight.seconds - lag_s, flight.seconds, flight.truth_nt)
    result = magnetic_result(flight.save(store, lag_s="auto"))
    assert result.facts["lag_s"] == pytest.approx(lag_s, rel=0.1)
    rows = flight.part(2)
    moved = (
        result.readings["northing_m"][rows] - flight.places(flight.across, flight.along)[1][rows]
    )
    assert_allclose(moved, -1.25 * lag_s * np.cos(np.radians(azimuth)), rtol=0.1)


def test_layback_and_offset_follow_the_direction_of_travel(store):
    flight = Flight(azimuth_deg=90)
    table = result_table(
        flight.save(store, layback_m=5, offset_forward_m=1, offset_right_m=0.5), "readings"
    )
    for line, sign in ((2, 1), (3, -1)):
        shifts = table[["shift_east_m", "shift_north_m"]][flight.part(line)]
        assert_allclose(shifts, np.tile([-4 * sign, -0.5 * sign], (len(shifts), 1)), atol=1e-6)


@pytest.mark.parametrize("ties", [0, 3])
def test_heading_error(store, ties):
    flight = Flight(ties=ties, lines=16)
    heading = np.arctan2(np.gradient(flight.across), np.gradient(flight.along))
    planted = 4 * np.cos(heading - 0.6)
    flight.error_nt += planted
    assert_removed(flight, flight.save(store, heading=True), planted)


@pytest.mark.parametrize("kind", ["constant", "trend", "smooth"])
def test_levelling(store, kind):
    flight = Flight(ties=8, lines=16)
    share, each = (
        flight.along / flight.length_m,
        flight.random.normal(0, 6, (3, 25))[:, flight.line],
    )
    shapes = {"constant": 0, "trend": each[1] * share, "smooth": each[2] * np.sin(np.pi * share)}
    # What all lines share cannot be told from geology, so the ties are true and it is left out.
    planted = (each[0] + shapes[kind]) * (flight.line < flight.lines)
    bins = np.round(share * 40)
    rows = (flight.line >= 0) & (flight.line < flight.lines)
    planted[rows] -= pd.Series(planted[rows]).groupby(bins[rows]).transform("mean").to_numpy()
    flight.error_nt += planted
    assert_removed(flight, flight.save(store, level=kind), planted)
    crossovers = result_table(store, "crossovers")
    assert crossovers["after_nt"].std() < 0.1 * crossovers["before_nt"].std()


def test_microlevelling(store):
    flight = Flight(ties=0, lines=30, length_m=600)
    planted = 3 * np.array([1, -0.6, 0.8, -1.2] * 8)[flight.line]
    flight.error_nt += planted
    # An outermost line has neighbours on one side only, so its error looks like a gradient.
    assert_removed(flight, flight.save(store, microlevel=True), planted, margin=2)


def test_osborne_crossovers(shared, store):
    folder = shared / "fieldfiles/surveys/osborne"
    table = pd.read_csv(folder / "osborne-magnetic.csv.xz")
    names = ["line", "longitude", "latitude", "height_m", "anomaly_nt"]
    columns = dict(zip(names, (column for _, column in table.items()), strict=True))
    add_series(
        store,
        "magnetic",
        meta={"crs": CRS_CODE},
        **columns | {"line": table["flight_line"].to_numpy(str)},
    )
    found, expected = (
        result_table(store, "crossovers"),
        pd.read_csv(folder / "crossovers_computed.csv"),
    )
    assert len(found) == pytest.approx(2098, rel=0.01)
    both = expected.merge(found.astype({"line": int, "tie": int}), on=["line", "tie"])
    both = both[
        np.abs(both["easting_m_x"] - both["easting_m_y"])
        + np.abs(both["northing_m_x"] - both["northing_m_y"])
        < 0.1
    ]
    assert len(both) > 0.99 * 2098
    assert_allclose(both["before_nt"], both["line_nt"] - both["tie_nt"], atol=0.02)


def test_a_line_split_from_the_track_can_be_rejected_by_its_name(store, cli):
    flight = Flight()
    cli("edit", flight.save(store).path, "--line", "L3", "--reject")
    rejected = magnetic_result(store).readings["flag_rejected"]
    assert rejected[flight.part(2, 0.05, 0.95)].all()
    assert not rejected[flight.part(3)].any()
