"""Filters, fluxgate calibration and platform compensation, on simulated signals."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

import gmfield
from gmfield.magnetics.fluxgate import geographic
from gmfield.survey.exporting import result_table
from tests.surveys import add_series, at

NED = np.array([30_000.0, 3000, -41_000])


def readings(store, **settings):
    store.settings.update(
        {f"magnetic.{k}": v for k, v in (settings | {"variation": "none"}).items()}
    )
    return result_table(store, "readings")


@pytest.mark.parametrize(
    ("rate_hz", "settings"),
    [
        (1000, {"mains_hz": 50}),
        (40, {"mains_hz": 50}),
        (1000, {"low_pass_hz": 5}),
        (1000, {"decimate": 100}),
    ],
)
def test_filters_take_out_the_mains_and_leave_the_anomaly_in_place(store, rate_hz, settings):
    seconds = np.r_[0 : 20 : 1 / rate_hz, 25 : 30 : 1 / rate_hz]
    truth = 50_000 + 100 * np.exp(-((seconds - 9) ** 2) / 0.5) + 30 * (seconds > 22)
    add_series(
        store, "magnetic", time=at(seconds), field_nt=truth + 5 * np.sin(100 * np.pi * seconds)
    )
    found = readings(store, **settings)["corrected_nt"]
    left = found - truth[:: settings.get("decimate", 1)]
    assert np.std(left) < 0.35
    assert found.max() == pytest.approx(50_100, abs=0.5)


def test_two_sensor_gradient(store):
    add_series(store, "magnetic", field_nt=[50_000, 50_000], field2_nt=[50_013, 0])
    assert_allclose(readings(store, sensor_spacing_m=0.65)["gradient_nt_m"], [20, np.nan])


def test_attitude_signs():
    nose_east, nose_up, right_wing_down = geographic(
        np.array([[1.0, 0, 0], [1, 0, 0], [0, 1, 0]]), 90.0 * np.eye(3)
    )
    assert_allclose(
        [nose_east, nose_up, right_wing_down], [[0, 1, 0], [0, 0, -1], [0, 0, 1]], atol=1e-12
    )


def add_fluxgate(store, turns, ned, start_s=0, **columns):
    """Through a sensor with wrong gains, skewed axes and offsets."""
    skew = np.array([[1.004, 0, 0], [0.003, 0.993, 0], [-0.002, 0.005, 1.002]])
    axes = (
        turns.inv().apply(ned) @ skew.T
        + [120, -80, 45]
        + np.random.default_rng(1).normal(0, 0.3, (len(turns), 3))
    )
    named = dict(zip(("bx_nt", "by_nt", "bz_nt"), axes.T, strict=True))
    named |= dict(
        zip(
            ("yaw_deg", "pitch_deg", "roll_deg"), turns.as_euler("ZYX", degrees=True).T, strict=True
        )
    )
    time = at(start_s + np.arange(len(turns)) / 10)
    add_series(
        store, "magnetic", time=time, field_nt=np.linalg.norm(axes, axis=1), **named, **columns
    )


def test_calibration_gives_the_anomalous_vector(store, cli):
    east, north, up = gmfield.igrf(140.5, -22, 0, "2024-03-16")
    main, anomaly = np.array([north, east, -up]), np.array([200.0, -50, 90])
    place = {"longitude": np.full(600, 140.5), "latitude": np.full(600, -22.0)}
    add_fluxgate(store, Rotation.random(600, 0), main, line=["spin"] * 600, **place)
    add_fluxgate(store, Rotation.random(600, 1), main + anomaly, 100, **place)
    found = cli("calibrate", store.path, "--line", "spin", "--json").json
    assert found["after_rms_nt"] < 0.35 < 100 < found["before_rms_nt"]
    assert not any("too few directions" in warning for warning in found["warnings"])
    table = readings(store)
    assert table["flags"][:600].str.contains("calibration").all()
    assert_allclose(table[["dx_nt", "dy_nt", "dz_nt"]][600:], np.tile(anomaly, (600, 1)), atol=1.5)
    cli("calibrate", store.path, "--clear")
    assert "calibration_nt" not in readings(store)


def test_turning_about_one_axis_is_warned_of(store, cli):
    angles = np.random.default_rng(0).normal(0, [180, 2, 2], (600, 3))
    add_fluxgate(store, Rotation.from_euler("ZYX", angles, degrees=True), NED, line=["1"] * 600)
    assert (
        "too few directions"
        in cli("calibrate", store.path, "--line", "1", "--field-nt", 50_900).stderr
    )
    assert "Say which readings" in cli("calibrate", store.path, status=2).stderr


def add_flight(store, start_s, line, frequencies, geology_nt):
    """The platform's field is built as vectors, and not from the terms that are fitted."""
    seconds = np.arange(0, 320, 0.05)
    swings = np.sin(2 * np.pi * seconds[:, None] * frequencies) * [6, 6, 10]
    swings[:, 0] += np.interp(
        seconds, [0, 75, 85, 155, 165, 235, 245], [0, 0, 90, 90, 180, 180, 270]
    )
    earth = Rotation.from_euler("ZYX", swings, degrees=True).inv().apply(NED)
    random = np.random.default_rng(3)
    own = [40, -25, 60] + earth @ random.normal(0, 4e-4, (3, 3))
    own += np.gradient(earth, seconds, axis=0) @ random.normal(0, 1e-4, (3, 3))
    field = np.linalg.norm(earth + own, axis=1) + geology_nt(seconds)
    axes = dict(zip(("bx_nt", "by_nt", "bz_nt"), earth.T, strict=True))
    add_series(
        store,
        "magnetic",
        time=at(start_s + seconds),
        field_nt=field,
        line=[line] * len(field),
        **axes,
    )
    return geology_nt(seconds)


def test_tolles_lawson(store, cli):
    add_flight(store, 0, "box", [0.17, 0.23, 0.31], lambda s: 0.02 * s)
    truth = add_flight(
        store, 1000, "1", [0.29, 0.13, 0.2], lambda s: 100 * np.exp(-((s - 120) ** 2) / 50)
    )
    cli("calibrate", store.path, "--line", "box", "--platform")
    table = readings(store)[len(truth) :]
    assert np.std(table["corrected_nt"] - truth) < 0.1 * np.std(table["field_nt"] - truth)
    assert np.ptp(table["corrected_nt"][2000:2800]) == pytest.approx(
        np.ptp(truth[2000:2800]), rel=0.02
    )
