import numpy as np
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from gmfield.web.decimate import min_max_rows, pauses
from gmfield.web.pictures import coarsened


@given(st.integers(3, 5000), st.integers(1, 60), st.integers(0, 2**32))
def test_a_spike_either_way_and_a_gap_survive_anywhere(count, bins, seed):
    random = np.random.default_rng(seed)
    values = random.normal(size=count)
    planted = random.choice(count, 3, replace=False)
    values[planted] = 99, -99, np.nan
    rows = min_max_rows(values, bins)
    assert {0, count - 1, *planted} <= set(rows)
    assert len(rows) <= 2 * bins + 3
    assert (np.diff(rows) > 0).all()


def test_a_small_spike_on_a_large_trend_survives():
    values = np.linspace(0, 1000, 1_000_003)
    values[123_457] += 2
    assert 123_457 in min_max_rows(values, 1000)


def test_short_and_empty_series_are_left_whole():
    assert min_max_rows(np.ones(7), 4).tolist() == list(range(7))
    assert len(min_max_rows(np.empty(0), 4)) == 0


def test_a_coarsened_map_keeps_a_one_node_peak_in_its_place():
    values = np.zeros((101, 53))
    values[100, 7], values[31, 52] = 9, -4
    grid = xr.DataArray(values, {"northing": 2.0 * np.arange(101), "easting": np.arange(53.0)})
    coarse = coarsened(grid, 20)
    assert max(coarse.shape) <= 20
    assert coarse.sel(northing=200, easting=7, method="nearest") == 9
    assert coarse.sel(northing=62, easting=52, method="nearest") == -4


def test_a_pause_breaks_the_line_and_thinning_does_not():
    time = np.r_[0:5000, 9000:14_000].astype(float)
    rows = min_max_rows(np.sin(time), 100)
    (after,) = pauses(time, rows)
    assert time[rows[after - 1]] < 5000 < time[rows[after]]
