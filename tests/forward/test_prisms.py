import itertools

import harmonica
import numpy as np
import pytest
from numpy.testing import assert_allclose

from gmfield import InputError, prism_gravity

LOPSIDED = [-30, 10, 5, 75, -40, -15]


def test_scattered_prisms_agree_with_harmonica():
    random = np.random.default_rng(1)
    low = random.uniform(-3000, 3000, (60, 3))
    prisms = np.stack([low, low + random.uniform(1, 400, (60, 3))], axis=2).reshape(-1, 6)
    density = random.uniform(-500, 900, 60)
    points = tuple(random.uniform(-3000, 3000, (3, 7, 11)))
    expected = harmonica.prism_gravity(points, prisms, density, field="g_z")
    found = prism_gravity(points, prisms, density)
    assert_allclose(found, expected, rtol=0, atol=1e-9 * np.abs(expected).max())


def test_faces_edges_corners_inside_and_in_line_with_them():
    places = [
        (a - 9, a, a + 1e-9, 0.3 * a + 0.7 * b, b, b + 4) for a, b in np.reshape(LOPSIDED, (3, 2))
    ]
    points = tuple(np.array(list(itertools.product(*places))).T)
    expected = harmonica.prism_gravity(points, LOPSIDED, 2670, field="g_z")
    found = prism_gravity(points, LOPSIDED, 2670)
    assert_allclose(found, expected, rtol=0, atol=1e-9 * np.abs(expected).max())


def test_far_away_it_is_a_point_mass():
    offset = np.array([3e6, -5e6, 4e6])
    expected = 6.6743e-6 * 2670 * 40 * 70 * 25 * offset[2] / np.linalg.norm(offset) ** 3
    found = prism_gravity(offset + np.array([-10, 40, -27.5]), LOPSIDED, 2670)
    assert found == pytest.approx(expected, rel=1e-9, abs=0)


def test_prism_with_no_volume_has_no_field():
    assert abs(prism_gravity(([0, 5], 0, 0), [0, 0, 0, 0, 0, 0], 2670)).max() < 1e-15


@pytest.mark.parametrize(
    ("coordinates", "prisms", "density", "message"),
    [
        (([0, 1], [0, 1, 2], 0), LOPSIDED, 1, r"easting \(2,\), northing \(3,\)"),
        ((0, [1, np.nan], 0), LOPSIDED, 1, r"northing is NaN or infinite at index \[1\]"),
        ((0, 0, 0), [1, 0, 0, 1, 0, 1], 1, "Prism 0"),
        ((0, 0, 0), LOPSIDED[:5], 1, "found shape"),
        ((0, 0, 0), LOPSIDED, [1, 2], "2 densities for 1 prisms"),
    ],
)
def test_bad_arguments_are_named(coordinates, prisms, density, message):
    with pytest.raises(InputError, match=message):
        prism_gravity(coordinates, prisms, density)
