import numpy as np
import pytest
from numpy.testing import assert_allclose

import gmfield
from gmfield.survey.exporting import result_table
from gmfield.survey.magnetic.summary import magnetic_summary
from tests.flights import Flight
from tests.surveys import add_series, at


def variation(seconds):
    return 10 * np.sin(np.asarray(seconds) / 3000)


def add(store, role, seconds, level_nt, **columns):
    add_series(
        store, "magnetic", role, time=at(seconds), field_nt=level_nt + variation(seconds), **columns
    )


def spread(store):
    corrected = result_table(store, "readings")["corrected_nt"]
    assert corrected.notna().all()
    return np.ptp(corrected)


def test_an_observatory_fills_the_gap_in_a_base(store):
    add(store, "base", np.r_[0:2000:5, 5000:7000:5], 52_000)
    add(store, "base", np.arange(-600, 8000, 60), 48_123)
    add(store, "rover", np.arange(10, 6900, 7), 51_000)
    assert spread(store) < 0.01
    assert magnetic_summary(store)["datum_nt"] == pytest.approx(52_005, abs=5)


def test_bases_blend_by_distance(store):
    seconds = np.arange(0.0, 1000, 10)
    for east, size in ((0, 1), (3000, 4)):
        places = {"easting_m": np.full(100, east), "northing_m": np.zeros(100)}
        add_series(
            store,
            "magnetic",
            "base",
            time=at(seconds),
            field_nt=5e4 + size * (seconds - 495) / 100,
            **places,
        )
    add_series(
        store, "magnetic", time=at([995 - 100]), field_nt=[5e4], easting_m=[1000], northing_m=[0]
    )
    store.settings.set("magnetic.bases", "blend")
    assert result_table(store, "readings")["diurnal_nt"][0] == pytest.approx(4 * (0.8 + 0.2 * 4))


@pytest.mark.parametrize(("step_nt", "said"), [(400, False), (12, True)])
def test_a_base_that_moves_keeps_one_datum(store, step_nt, said):
    add(store, "base", np.arange(0, 4650, 5), 52_000)
    add(store, "base", np.arange(4800, 9000, 5), 52_000 + step_nt)
    add(store, "rover", np.arange(10, 8900, 7), 51_000)
    if said:
        store.settings.set("magnetic.base_move.lunch", str(at(4700))[:19])
    assert spread(store) < 0.05
    assert any("moved" in note for note in magnetic_summary(store)["notes"])


def test_a_base_left_in_place_keeps_the_change_between_days(store):
    for start_s, change_nt in ((0, 0), (86_400, 40)):
        add(store, "base", start_s + np.arange(0, 3000, 5), 52_000 + change_nt)
        add(store, "rover", start_s + np.arange(10, 2900, 7), 51_000 + change_nt)
    assert spread(store) < 0.01


def test_smoothing_quietens_the_base(store):
    seconds = np.arange(3000.0)
    add(store, "base", seconds, 52_000 + np.random.default_rng(0).normal(0, 0.5, 3000))
    add(store, "rover", seconds[100:-100], 51_000)
    store.settings.set("magnetic.base_smooth_s", 100)
    assert spread(store) < 0.35


def test_control_point_in_place_of_a_base(store):
    seconds = np.arange(0.0, 3601, 60)
    names = np.where(seconds % 600 == 0, "CP", seconds.astype(str))
    add(store, "rover", seconds, 51_000, station=names)
    store.settings.set("magnetic.control_point", "CP")
    assert spread(store) < 0.06


def test_what_the_instrument_corrected_is_not_corrected_again(store):
    add(store, "base", np.arange(0, 3000, 5), 52_000)
    done = {"instrument_corrected_nt": [51_000, 51_001, 51_002.0]}
    add_series(
        store, "magnetic", time=at([100, 2000, 9000]), field_nt=[51_000, 51_001, 51_010], **done
    )
    assert_allclose(result_table(store, "readings")["corrected_nt"], [51_000, 51_001, 51_002])


@pytest.mark.parametrize("hours", [0, -3, 1])
def test_clocks_whole_hours_apart(store, hours):
    flight = Flight(lines=40, ties=0, depth_m=150)
    flight.moments *= 0.1
    flight.truth_nt *= 0.1
    flight.base_s = np.arange(-20_000.0, 30_000)
    flight.variation_nt = np.cumsum(flight.random.normal(0, 0.15, len(flight.base_s)))
    add_series(store, "magnetic", **flight.columns())
    add_series(
        store,
        "magnetic",
        "base",
        time=at(flight.base_s - 3600 * hours),
        field_nt=5e4 + flight.variation_nt,
    )
    notes = " ".join(magnetic_summary(store)["notes"])
    assert f"with {hours:+d} h on the base" in notes if hours else "hours apart" not in notes


def test_cerritos_base_spikes_do_not_reach_the_result(shared, cli, tmp_path):
    cli(
        "import",
        tmp_path / "c.gmf",
        *(shared / "fieldfiles/magnetics/survey-cerritos").glob("*estaciones*"),
    )
    survey = gmfield.Survey(tmp_path / "c.gmf")

    def roughness():
        table = survey.readings()
        return table["diurnal_nt"].groupby(table["time_utc"].dt.date).diff().abs().max()

    despiked = roughness()
    survey.set({"magnetic.despike_base": False})
    assert despiked < 0.5 * roughness()
