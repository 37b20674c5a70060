"""Each transform against the field of two unlike prisms, as Harmonica computes it."""

from functools import cache

import harmonica
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from pyproj import Geod, Transformer

from gmfield import InputError, make_profile, transform
from gmfield.grids.transforms import TRANSFORMS

EAST, NORTH = np.arange(-3000, 3001.0, 40), np.arange(-2500, 2501.0, 25)
BODY = [(-350, 50, -100, 80, -320, -180), (50, 200, -100, 380, -300, -220)]
HEMISPHERES = [(62, 14), (-41, -23)]
MAGNETISATION = 2.0


def unit(inclination, declination):
    return np.array(harmonica.magnetic_angles_to_vec(1, inclination, declination))


@cache
def field(along, source=None, shift=(0, 0, 0)):
    """The component `along` of the body magnetised toward `source`, at shifted nodes."""
    east, north = np.meshgrid(EAST + shift[0], NORTH + shift[1])
    moment = tuple(np.outer(MAGNETISATION * unit(*(source or along)), [1, 1]))
    b = harmonica.prism_magnetic((east, north, 0 * east + shift[2]), BODY, moment, "b")
    return np.tensordot(unit(*along), b, 1)


def as_grid(values, angles=None, **attrs):
    if angles:
        attrs |= {"units": "nT", "inclination_deg": angles[0], "declination_deg": angles[1]}
    return xr.DataArray(values, {"northing": NORTH, "easting": EAST}, attrs=attrs)


def gravity():
    east, north = np.meshgrid(EAST, NORTH)
    return harmonica.prism_gravity((east, north, 0 * east), BODY, [100, 100], "g_z")


def error(found, true):
    """The largest in the middle half each way, over the peak."""
    inner = tuple(slice(count // 4, -count // 4) for count in true.shape)
    return np.abs(np.asarray(found) - true)[inner].max() / np.abs(true).max()


def slope(angles, axis):
    step = np.eye(3)[axis] / 2
    return field(angles, shift=tuple(step)) - field(angles, shift=tuple(-step))


def ring_mean(angles, radius_m):
    turns = radius_m * np.exp(2j * np.pi * np.arange(12) / 12)
    return np.mean([field(angles, shift=(t.real, t.imag, 0)) for t in turns], axis=0)


def window_mean(angles, window):
    x, w = np.polynomial.legendre.leggauss(3)
    if window == "disc":
        return sum(
            b / 2 * ring_mean(angles, 90 * np.sqrt((a + 1) / 2)) for a, b in zip(x, w, strict=True)
        )
    return sum(
        w[i] * w[j] / 4 * field(angles, shift=(90 * x[i], 90 * x[j], 0))
        for i, j in np.ndindex(3, 3)
    )


def hand_formula(a):
    around = [(40, 0, 0), (-40, 0, 0), (0, 40, 0), (0, -40, 0), (0, 0, 40)]
    return 6 * field(a) - sum(field(a, shift=shift) for shift in around)


CASES = [
    ("upward", {"height_m": 150}, lambda a: field(a, shift=(0, 0, 150))),
    ("downward", {"height_m": 60}, lambda a: field(a, shift=(0, 0, -60))),
    ("downward_hand", {"height_m": 40}, hand_formula),
    ("derivative_east", {}, lambda a: slope(a, 0)),
    ("derivative_north", {}, lambda a: slope(a, 1)),
    ("derivative_up", {}, lambda a: slope(a, 2)),
    ("derivative_down", {}, lambda a: -slope(a, 2)),
    (
        "second_vertical",
        {},
        lambda a: sum(4 * (field(a, shift=(0, 0, z)) - field(a)) for z in (-0.5, 0.5)),
    ),
    ("horizontal_gradient", {}, lambda a: np.hypot(slope(a, 0), slope(a, 1))),
    ("total_gradient", {}, lambda a: np.linalg.norm([slope(a, k) for k in range(3)], axis=0)),
    ("pole", {}, lambda a: field((90, 0))),
    ("north", {}, lambda a: field((0, 0), a)),
    ("east", {}, lambda a: field((0, 90), a)),
    ("down", {}, lambda a: field((90, 0), a)),
    (
        "modulus",
        {},
        lambda a: np.linalg.norm([field(d, a) for d in [(0, 0), (0, 90), (90, 0)]], axis=0),
    ),
    ("pseudo_gravity", {"density_kg_m3": 100 / MAGNETISATION}, lambda a: gravity()),
    ("regional", {"radius_m": 90}, lambda a: window_mean(a, "disc")),
    (
        "residual",
        {"radius_m": 90, "window": "square"},
        lambda a: field(a) - window_mean(a, "square"),
    ),
    ("andreev_griffin", {"radius_m": 100}, lambda a: field(a) - ring_mean(a, 100)),
    (
        "saxov_nygaard",
        {"radius_m": 100, "outer_radius_m": 160},
        lambda a: (ring_mean(a, 100) - ring_mean(a, 160)) / 60,
    ),
]


@pytest.mark.parametrize("angles", HEMISPHERES)
@pytest.mark.parametrize(("name", "options", "truth"), CASES, ids=[case[0] for case in CASES])
def test_within_a_hundredth_of_the_forward_model(name, options, truth, angles):
    assert error(transform(as_grid(field(angles), angles), name, **options), truth(angles)) < 0.01


@pytest.mark.parametrize("angles", HEMISPHERES)
def test_tilt_wherever_there_is_a_gradient_to_have_an_angle(angles):
    level, down = np.hypot(slope(angles, 0), slope(angles, 1)), -slope(angles, 2)
    clear = np.hypot(level, down) > 0.01 * np.hypot(level, down).max()
    found = transform(as_grid(field(angles), angles), "tilt")
    assert np.abs(found.values - np.degrees(np.arctan2(down, level)))[clear].max() < 0.9
    assert found.attrs["units"] == "degrees"


def test_remanence_is_taken_off():
    grid = as_grid(field((-41, -23), (50, 130)), (-41, -23))
    found = transform(
        grid, "pole", magnetisation_inclination_deg=50, magnetisation_declination_deg=130
    )
    assert error(found, field((90, 0))) < 0.01
    assert found.attrs["warnings"] == []


@pytest.mark.parametrize(("inclination", "limit"), [(15, 0.025), (-10, 0.07), (0, 0.11)])
def test_low_inclination_is_stabilised_and_says_so(inclination, limit):
    angles = (inclination, 8)
    found = transform(as_grid(field(angles), angles), "pole")
    assert error(found, field((90, 0))) < limit
    assert "Stabilised" in found.attrs["warnings"][0]


def test_downward_damps_noise_and_stops_above_the_body():
    clean = field((62, 14))
    noisy = as_grid(clean + np.random.default_rng(0).normal(0, 0.01 * clean.max(), clean.shape))
    assert (
        error(transform(noisy, "downward", height_m=60), field((62, 14), shift=(0, 0, -60))) < 0.05
    )
    for grid in (noisy, as_grid(clean)):
        found = transform(grid, "downward", height_m=600)
        assert 90 < found.attrs["continued_down_m"] < 180
        assert found.attrs["warnings"][0].startswith("Stopped")


def test_trend_blanks_order_and_crs_survive():
    angles = (62, 14)
    plane = 50_000 + 0.02 * EAST - 0.01 * NORTH[:, None]
    grid = as_grid(field(angles) + plane, angles, crs="EPSG:32633").rename("anomaly_nt")
    grid[:40, :30] = grid[70:74, 90:93] = np.nan
    grid = grid[::-1].T
    found = transform(grid, "upward", height_m=[50, 150])
    assert found.dims == ("height", "easting", "northing")
    assert (found.isnull() == grid.isnull()).all() and (
        found["northing"].values == NORTH[::-1]
    ).all()
    assert (found.attrs["crs"], found.attrs["units"]) == ("EPSG:32633", "nT")
    true = field(angles, shift=(0, 0, 150))
    assert np.nanmax(np.abs(found.values[1].T[::-1] - plane - true)) < 0.01 * true.max()
    east = transform(grid, "derivative_east")
    assert east.attrs["units"] == "nT/m"
    assert np.nanmedian(east.values) == pytest.approx(0.02, abs=1e-4)


@pytest.mark.parametrize(("crs", "northing"), [("EPSG:32633", 8.2e6), ("EPSG:32733", 1.8e6)])
def test_declination_is_from_true_north(crs, northing):
    to_degrees = Transformer.from_crs(crs, 4326, always_xy=True).transform
    grid_north = Geod(ellps="WGS84").inv(
        *to_degrees(7.5e5, northing), *to_degrees(7.5e5, northing + 1)
    )[0]
    assert abs(grid_north) > 7
    grid = as_grid(field((-41, -23)), (-41, -23 + grid_north), crs=crs)
    grid = grid.assign_coords(easting=EAST + 7.5e5, northing=NORTH + northing)
    assert error(transform(grid, "pole"), field((90, 0))) < 0.01


def test_one_body_correlates_with_its_own_gravity():
    grid = as_grid(field((-41, -23)), (-41, -23))
    for sign in (1, -1):
        found = transform(grid, "correlation", gravity=as_grid(sign * gravity()))
        assert sign * found.sel(easting=0, northing=0) > 0.999


def test_polynomial_regional_is_exact_on_a_polynomial():
    values = 3 + 1e-6 * EAST**2 - 2e-6 * EAST * NORTH[:, None] + 1e-3 * NORTH[:, None]
    values[5:50, 100:] = np.nan
    assert_allclose(transform(as_grid(values), "polynomial_regional"), values, atol=1e-9)
    assert np.nanmax(np.abs(transform(as_grid(values), "polynomial_residual", degree=1))) > 1


def test_statistics_of_known_fields():
    noise = as_grid(np.random.default_rng(1).normal(0, 3, (len(NORTH), len(EAST))), units="nT")
    assert float(transform(noise, "variance").mean()) == pytest.approx(9, rel=0.05)
    power = transform(noise, "spectrum")
    assert float(power.mean()) == pytest.approx(9 * 40 * 25 / (2 * np.pi) ** 2, rel=0.05)
    assert power.attrs["units"] == "nT²·m²"
    even = noise.copy(data=np.random.default_rng(1).random(noise.shape))
    assert float(transform(even, "entropy", radius_m=500).mean()) == pytest.approx(4, abs=0.05)
    wave = as_grid(np.cos(2 * np.pi * EAST / 400) + 0 * NORTH[:, None])
    assert float(transform(wave, "spectrum").idxmax()) == pytest.approx(2 * np.pi / 400, rel=0.05)
    lags = transform(wave, "autocorrelation")
    assert lags.sel(easting=200, northing=0) < -0.9 < 0.9 < lags.sel(easting=0, northing=200)


@pytest.mark.parametrize("angles", HEMISPHERES)
def test_profile_from_uneven_readings(angles):
    def along_east(distance_m, toward, source=None, height_m=0):
        long = [(-150, 50, -1e6, 1e6, -260, -180), (50, 200, -1e6, 1e6, -300, -220)]
        place = (distance_m, 0 * distance_m, 0 * distance_m + height_m)
        moment = tuple(np.outer(unit(*(source or toward)), [1, 1]))
        return unit(*toward) @ harmonica.prism_magnetic(place, long, moment, "b")

    read = np.arange(8000, -8000, -20.0) + np.random.default_rng(2).uniform(-6, 6, 800)
    profile = make_profile(read, along_east(read, angles))
    x = profile["distance"].values
    facts = {"inclination_deg": angles[0], "declination_deg": angles[1], "azimuth_deg": 90}
    for name, options, true in [
        ("upward", {"height_m": 100}, along_east(x, angles, height_m=100)),
        ("downward", {"height_m": 40}, along_east(x, angles, height_m=-40)),
        ("derivative_along", {}, along_east(x + 0.5, angles) - along_east(x - 0.5, angles)),
        ("pole", {}, along_east(x, (90, 0))),
        ("east", {}, along_east(x, (0, 90), angles)),
        (
            "andreev_griffin",
            {"radius_m": 100},
            profile.values - sum(along_east(x + p, angles) for p in (-100, 100)) / 2,
        ),
    ]:
        assert error(transform(profile, name, **options, **facts), true) < 0.01, name


@pytest.mark.parametrize("name", [name for name in TRANSFORMS if name != "resurface"])
def test_every_transform_runs_on_its_defaults(name):
    grid = as_grid(field((62, 14)), (62, 14))
    for data in (grid, grid[100].drop_vars("northing").rename(easting="distance")):
        if name in (
            ["derivative_along"] if data.ndim == 2 else ["derivative_east", "derivative_north"]
        ):
            continue
        options = {"gravity": data} if name == "correlation" else {}
        assert np.isfinite(transform(data, name, azimuth_deg=90, **options)).mean() > 0.9


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("sharpen", {}, "Choose from"),
        ("pole", {}, "direction is not known"),
        ("pole", {"inclination_deg": 95, "declination_deg": 0}, "within"),
        ("upward", {"height_m": -5}, "above zero"),
        ("downward", {"height_m": [5, 10]}, "one number"),
        ("tilt", {"height_m": 5}, "does not take"),
        ("regional", {"radius_m": 1e6}, "more than"),
        ("correlation", {}, "needs gravity"),
    ],
)
def test_bad_requests_say_why(name, options, message):
    with pytest.raises(InputError, match=message):
        transform(as_grid(field((62, 14))), name, **options)
