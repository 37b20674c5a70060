import _thread
import itertools
import threading

import harmonica
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from gmfield import (
    InputError,
    PrismSensitivity,
    dipole_magnetic,
    point_gravity,
    prism_gravity,
    prism_magnetic,
)

LOPSIDED = [-30, 10, 5, 75, -40, -15]
CENTRE = np.array([-10, 40, -27.5])
VECTOR = ("g_e", "g_n", "g_z")
TENSOR = ("g_ee", "g_nn", "g_zz", "g_en", "g_ez", "g_nz")
M = (0.7, -1.1, 2.3)


def assert_near(found, expected, fraction=1e-9):
    assert_allclose(found, expected, rtol=0, atol=fraction * np.nanmax(np.abs(expected)))


def scattered(prisms, points):
    random = np.random.default_rng(1)
    low = random.uniform(-3000, 3000, (prisms, 3))
    bounds = np.stack([low, low + random.uniform(1, 400, low.shape)], axis=2).reshape(-1, 6)
    return tuple(random.uniform(-3000, 3000, (3, points))), bounds, random.normal(size=(3, prisms))


def awkward_places():
    """Faces, edges, corners, inside, and in line with each."""
    bounds = np.reshape(LOPSIDED, (3, 2))
    places = [(a - 9, a, a + 1e-3, 0.3 * a + 0.7 * b, b, b + 4) for a, b in bounds]
    return tuple(np.array(list(itertools.product(*places))).T.copy())


def peer_gravity(points, prisms, density, fields):
    return [harmonica.prism_gravity(points, prisms, density, f, parallel=False) for f in fields]


@pytest.mark.filterwarnings("ignore:Found observation point")
@pytest.mark.parametrize(
    "case", [scattered(61, 301), (awkward_places(), np.array([LOPSIDED], float), np.c_[[*M]])]
)
def test_agrees_with_harmonica(case):
    points, prisms, strengths = case
    for name, fields in (("vector", VECTOR), ("tensor", TENSOR)):
        expected = peer_gravity(points, prisms, strengths[0], fields)
        assert_near(prism_gravity(points, prisms, strengths[0], name), expected)
        assert_near([prism_gravity(points, prisms, strengths[0], f) for f in fields], expected)
    expected = np.array(harmonica.prism_magnetic(points, prisms, strengths, "b", parallel=False))
    known = np.isfinite(expected)  # it has no answer inside
    assert_near(np.array(prism_magnetic(points, prisms, strengths))[known], expected[known])


def test_laplace_outside_and_poisson_inside():
    points = np.array([[0, 20, -20], [-29, 74, -39], [0, 20, -15], [50, 0, 3], [900, 0, 0]]).T
    trace = sum(prism_gravity(points, LOPSIDED, 1000, "tensor")[:3])
    assert_allclose(trace / (4 * np.pi * 66.743), [-1, -1, 0, 0, 0], atol=1e-14)


def test_tensor_is_the_gradient_of_the_vector_inside_and_out():
    points, step = np.array([[0, 20, -20], [40, -7, 3], [700, 300, 200]]).T, 1e-2
    ee, nn, zz, en, ez, nz = prism_gravity(points, LOPSIDED, 1000, "tensor", rotation_deg=25)
    for shift, row in zip(
        np.diag([step, step, -step]), [(ee, en, ez), (en, nn, nz), (ez, nz, zz)], strict=True
    ):
        ahead, behind = (
            np.array(prism_gravity(points + s[:, None], LOPSIDED, 1000, "vector", rotation_deg=25))
            for s in (shift, -shift)
        )
        assert_allclose(1e4 * (ahead - behind) / (2 * step), row, rtol=1e-5)


def test_normal_b_is_continuous_through_a_face_and_tangential_b_jumps():
    inside, on = np.transpose(prism_magnetic((0, 20, [-15 - 1e-9, -15]), LOPSIDED, M))
    assert_allclose(inside - on, 400 * np.pi * np.array([M[0], M[1], 0]), atol=1e-5)


def test_magnetic_field_on_an_edge_is_nan():
    assert np.isnan(prism_magnetic((10, 75, [-20, -15]), LOPSIDED, M)).all()


@pytest.mark.parametrize("widths", [1e5, 1e7])
def test_far_away_it_is_a_point(widths):
    point, volume = CENTRE + 70 * widths * np.array([0.3, -0.5, 0.8]), 40 * 70 * 25
    for field in ("g_z", "vector", "tensor"):
        expected = point_gravity(point, CENTRE, volume, field)
        assert_near(prism_gravity(point, LOPSIDED, 1, field), expected, 1e-10)
    expected = dipole_magnetic(point, CENTRE, volume * np.array(M))
    assert_near(prism_magnetic(point, LOPSIDED, M), expected, 1e-10)


@pytest.mark.parametrize("half", [(20, 35, 12), (50, 2, 2), (2, 50, 50), (3, 3, 50)])
def test_every_distance_matches_quadrature(half):
    """Each point is judged by its own field, on both sides of the change to the expansion."""
    nodes, weights = np.polynomial.legendre.leggauss(12)
    masses = np.einsum("i,j,k", weights, weights, weights) * np.prod(half)
    sources = np.meshgrid(*np.outer(half, nodes), indexing="ij")
    directions = np.hstack([np.eye(3), np.random.default_rng(2).normal(size=(3, 20))])
    directions *= np.linalg.norm(half) / np.linalg.norm(directions, axis=0)
    points = directions[..., None] * [3, 11.99, 12.01, 30, 1000]
    for field in ("vector", "tensor"):
        expected = np.array(point_gravity(points, sources, masses, field))
        found = prism_gravity(points, np.outer(half, [-1, 1]).ravel(), 1, field)
        assert (np.abs(found - expected) / np.linalg.norm(expected, axis=0)).max() < 1e-9


def test_rotation_is_clockwise_and_leaves_the_magnetisation_alone():
    points, *_ = scattered(0, 50)
    points = np.array(points) * [[0.3], [0.3], [0.02]]
    sin, cos = np.sin(np.radians(30)), np.cos(np.radians(30))
    turn = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])  # takes north to 30° east of it
    local = turn.T @ (points - CENTRE[:, None]) + CENTRE[:, None]
    expected = turn @ prism_magnetic(local, LOPSIDED, turn.T @ M)
    assert_near(prism_magnetic(points, LOPSIDED, M, rotation_deg=30), expected)
    quarter = prism_gravity(points, [-45, 25, 20, 60, -40, -15], 1, "vector")
    assert_near(prism_gravity(points, LOPSIDED, 1, "vector", rotation_deg=[90]), quarter)


@pytest.mark.parametrize(("count", "size"), [(7, 601), (5003, 3)])
@pytest.mark.parametrize("field", ["g_z", "tensor", "b", "delta_t"])
def test_sensitivity_matrix_and_products_agree_with_the_forward_model(count, size, field):
    points, prisms, vectors = scattered(count, size)
    model, turned = vectors[0], {"rotation_deg": 40 * vectors[1]}
    vectors = M if field == "delta_t" else vectors
    a = PrismSensitivity(
        points, prisms, field, magnetization=vectors, main_field=(0, 3, -4), **turned
    )
    if field in ("g_z", "tensor"):
        expected = np.ravel(prism_gravity(points, prisms, model, field, **turned))
    else:
        b = prism_magnetic(points, prisms, [part * model for part in vectors], **turned)
        expected = np.ravel(b) if field == "b" else 0.6 * b[1] - 0.8 * b[2]
    assert_near(a @ model, expected, 1e-12)
    assert_near(a.matrix() @ model, expected, 1e-12)
    assert_near(a.T @ expected, a.matrix().T @ expected, 1e-12)


def test_any_array_layout_gives_the_same_answer():
    grid = np.arange(72).reshape(3, 4, 6)[:, ::-1, ::2]
    prisms = np.asfortranarray([LOPSIDED, np.add(LOPSIDED, 100)], dtype=">i4")
    expected = prism_gravity(grid.astype(float).copy(), prisms.tolist(), [1.0, 3.0])
    assert expected.shape == (4, 3)
    assert_array_equal(prism_gravity(grid, prisms, np.arange(1, 5)[::2]), expected)
    assert prism_gravity(([], [], []), prisms, 1).shape == (0,)
    assert prism_magnetic((0, 0, 0), [], M) == (0, 0, 0)


def test_progress_rises_to_one_and_ctrl_c_stops_a_long_call():
    seen = []
    prism_gravity(*scattered(2000, 2000)[:2], 1, progress=seen.append)
    assert seen == sorted(seen) and seen[-1] == 1
    long_job = scattered(50_000, 50_000)
    seen.clear()

    def press_ctrl_c(fraction):
        seen.append(fraction)
        if len(seen) == 1:
            threading.Thread(target=_thread.interrupt_main).start()

    with pytest.raises(KeyboardInterrupt):
        prism_magnetic(*long_job, progress=press_ctrl_c)
    assert max(seen) < 0.1


def test_prism_with_no_volume_has_no_field():
    assert abs(prism_gravity(([0, 5], 0, 0), [0, 0, 0, 0, 0, 0], 2670)).max() < 1e-15


@pytest.mark.parametrize(
    ("coordinates", "prisms", "density", "message"),
    [
        (([0, 1], [0, 1, 2], 0), LOPSIDED, 1, r"easting \(2,\), northing \(3,\)"),
        ((0, [1, np.nan], 0), LOPSIDED, 1, r"northing is NaN or infinite at index \[1\]"),
        ((0, 0, -1e32), LOPSIDED, 1, "upward reaches 1e"),
        (5, LOPSIDED, 1, "coordinates: found 5"),
        ((0, 0, 0), [1, 0, 0, 1, 0, 1], 1, "Prism 0"),
        ((0, 0, 0), LOPSIDED[:5], 1, "found shape"),
        ((0, 0, 0), LOPSIDED, [1, 2], "2 densities for 1 prisms"),
    ],
)
def test_bad_arguments_are_named(coordinates, prisms, density, message):
    with pytest.raises(InputError, match=message):
        prism_gravity(coordinates, prisms, density)
