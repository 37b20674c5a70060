import harmonica
import numpy as np
import pytest

from gmfield import estimate_depth

X = np.linspace(-60, 90, 151)
POINTS = (X, 0 * X, 0 * X)


def with_noise_and_trend(anomaly, seed=0):
    noise = np.random.default_rng(seed).normal(0, 0.01, len(X))
    return anomaly + np.ptp(anomaly) * (noise + 0.002 * X + 7)


def total_field(prism, inclination):
    direction = harmonica.magnetic_angles_to_vec(1, inclination, 70)
    remanent = [np.array([m]) for m in harmonica.magnetic_angles_to_vec(1, inclination - 30, 100)]
    return np.dot(direction, harmonica.prism_magnetic(POINTS, [prism], remanent, field="b"))


@pytest.mark.parametrize("inclination", [65, -35])
@pytest.mark.parametrize(
    ("shape", "prism"),
    [
        ("sphere", [11.5, 12.5, -0.5, 0.5, -8.5, -7.5]),
        ("cylinder", [11.5, 12.5, -1e4, 1e4, -8.5, -7.5]),
        ("thin sheet", [11.8, 12.2, -1e4, 1e4, -1e4, -8]),
        ("thick sheet", [-4, 28, -1e4, 1e4, -1e4, -8]),
    ],
)
def test_magnetic_bodies_from_harmonica(shape, prism, inclination):
    anomaly = total_field(prism, inclination)
    clean = estimate_depth(X, anomaly)
    assert clean.shape == shape
    assert (clean.depth_m, clean.position_m) == pytest.approx((8, 12), rel=0.005)
    noisy = estimate_depth(X, with_noise_and_trend(anomaly))
    assert noisy.depth_low_m < 8 < noisy.depth_high_m


def test_cavity_from_shuffled_and_repeated_gravity():
    values = with_noise_and_trend(harmonica.point_gravity(POINTS, (12, 0, -8), -1e6, "g_z"))
    rows = np.random.default_rng(1).integers(0, len(X), 400)
    found = estimate_depth(X[rows], values[rows], kind="gravity")
    assert (found.shape, found.depth_to) == ("sphere", "centre")
    assert found.depth_m == pytest.approx(8, rel=0.05)


@pytest.mark.parametrize(
    "values",
    [0 * X + 5e4, 3 * X, X[:5] ** 2, *np.random.default_rng(2).normal(size=(5, len(X)))],
)
def test_no_anomaly_gives_no_number(values):
    found = estimate_depth(X[: len(values)], values)
    assert found.depth_m is None
    assert found.warnings[0].startswith("No estimate")


@pytest.mark.parametrize(("day", "position_m"), [("monday", 10.4), ("tuesday", 15.1)])
def test_buried_bar(shared, cli, tmp_path, day, position_m):
    profile = shared / f"fieldfiles/surveys/ubc-rebar/rebar_2018_{day}.csv"
    found = cli("depth", profile, "--json", "--plot", tmp_path / "bar.png").json
    assert found["position_m"] == pytest.approx(position_m, abs=0.3)
    assert found["depth_low_m"] < 2.2 < found["depth_high_m"]
    assert (tmp_path / "bar.png").read_bytes().startswith(b"\x89PNG")


def test_interval_covers_a_cube_that_another_shape_fits_better():
    x = np.arange(-60.0, 61, 10)
    values = harmonica.prism_gravity((x, 0 * x, 0 * x), [-9, 9, -9, 9, -29, -11], -2670, "g_z")
    found = estimate_depth(x, values, kind="gravity")
    assert found.depth_low_m < 20 < found.depth_high_m


def test_gravity_profile_straight_from_a_headerless_table(cli, tmp_path):
    np.savetxt(
        tmp_path / "g.txt", np.c_[X, harmonica.point_gravity(POINTS, (12, 0, -8), 1e6, "g_z")]
    )
    options = ["--column=distance_m=1", "--column=anomaly_mgal=2", "--json"]
    assert cli("depth", tmp_path / "g.txt", *options).json["depth_m"] == pytest.approx(8, rel=1e-3)
