import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from gmfield.web.decimate import min_max_rows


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
