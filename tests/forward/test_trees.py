import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import cdist

import gmfield as gm
from gmfield.forward.topography import Layer
from gmfield.forward.tree import PointTree

M = (0.9, -1.3, 2.5)
EAST, NORTH = 5e5 + 100.0 * np.arange(211), 7e6 + 160.0 * np.arange(93)
E, N = np.meshgrid(EAST, NORTH)
RANDOM = np.random.default_rng(3)
# Rugged and lopsided, with a cliff, and below height 0 in places.
TOP = (
    500
    + 600 * np.sin(E / 2100) * np.cos(N / 1700)
    + 400 * (E > 5.13e5)
    + RANDOM.normal(0, 20, E.shape)
)
WEIGHT = RANDOM.uniform(0.5, 1.5, E.shape)
DEM = xr.DataArray(TOP, {"northing": NORTH, "easting": EAST})
CELLS = (RANDOM.integers(0, 93, 12), RANDOM.integers(0, 211, 12))
POINTS = np.array([E[CELLS] + 17, N[CELLS] - 31, TOP[CELLS] + np.tile([0, 2, 120], 4)])
POINTS = np.c_[POINTS, [4.9e5, 7e6, -300], [5.1e5, 7.005e6, 9000]]


def direct(top, base, weight, curvature=True, inner_m=0, outer_m=np.inf):
    """g_z and b, summed prism by prism."""
    fields = []
    for point in POINTS.T:
        bottom = point[2] if base is None else base
        s = np.hypot(E - point[0], N - point[1])
        drop = curvature * s**2 / (6371e3 + np.sqrt(6371e3**2 - s**2))
        low, high = np.minimum(top, bottom) - drop, np.maximum(top, bottom) - drop
        used = (s >= inner_m) & (s < outer_m) & np.isfinite(top)
        prisms = np.stack([E - 50, E + 50, N - 80, N + 80, low, high], axis=2)[used]
        signed = (weight * np.sign(top - bottom))[used]
        b = gm.prism_magnetic(point, prisms, np.outer(M, signed))
        fields.append([gm.prism_gravity(point, prisms, signed), *b])
    return np.transpose(fields)


@pytest.mark.filterwarnings("ignore:.*under the top")
@pytest.mark.parametrize("curvature", [True, False])
def test_topography_matches_the_direct_sum(curvature):
    g_z, *b = direct(TOP, 0, 1, curvature)
    assert_allclose(gm.topography_gravity(POINTS, DEM, 2670, curvature), 2670 * g_z, atol=1e-3)
    assert_allclose(gm.topography_magnetic(POINTS, DEM, M, curvature), b, atol=0.02)


@pytest.mark.parametrize("ring", [(0, np.inf), (700, 6000), (4000, 12_000)])
@pytest.mark.parametrize(("tolerance", "curved"), [(1e-2, True), (1e-6, True), (1e-8, False)])
def test_rings_bottoms_weights_and_voids_within_the_tolerance(ring, tolerance, curved):
    top, bottom = TOP.copy(), 300 * np.sin(N / 3000)
    top[20:45, 30:77] = np.nan
    layer = Layer(EAST, NORTH, top, bottom, WEIGHT, tolerance)
    found = [layer.gravity(POINTS, curved, *ring), *layer.magnetic(POINTS, M, curved, *ring)]
    expected = direct(top, bottom, WEIGHT, curved, *ring)
    assert (np.abs(found - expected).max(axis=1) < tolerance * np.abs(expected).max(axis=1)).all()


@pytest.mark.parametrize("ring", [(0, np.inf), (450, 9000)])
def test_bottom_can_be_each_points_own_height(ring):
    top = np.maximum(TOP, 0)
    found = Layer(EAST, NORTH, top, None, 2670).gravity(POINTS, True, *ring)
    assert_allclose(found, direct(top, None, 2670, True, *ring)[0], atol=1e-3)


def test_curved_plateau_is_the_spherical_cap():
    axis = 500.0 * np.arange(-340, 341)
    dem = xr.DataArray(np.full((681, 681), 1000.0), {"northing": axis, "easting": axis})
    found = gm.topography_gravity((0, 0, 1000), dem, 2670, radius_m=166_735)
    # The slab, plus Bullard B. Upright prisms hold a little less than a cap that widens upward.
    assert found == pytest.approx(111.969 + 1.111, abs=0.02)


def test_grids_of_properties_follow_the_dem_however_it_is_ordered():
    points = POINTS[:, -1]
    expected = Layer(EAST, NORTH, TOP, 0, WEIGHT).gravity(points)
    flipped = DEM[::-1].T
    assert_array_equal(gm.topography_gravity(points, flipped, WEIGHT[::-1].T), expected)
    assert_array_equal(gm.topography_gravity(points, flipped, DEM.copy(data=WEIGHT)), expected)
    parts = [(WEIGHT, 0, 0), (0, 0, 2 - WEIGHT), (0, 1, 0)]
    expected = np.sum([gm.topography_magnetic(points, DEM, part) for part in parts], axis=0)
    assert_allclose(gm.topography_magnetic(points, DEM, (WEIGHT, 1, 2 - WEIGHT)), expected)


def test_blanks_and_buried_sensors_are_announced():
    with pytest.warns(UserWarning, match="93 blank cells"):
        gm.topography_gravity(POINTS, DEM.where(DEM.easting > EAST[0]), 2670)
    with pytest.warns(UserWarning, match="1 points are under"):
        gm.topography_magnetic((EAST[3], NORTH[5], TOP[5, 3] + np.array([-1, 1])), DEM, M)


@pytest.mark.parametrize(
    ("points", "dem", "density", "message"),
    [
        (POINTS, TOP, 1, "dem: found ndarray"),
        (POINTS, DEM[:, [0, 1, 3]], 1, "even steps"),
        (POINTS, DEM[:1], 1, "two or more"),
        (POINTS, DEM.where(DEM > 0, -32768), 1, "-32768 m"),
        (POINTS, DEM, WEIGHT.T, "density: found shape"),
        (POINTS, DEM, DEM[1:], "not on the DEM's cells"),
        (POINTS, DEM, np.nan, "density is NaN"),
        ((-118.1, 34.3, 900), DEM, 1, "km from the DEM"),
    ],
)
def test_bad_topography_is_named(points, dem, density, message):
    with pytest.raises(gm.InputError, match=message):
        gm.topography_gravity(points, dem, density)


@pytest.mark.parametrize("tolerance", [1e-2, 1e-4, 1e-8])
@pytest.mark.parametrize("size", [(9000, 5000, 0), (9000, 5000, 60), (9000, 0, 0), (900, 900, 900)])
def test_point_tree_and_its_transpose_within_the_tolerance(size, tolerance):
    random = np.random.default_rng(4)
    points = random.uniform(size=(3001, 3)) ** 2 * size
    sources = random.uniform(size=(2002, 3)) * size - [0, 0, 40]
    sources[:300] = sources[0]
    tree, matrix = PointTree(points.T, sources.T, tolerance), 1 / cdist(points, sources)
    for fast, exact in ((tree, matrix), (tree.T, matrix.T)):
        count = exact.shape[1]
        for q in (random.normal(size=count), np.arange(count) == 777):
            assert (np.abs(fast @ q - exact @ q) < tolerance * (exact @ np.abs(q))).all()


def test_point_tree_with_nothing_in_it_or_a_source_on_a_point():
    assert PointTree(([1, 2], 0, 0), ([], [], [])).matvec([]).tolist() == [0, 0]
    for strengths in ([1, 0], [0, 1]):
        with pytest.raises(gm.InputError, match="lies on a point"):
            PointTree((1, 0, 0), (2 - np.array(strengths), 0, 0)) @ strengths
