import harmonica
import numpy as np
import pytest
from numpy.testing import assert_allclose

import gmfield as gm

M = (0.7, -1.1, 2.3)
X = np.linspace(-190, 230, 15)
POINTS = (X, 0.4 * X - 20, 5 + 4 * np.sin(X))
LONG = 1e7


def assert_near(found, expected, fraction):
    assert_allclose(found, expected, rtol=0, atol=fraction * np.abs(expected).max())


def test_points_agree_with_harmonica():
    places, strengths = ([3, -40], [10, 22], [-30, -55]), np.array([[4.0, -1], [2, 5], [-3, 1]])
    for field in ("g_z", "g_e", "g_nz"):
        expected = harmonica.point_gravity(POINTS, places, strengths[0], field, parallel=False)
        assert_near(gm.point_gravity(POINTS, places, strengths[0], field), expected, 1e-13)
    expected = harmonica.dipole_magnetic(POINTS, places, strengths, "b", parallel=False)
    assert_near(gm.dipole_magnetic(POINTS, places, strengths), expected, 1e-9)


def test_pipe_magnetised_along_itself_is_two_poles():
    pipe, area = gm.Pipe(3, 10, -30, 2, bottom_m=-90), 4 * np.pi
    poles = gm.pole_magnetic(POINTS, (3, 10, [-30, -90]), [area, -area])
    assert_near(pipe.magnetic(POINTS, (0, 0, 1)), poles, 1e-13)


def test_inside_a_sphere_and_a_cylinder():
    sphere, cylinder = gm.Sphere(0, 0, -9, 5), gm.HorizontalCylinder(0, 0, -9, 5)
    point, mu0 = (1, 2, -7), 400 * np.pi
    assert_allclose(sphere.magnetic(point, M), 2 / 3 * mu0 * np.array(M))
    assert_allclose(cylinder.magnetic(point, M), mu0 * np.array(M) * [0.5, 1, 0.5])
    assert_allclose(sphere.gravity(point, 1), 4 / 3 * np.pi * 6.6743e-6 * 2)
    assert_allclose(cylinder.gravity(point, 1), 2 * np.pi * 6.6743e-6 * 2)


def stairs(width, top, bottom, dip_deg, shift=0.0):
    """A dipping slab as thin level prisms."""
    levels = np.linspace(bottom, top, 801)
    x = shift + (top - (levels[1:] + levels[:-1]) / 2) / np.tan(np.radians(dip_deg))
    return np.c_[x - width / 2, x + width / 2, 0 * x - LONG, 0 * x + LONG, levels[:-1], levels[1:]]


SIDE = np.sqrt(np.pi) / 20  # of a square with the area of a circle of radius 0.05
CASES = [
    (
        gm.Sphere(0, 0, -30, 0.5),
        np.array([-1, 1] * 3) * (np.pi / 48) ** (1 / 3) - [0, 0, 0, 0, 30, 30],
    ),
    (gm.Pipe(0, 0, -30, 0.05, -90), [*np.array([-1, 1, -1, 1]) * SIDE / 2, -90, -30]),
    (
        gm.HorizontalCylinder(0, 0, -30, 0.05),
        [-SIDE / 2, SIDE / 2, -LONG, LONG, -30 - SIDE / 2, -30 + SIDE / 2],
    ),
    (gm.ThinSheet(0, 0, -20, 0.1, 150, -70), stairs(0.2, -20, -70, 150)),
    (gm.ThickSheet(0, 0, -20, 35, 60, -70), stairs(35, -20, -70, 60)),
    (
        gm.Polygon(0, 0, [(-9, -20), (9, -20), (59, -70), (41, -70), (41, -70)]),
        stairs(18, -20, -70, 45),
    ),
    (gm.Step(0, 0, -30, 0.1), [0, LONG, -LONG, LONG, -30.05, -29.95]),
    (gm.Contact(0, 0, -20, -70, 120), stairs(LONG, -20, -70, 120, LONG / 2)),
]


@pytest.mark.parametrize(("body", "prisms"), CASES, ids=[type(c[0]).__name__ for c in CASES])
def test_bodies_match_the_prisms_that_fill_them(body, prisms):
    endless = isinstance(body, gm.Step | gm.Contact)
    for field in ("g_z" if endless else "vector", "tensor"):
        expected = gm.prism_gravity(POINTS, prisms, 300, field)
        assert_near(body.gravity(POINTS, 300, field), expected, 3e-5)
    assert_near(body.magnetic(POINTS, M), gm.prism_magnetic(POINTS, prisms, M), 3e-5)


def test_strike_turns_the_body_clockwise_about_its_position():
    body = gm.ThickSheet(30, -10, -20, 16, bottom_m=-70, strike_deg=35)
    prism = [22, 38, -10 - LONG, -10 + LONG, -70, -20]
    expected = gm.prism_magnetic(POINTS, prism, M, rotation_deg=35)
    assert_near(body.magnetic(POINTS, M), expected, 1e-7)
    expected = gm.prism_gravity(POINTS, prism, 1, "vector", rotation_deg=35)
    assert_near(body.gravity(POINTS, 1, "vector"), expected, 1e-7)
    east_west = gm.Step(0, 0, -5, 1, strike_deg=90)
    south, north = east_west.gravity((0, [-99, 99], 0), 1)
    assert south > 10 * north


@pytest.mark.parametrize("kind", [gm.ThinSheet, gm.ThickSheet])
def test_endless_sheets_are_the_limit_of_deep_ones_and_have_no_finite_gravity(kind):
    deep = kind(0, 0, -20, 3, 50, -1e10).magnetic(POINTS, M)
    assert_near(kind(0, 0, -20, 3, 50).magnetic(POINTS, M), deep, 1e-7)
    with pytest.raises(gm.InputError, match="infinite"):
        kind(0, 0, -20, 3).gravity(POINTS, 1)


def test_outcropping_polygon_on_its_vertices_and_edges_and_inside():
    body = gm.Polygon(0, 0, [(-9, 0), (-9, -30), (14, -30), (14, 0)])
    points, prism = ([-9, 0, 14, 20, 3, 14], 0, [0, 0, 0, 0, -7, -7]), [-9, 14, -LONG, LONG, -30, 0]
    expected = gm.prism_gravity(points, prism, 1, "vector")
    assert_near(body.gravity(points, 1, "vector"), expected, 1e-8)
    found, expected = (
        np.array(body.magnetic(points, M)),
        np.array(gm.prism_magnetic(points, prism, M)),
    )
    assert np.isnan(found[:, [0, 2]]).all()
    assert_near(found[:, [1, 3, 4, 5]], expected[:, [1, 3, 4, 5]], 1e-8)


def test_exact_and_projected_total_field():
    main = gm.field_vector(50_000, -30, 90)
    assert_allclose(main, [50_000 * 0.75**0.5, 0, 25_000], atol=1e-9)
    across = (0, [1e-3, 10_000], 0)
    assert_allclose(gm.total_field_anomaly(across, main), [1e-11, 990.195136], rtol=1e-7)
    assert_allclose(gm.total_field_anomaly((0, 10_000, 8), main, exact=False), 4)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: gm.Sphere(0, 0, -5, -1), "radius_m is -1"),
        (lambda: gm.Sphere(0, np.nan, -5, 1), "northing_m is nan"),
        (lambda: gm.Contact(0, 0, 5, 50), "Heights are upward"),
        (lambda: gm.Contact(0, 0, -5, -np.inf), "finite"),
        (lambda: gm.ThinSheet(0, 0, -5, 1, 0), "dip_deg"),
        (lambda: gm.Polygon(0, 0, [(0, 0), (1, 1), (1, 0), (0, 1)]), "0 and 2 cross"),
        (lambda: gm.Sphere(0, 0, -5, 1).magnetic(POINTS, (1, 2)), "found 2"),
        (lambda: gm.Sphere(0, 0, -5, 1).magnetic(POINTS, (1, 2, [3, 4])), "magnetization"),
        (lambda: gm.Sphere(0, 0, -5, 1).gravity(POINTS, 1, "gz"), "expected one of g_e"),
    ],
)
def test_bad_bodies_are_named(make, message):
    with pytest.raises(gm.InputError, match=message):
        make()
