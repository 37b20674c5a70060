"""The constants of the hand rules, and every listed method, against Harmonica's forward models."""

import harmonica
import numpy as np
import pytest
import xarray as xr

import gmfield
from gmfield.interpret.classical.rules import RULES

DEPTH, FAR = 10.0, 1e5
PRISMS = {
    "sphere": [-0.05, 0.05, -0.05, 0.05, -10.05, -9.95],
    "cylinder": [-0.05, 0.05, -FAR, FAR, -10.05, -9.95],
    "pipe": [-0.05, 0.05, -0.05, 0.05, -FAR, -10],
    "thin sheet": [-0.05, 0.05, -FAR, FAR, -FAR, -10],
    "thick sheet": [-10, 10, -FAR, FAR, -FAR, -10],
    "contact": [0, FAR, -FAR, FAR, -FAR, -10],
    "step": [0, FAR, -FAR, FAR, -10.05, -9.95],
}
X = np.linspace(-130, 160, 291)
MAIN = (-55, 25)


def vector(prism, x, y=0.0, direction=(90, 0), size=1.0):
    moment = [np.array([part]) for part in harmonica.magnetic_angles_to_vec(size, *direction)]
    return np.array(harmonica.prism_magnetic((x, y + 0 * x, 0 * x), [prism], moment, "b"))


def total(prism, x, y=0.0, direction=(40, 100), size=1.0):
    main = harmonica.magnetic_angles_to_vec(1, *MAIN)
    return np.tensordot(main, vector(prism, x, y, direction, size), 1)


def gravity(prism, x, y=0.0):
    return harmonica.prism_gravity((x, y + 0 * x, 0 * x), prism, 1000, "g_z")


def methods(found):
    return {method.method: method for method in found.methods}


@pytest.mark.parametrize(("shape", "component"), RULES)
def test_every_constant(shape, component):
    x = 10 * np.sinh(np.linspace(-1, 1, 3001) * (7.5 if shape == "step" else 3.5))
    if component == "gravity":
        curve = gravity(PRISMS[shape], x)
    else:
        east, _, up = vector(PRISMS[shape], x)
        curve = {"Z": -up, "H": east, "modulus": np.hypot(east, up)}[component]
    found = gmfield.hand_rules(x, curve, shape, component)
    assert len(found) == sum(value is not None for value in vars(RULES[shape, component]).values())
    assert [rule.depth_m for rule in found] == pytest.approx([DEPTH] * len(found), rel=0.003)


DERIVATIVE = ["Euler", "analytic signal", "local wavenumber", "radial spectrum"]
BY_HAND = ["half-width", "tangents", "area ratio", "characteristic points"]
ON_VECTOR = ["tangents on H", "half-width on modulus", "tangents on modulus"]


@pytest.mark.parametrize(
    ("shape", "names"),
    [
        ("cylinder", BY_HAND + ON_VECTOR + DERIVATIVE),
        ("thin sheet", BY_HAND + ON_VECTOR + DERIVATIVE + ["Werner", "Peters"]),
        ("thick sheet", ["Peters"]),
        ("contact", [*DERIVATIVE, "Werner", "tilt-depth"]),
    ],
)
def test_magnetic_methods_at_an_awkward_inclination(shape, names):
    listed = methods(gmfield.estimate_depth(X, total(PRISMS[shape], X)))
    depths = {name: listed[name].depth_m for name in names}
    assert depths == pytest.approx(dict.fromkeys(names, DEPTH), rel=0.04)


def test_moment_direction_and_far_field_centre():
    values = total(PRISMS["cylinder"], X, direction=(40, 90), size=300)
    # The profile runs east, so the declination is 90° less from it.
    found = gmfield.estimate_depth(X, values, main_field_deg=(MAIN[0], MAIN[1] - 90))
    listed = methods(found)
    assert found.strength.value == pytest.approx(300 * 0.01, rel=0.01)
    assert listed["integral moment"].quantity.value == pytest.approx(3, rel=0.02)
    assert listed["magnetisation inclination"].quantity.value == pytest.approx(40, abs=2)
    assert listed["far-field centre"].depth_m == pytest.approx(DEPTH, rel=0.06)


def test_bottom_of_a_vertical_sheet_is_within_its_stated_range():
    found = gmfield.estimate_depth(X, total([-2, 2, -FAR, FAR, -70, -10], X))
    bottom = methods(found)["bottom"]
    assert "empirical" in bottom.assumes
    assert 0.8 < bottom.depth_m / 70 < 1.45


@pytest.mark.parametrize(("shape", "tonnes"), [("sphere", 1e-3), ("cylinder", 1e-2)])
def test_mass_centroid_and_limits(shape, tonnes):
    found = gmfield.estimate_depth(X + 7, gravity(PRISMS[shape], X), "gravity")
    listed = methods(found)
    assert found.strength.value == pytest.approx(tonnes, rel=0.005)
    assert listed["integral mass"].quantity.value == pytest.approx(tonnes, rel=0.01)
    assert listed["centroid"].quantity.value == pytest.approx(7, abs=0.1)
    # The limits are reached by exactly these bodies.
    assert listed["limit from the slope"].depth_m == pytest.approx(DEPTH, rel=0.01)


def test_a_method_that_does_not_apply_says_why():
    listed = methods(gmfield.estimate_depth(X, total(PRISMS["sphere"], X, direction=(5, 90))))
    assert all(method.depth_m is None and method.reason for method in listed.values())
    assert "vertical" in listed["half-width"].reason
    assert "map" in listed["Euler"].reason


EAST, NORTH = np.meshgrid(np.arange(-90.0, 110, 2), np.arange(-100.0, 80, 2.5))


def test_map_methods_on_a_remanent_sphere():
    values = total(PRISMS["sphere"], EAST, NORTH, (-70, 140), 5e4)
    found = gmfield.estimate_map_depth(EAST, NORTH, values, main_field_deg=MAIN)
    listed = methods(found)
    depths = [listed[name].depth_m for name in BY_HAND + DERIVATIVE]
    assert depths == pytest.approx([DEPTH] * 8, rel=0.05)
    angles = [listed[f"magnetisation {a}"].quantity.value for a in ("inclination", "declination")]
    assert angles == pytest.approx([-70, 140], abs=1)
    assert (found.strength.name, found.strength.value) == ("moment", pytest.approx(50, rel=0.02))


def test_vertical_gradient_limit_on_a_map():
    found = gmfield.estimate_map_depth(
        EAST, NORTH, gravity(PRISMS["sphere"], EAST, NORTH), "gravity"
    )
    assert methods(found)["limit from the vertical gradient"].depth_m == pytest.approx(10, rel=0.02)


def as_grid(values, unit="nT"):
    attrs = {"units": unit, "inclination_deg": MAIN[0], "declination_deg": MAIN[1]}
    coords = {"northing": NORTH[:, 0], "easting": EAST[0]}
    return xr.DataArray(values, coords, ("northing", "easting"), attrs=attrs)


def test_euler_finds_each_source_and_its_index():
    values = total(PRISMS["sphere"], EAST + 40, NORTH + 30, size=10)
    values += total(PRISMS["pipe"], EAST - 50, NORTH - 20, size=0.3)
    table = gmfield.depth_solutions(as_grid(values)).head(2).sort_values("easting_m")
    found = table[["easting_m", "northing_m", "depth_m", "index"]].to_numpy()
    assert found == pytest.approx(np.array([[-40, -30, 10, 3], [50, 20, 10, 2]]), abs=0.3)


@pytest.mark.parametrize("method", ["tilt", "analytic_signal", "wavenumber"])
def test_edges_of_a_wide_block(method):
    values = total([-45, 55, -60, 40, -FAR, -6], EAST, NORTH, MAIN)
    table = gmfield.depth_solutions(as_grid(values), method)
    assert len(table) > 50
    assert table["depth_m"].median() == pytest.approx(6, rel=0.2)


def test_spectrum_of_a_layer_of_random_masses():
    random = np.random.default_rng(0)
    places = (*random.uniform(-150, 150, (2, 900)), np.full(900, -8.0))
    values = harmonica.point_gravity(
        (EAST, NORTH, 0 * EAST), places, random.normal(size=900), "g_z"
    )
    table = gmfield.depth_solutions(as_grid(values, "mGal"), "spectrum")
    assert table["depth_m"].iloc[-1] == pytest.approx(8, rel=0.15)
