import numpy as np
import pytest
from numpy.testing import assert_array_equal

from gmfield.store.edits import Selection
from gmfield.store.frames import count_distinct, load_frame
from tests.surveys import add_series, at


@pytest.mark.parametrize("kind", ["magnetic", "gravity"])
def test_every_column_type_survives_storage(store, kind):
    columns = {
        "time": np.array(["2024-03-15T23:59:59.123456789", "NaT"], dtype="datetime64[ns]"),
        "value": np.array([0.1 + 0.2, np.nan]),
        "station": np.array(["Пункт'; DROP TABLE series", ""]),
        "line": np.array(["007", "12"]),
        "flag_odd": np.array([True, False]),
    }
    stored = store.series.columns(add_series(store, kind, **columns))
    for name, values in columns.items():
        assert_array_equal(stored[name], values)


def test_columns_that_come_and_go_are_filled_as_missing(store):
    series_id = add_series(store, "magnetic", time=at([0]), field_nt=[1.0])
    store.series.append(series_id, {"time": at([1]), "signal": np.array([7]), "flag_x": [True]})
    frame = load_frame(store, "magnetic")
    assert_array_equal(frame["field_nt"], [1.0, np.nan])
    assert_array_equal(frame["signal"], [np.nan, 7.0])
    assert frame["flag_x"].tolist() == [False, True]
    assert frame["line"].tolist() == ["", ""]


def test_empty_survey_gives_an_empty_frame(store):
    frame = load_frame(store, "gravity")
    assert frame.empty
    assert {"time", "station", "instrument", "flag_rejected"} <= set(frame)


def test_overlapping_dump_adds_only_its_new_rows(store):
    add_series(store, "magnetic", time=at([0, 1, 1]), field_nt=[1.0, 2.0, 2.0])
    add_series(store, "magnetic", time=at([1, 1, 1, 2]), field_nt=[2.0, 2.0, 2.0, 3.0])
    assert load_frame(store, "magnetic")["field_nt"].tolist() == [1, 2, 2, 2, 3]
    assert count_distinct(store, 2) == 2


def test_equal_values_that_lost_their_time_are_not_taken_for_repeats(store):
    add_series(store, "magnetic", time=at([0, np.nan, 9]), field_nt=[1.0, 5.0, 2.0])
    add_series(store, "magnetic", time=at([3, np.nan, 4]), field_nt=[7.0, 5.0, 8.0])
    add_series(store, "magnetic", time=at([0, np.nan, 9]), field_nt=[1.0, 5.0, 2.0])
    assert load_frame(store, "magnetic")["field_nt"].tolist() == [1, 5, 2, 7, 5, 8]


def test_without_a_clock_a_copied_stretch_is_a_repeat_but_a_lone_equal_row_is_not(store):
    add_series(store, "magnetic", easting_m=[0, 1, 2], field_nt=[10, 11, 12])
    add_series(store, "magnetic", easting_m=[1, 2, 3, 0, 4], field_nt=[11, 12, 13, 10, 14])
    assert load_frame(store, "magnetic")["field_nt"].tolist() == [10, 11, 12, 13, 10, 14]


def test_rover_and_base_never_hide_each_other(store):
    for role in ("rover", "base"):
        add_series(store, "magnetic", role, time=at([0]), field_nt=[1.0])
    assert len(load_frame(store, "magnetic")) == 2


def test_edits_apply_in_order_and_undo(store):
    add_series(store, "gravity", time=at([0, 60, 120]), station=["1", "2", "1"])
    store.edits.add("rename_station", Selection(station="1"), "harbour base")
    store.edits.add("retime", Selection(kind="gravity"), 3600)
    store.edits.add(
        "reject", Selection(station="harbour base", start_ns=at(3700).astype(int).item())
    )
    frame = load_frame(store, "gravity")
    assert frame["station"].tolist() == ["harbour base", "2", "harbour base"]
    assert_array_equal(frame["time"], at([3600, 3660, 3720]))
    assert frame["flag_rejected"].tolist() == [False, False, True]
    store.edits.undo()
    assert not load_frame(store, "gravity")["flag_rejected"].any()
