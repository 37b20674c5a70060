"""The scan on the published three-layer test. benchmarks/boundary_scan.py repeats it many times."""

import numpy as np
import pytest
from scipy.optimize import nnls

import gmfield as gm
from benchmarks.three_layers import BODIES, FIELD_DEG, OPTIONS, POINTS, anomaly, scan_top

# Every second point each way, on blocks of twice the size, is quick.
SPARSE = np.ravel(np.arange(47 * 47).reshape(47, 47)[::2, ::2])


def sparse_scan(**options):
    data = anomaly(BODIES, (0.16,), (-1800, -5000), seed=3)[SPARSE]
    options = OPTIONS | {"cell_m": 2300, "boundaries_m": (-1500, -5000)} | options
    return gm.scan_boundary(np.array(POINTS)[:, SPARSE], data, **options)


@pytest.mark.parametrize("shift_cells", [0, 0.43])
def test_range_holds_the_top_of_three_layers(shift_cells):
    data = anomaly(BODIES + shift_cells, seed=7)
    scan = scan_top(data, -1500, heights_m=(-1400, -2600, -3800))
    assert -1500 > scan.highest_m > -1800 > scan.uniform.lowest_m > scan.lowest_m == -3800
    assert scan.warnings == []
    larger = max(scan.uniform.bodies, key=lambda body: body.length_m)
    assert (larger.width_m, larger.length_m) == pytest.approx((5750, 9200), rel=0.02)
    assert larger.easting_m == pytest.approx(1150 * (5.5 + shift_cells), abs=50)
    assert (
        np.abs(np.subtract(larger.values, (0.16, 0, 0.16))) < 3 * np.array(larger.values_sd)
    ).all()


def test_default_trials_go_on_down_until_one_does_not_fit():
    scan = sparse_scan(boundaries_m=(-1000, -5000))
    assert scan.allowed_misfit < scan.bounded[-1]
    assert scan.highest_m > -1800 > scan.lowest_m >= scan.heights_m[-1]


def test_no_depth_is_ruled_out_that_an_exact_solver_can_fit():
    # A sharp peak in a quiet map, which a regularised model fits poorly.
    points = np.array(POINTS)[:, SPARSE]
    data = anomaly(np.array([[9, 10, 9, 11]]), (20,), (-1800, -5000), seed=0)[SPARSE]
    options = OPTIONS | {"cell_m": 2300, "background": 0, "heights_m": (-1500, -1800, -2100)}
    scan = gm.scan_boundary(points, data, boundaries_m=(-1500, -5000), **options)
    along, exact = gm.field_vector(1, *FIELD_DEG), []
    for height_m in scan.heights_m:
        blocks = gm.Mesh(0, 0, 1150, 20, 20, (height_m, -5000)).blocks(*np.indices((1, 20, 20)))
        matrix = np.transpose([np.dot(along, gm.prism_magnetic(points, b, along)) for b in blocks])
        exact.append(nnls(matrix, data)[1] / 0.5 / np.sqrt(len(data)))
    assert scan.bounded == pytest.approx(exact, rel=0.05)
    assert exact[1] < scan.allowed_misfit < exact[2] and scan.lowest_m == -2100


def test_bounds_of_the_wrong_sign_give_no_greatest_depth():
    scan = sparse_scan(bounds=(-np.inf, 0), heights_m=(-1000, -2000, -4000))
    assert scan.lowest_m is None and "sign of the bounds" in scan.warnings[0]


def test_an_understated_error_is_said_and_does_not_rule_out_the_top():
    scan = sparse_scan(error=0.35, heights_m=np.linspace(-600, -3800, 9))
    assert scan.lowest_m < -1800 and "times the" in " ".join(scan.warnings)


@pytest.mark.parametrize("trials_done", [2, 4])
def test_a_cancel_among_the_trials_or_the_bodies_keeps_the_curves(trials_done):
    seen = []
    scan = sparse_scan(
        heights_m=(-1000, -1500, -2000, -4000),
        progress=seen.append,
        cancel=lambda: len(seen) == trials_done,
    )
    assert scan.cancelled and len(scan.bounded) == trials_done and scan.highest_m is None
    assert scan.depth_range() == ("at most 4000 m" if trials_done == 4 else "not bounded")
