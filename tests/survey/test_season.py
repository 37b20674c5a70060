"""A season is processed in parts that are saved. It must give what processing it whole gives."""

import shutil

import numpy as np
import pandas as pd
import pytest
from fastapi.testclient import TestClient
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

from firmware_io.files.unpacking import field_files
from gmfield.errors import InputError
from gmfield.plain import plain
from gmfield.store.edits import Selection
from gmfield.store.store import Store
from gmfield.survey import derived, positions, targets
from gmfield.survey.checks import check_survey, remeasure_table
from gmfield.survey.exporting import export_table, result_table
from gmfield.survey.magnetic import checking, geometry, parts
from gmfield.survey.magnetic.pipeline import magnetic_result
from gmfield.survey.magnetic.summary import magnetic_summary
from gmfield.survey.maps import survey_grid
from gmfield.survey.planning import keep_plan
from gmfield.survey.progress import reporting_to
from gmfield.tables import cells
from gmfield.web.app import create_app
from tests.flights import CRS_CODE, Flight
from tests.surveys import add_series, at

DAY = np.timedelta64(1, "D")
META = {"crs": CRS_CODE}


@pytest.fixture(autouse=True)
def small_parts(monkeypatch):
    monkeypatch.setattr(parts, "LEAST_ROWS", 300)


def days_of(flight):
    """Four lines a day, then the ties; as columns for the rover and for the base."""
    columns = flight.columns() | {"line": flight.line.astype(str)}
    base_nt = 51_000 + flight.variation_nt + flight.base_error_nt
    for day in range(4):
        rows = flight.line // 4 == day
        rover = {name: values[rows] for name, values in columns.items()}
        base = {"time": at(flight.base_s) + day * DAY, "field_nt": base_nt}
        yield rover | {"time": rover["time"] + day * DAY}, base


def add_day(store, rover, base):
    add_series(store, "magnetic", meta=META, **rover)
    add_series(store, "magnetic", "base", **base)


def season(store, flight=None):
    for day in days_of(flight or Flight()):
        add_day(store, *day)
    return store


def reopened(store):
    """As a new command would find it."""
    derived._held.clear()
    store.results = None, {}
    return store


def outcome(store):
    tables = [result_table(store, name) for name in ("readings", "crossovers")]
    return tables, plain(check_survey(store)), magnetic_summary(store)


def assert_as_whole(store, monkeypatch):
    assert len(magnetic_result(store).readings.parts) == 4
    (tables, _, summary), grid = outcome(store), survey_grid(store)
    monkeypatch.setattr(parts, "LEAST_ROWS", 10**9)
    assert len(magnetic_result(reopened(store)).readings.parts) == 1
    whole, _, whole_summary = outcome(store)
    for found, expected in zip(tables, whole, strict=True):
        assert_frame_equal(found, expected, rtol=0, atol=1e-7)
    assert summary["flags"] == whole_summary["flags"]
    assert_allclose(grid, survey_grid(store), atol=1e-5)
    return tables


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"level": "smooth", "heading": True, "microlevel": True},
        {"lag_s": "auto", "offset_right_m": 0.5, "low_pass_hz": 0.4},
        {"datum_nt": "daily", "bases": "blend", "base_interpolation": "nearest"},
    ],
)
def test_parts_give_what_the_whole_gives(store, monkeypatch, settings):
    flight = Flight(seed=3)
    flight.truth_nt = np.interp(flight.seconds - 0.8, flight.seconds, flight.truth_nt)
    flight.error_nt += np.sin(flight.line * 2.0) * 3
    flight.error_nt[np.flatnonzero(flight.part(5))[40]] += 80
    season(store, flight).settings.update({f"magnetic.{k}": v for k, v in settings.items()})
    readings, crossovers = assert_as_whole(store, monkeypatch)
    assert len(crossovers) == 36
    assert (readings["flags"] == "spike").sum() == 1


def test_levelling_on_thinned_lines_is_as_good(store, monkeypatch):
    monkeypatch.setattr(geometry, "_MOST_COMPARED", 0)
    monkeypatch.setattr(geometry, "_LEAST_ON_LINE", 100)
    flight = Flight(seed=4)
    flight.error_nt += np.sin(flight.line * 2.0) * 30 + flight.along / 100
    season(store, flight).settings.update({"magnetic.level": "trend"})
    # Against the truth, since two stiffnesses may predict the crossings about equally well.
    truth_nt = flight.truth_nt[flight.line >= 0]
    thinned_nt = np.std(magnetic_result(store).best_nt - truth_nt)
    monkeypatch.setattr(parts, "LEAST_ROWS", 10**9)
    whole_nt = np.std(magnetic_result(reopened(store)).best_nt - truth_nt)
    assert thinned_nt != whole_nt
    assert thinned_nt == pytest.approx(whole_nt, rel=0.01)
    assert thinned_nt < 0.1 * np.std(flight.error_nt)


def test_one_long_file_with_its_own_track_and_a_repeated_dump(store, monkeypatch):
    monkeypatch.setattr(positions, "_LONG_TRACK_ROWS", 1000)
    days = list(days_of(Flight()))
    rover = {name: np.concatenate([day[name] for day, _ in days]) for name in days[0][0]}
    track = {name: rover.pop(name) for name in ("easting_m", "northing_m", "height_m")}
    add_series(store, "fixes", "positions", meta=META, time=rover["time"], **track)
    count = len(rover["time"])
    add_series(store, "magnetic", **rover)
    add_series(store, "magnetic", **{name: values[1500:2900] for name, values in rover.items()})
    for _, base in days:
        add_series(store, "magnetic", "base", **base)
    readings, _ = assert_as_whole(store, monkeypatch)
    assert len(readings) == readings["anomaly_nt"].count() == count


def test_unnamed_lines_are_numbered_through_the_season(store):
    for rover, base in days_of(Flight()):
        del rover["line"]
        add_day(store, rover, base)
    names = [f"L{n}" for n in range(1, 13)] + ["T1", "T2", "T3"]
    assert result_table(store, "lines")["line"].tolist() == names
    assert [name for name in result_table(store, "readings")["line"].unique() if name] == names


@pytest.fixture
def redone(monkeypatch):
    """Run a change, and give the days that were then cleaned again and those checked again."""
    cleaned, checked = [], []

    def spy(module, name, days, rover_of):
        real = getattr(module, name)

        def noting(first, *rest):
            days.append(int((rover_of(first)["time"].min() - at(0)) // DAY))
            return real(first, *rest)

        monkeypatch.setattr(module, name, noting)

    spy(parts, "cleaned", cleaned, lambda rover: rover)
    spy(checking, "_packed", checked, lambda data: data.rover)

    def after(store, change):
        check_survey(store)
        del cleaned[:], checked[:]
        change()
        check_survey(reopened(store))
        return cleaned, checked

    return after


def test_a_new_day_or_an_edit_redoes_only_its_own_day(store, redone):
    *earlier, last = days_of(Flight())
    for day in earlier:
        add_day(store, *day)
    assert redone(store, lambda: None) == ([], [])
    # Its base is stronger, which moves the datum of every day.
    base = last[1] | {"field_nt": last[1]["field_nt"] + 7}
    assert redone(store, lambda: add_day(store, last[0], base)) == ([3], [3])
    assert redone(store, lambda: store.edits.add("reject", Selection(line="5"))) == ([1], [1])
    noon_ns = int((at(0) + 2 * DAY).astype(np.int64))
    span = Selection(role="rover", start_ns=noon_ns, end_ns=noon_ns + 1500 * 10**9)
    assert redone(store, lambda: store.edits.add("reject", span)) == ([2], [2])
    assert redone(store, lambda: store.settings.set("magnetic.level", "constant")) == ([], [])
    assert redone(store, lambda: store.settings.set("qc.noise_nt", 2.7)) == ([], [0, 1, 2, 3])


def test_nothing_saved_is_ever_stale(store, tmp_path):
    flight = Flight(seed=5)
    flight.error_nt[flight.part(2)] += flight.random.normal(0, 9, flight.part(2).sum())
    flight.error_nt[np.flatnonzero(flight.part(5))[40]] += 80
    season(store, flight)
    start_ns = int(at(0).astype(np.int64))
    changes = [
        ("rename_line", Selection(line="2"), "two"),
        ("retime", Selection(line="two"), 86_400.0),
        (
            "reject",
            Selection(
                role="rover", start_ns=start_ns + 86_750 * 10**9, end_ns=start_ns + 86_800 * 10**9
            ),
        ),
        ("retime", Selection(role="base", source_id=2), 3600.0),
        ("reject", Selection(role="base", source_id=6)),
        {"magnetic.rover_spike_nt": 200},
        {"magnetic.layback_m": 3},
        {"survey.crs": "EPSG:28354"},
        {"magnetic.decimate": 2},
        {"qc.noise_nt": 500},
        "undo",
    ]
    seen = [outcome(store)]
    for number, change in enumerate(changes):
        if change == "undo":
            store.edits.undo(2)
        else:
            store.edits.add(*change) if isinstance(change, tuple) else store.settings.update(change)
        seen.append(outcome(reopened(store)))
        store.copy_to(tmp_path / f"{number}.gmf")
        with Store.open(tmp_path / f"{number}.gmf") as fresh:
            expected = outcome(reopened(fresh))
        assert seen[-1][1:] == expected[1:], change
        assert all(map(pd.DataFrame.equals, seen[-1][0], expected[0])), change
        assert seen[-1][1] != seen[-2][1] or not seen[-1][0][0].equals(seen[-2][0][0]), change
    slots = [path.stem for path in (tmp_path / "survey.gmf-cache").iterdir()]
    assert len(slots) == len(set(slots))


def test_another_survey_under_the_same_name_gets_its_own_results(tmp_path):
    found = []
    for seed in (1, 2):
        with Store.open(tmp_path / "one.gmf", create=True) as store:
            found.append(result_table(season(store, Flight(seed=seed)), "readings")["field_nt"])
        (tmp_path / "one.gmf").unlink()
    expected = np.concatenate([rover["field_nt"] for rover, _ in days_of(Flight(seed=2))])
    assert_allclose(found[1], expected, rtol=0)


@pytest.mark.parametrize("fault", ["noise", "time_gap"])
def test_a_fault_is_placed_and_is_cleared_by_a_later_day(store, fault):
    flight, clean = Flight(), list(days_of(Flight()))
    spoilt = flight.part(5)
    if fault == "noise":
        flight.error_nt[spoilt] += flight.random.normal(0, 9, spoilt.sum())
    for rover, base in days_of(flight):
        lost = np.isin(rover["time"], at(flight.seconds[spoilt]) + DAY) & (fault == "time_gap")
        add_day(store, {name: values[~lost] for name, values in rover.items()}, base)
    (found,) = (each for each in check_survey(store).findings if each.check == fault)
    assert "on line 5, 2024-03-17" in found.message
    (place,) = remeasure_table(store).query("checks == @fault").itertuples()
    middle = np.mean(flight.places(flight.across[spoilt], flight.along[spoilt]), axis=1)
    assert place.name == "5"
    assert np.hypot(*(place.path.mean(axis=0) - middle)) < 10
    add_day(store, *(columns | {"time": columns["time"] + 5 * DAY} for columns in clean[1]))
    assert len(magnetic_result(store).readings.parts) == 5
    assert fault not in [each.check for each in check_survey(store).findings]


def test_a_clean_season_passes_and_one_days_wrong_clock_is_named(store):
    assert check_survey(season(store)).findings == []
    store.edits.add("retime", Selection(source_id=4), -3 * 3600.0)
    (found,) = (each for each in check_survey(store).findings if each.check == "base_clock")
    assert "3 h" in found.message
    assert "2024-03-17" in found.message
    assert any("whole hours apart" in note for note in magnetic_summary(store)["notes"])


def test_a_whole_day_too_high_or_too_sparse_is_judged_by_the_season(store):
    for day, (rover, base) in enumerate(days_of(Flight(speed_m_s=8, rate_hz=20, length_m=400))):
        rover["clearance_m"] = np.full(len(rover["time"]), 70.0 if day == 1 else 30.0)
        add_day(
            store, {name: values[:: 4 if day == 2 else 1] for name, values in rover.items()}, base
        )
    assert len(magnetic_result(store).readings.parts) == 4
    found = {each.check: each for each in check_survey(store).findings}
    assert "off 30 m for 4,000 readings on lines 4, 5, 6, 7" in found["height"].message
    assert "on lines 8, 9, 10, 11" in found["sample_spacing"].message


def test_many_days_warnings_are_counted_after_the_latest(store, cli):
    flight = Flight()
    flight.error_nt[50::100] += 80
    for week in range(2):
        for rover, base in days_of(flight):
            if week:
                rover["easting_m"] = rover["easting_m"] + 1000
            add_day(
                store, *(rows | {"time": rows["time"] + 7 * week * DAY} for rows in (rover, base))
            )
    listed = [
        each
        for each in cli("qc", store.path, "--json").json["findings"]
        if each["check"] == "spike"
    ]
    shown = [line for line in cli("qc", store.path).stdout.splitlines() if "WARN spike" in line]
    assert len(listed) == 16
    assert "2024-03-26" in shown[0]
    assert shown[4:] == ["WARN spike: 12 more; --json lists them all."]


def test_depths_in_a_thinned_season_keep_two_readings_a_line_spacing(store, monkeypatch):
    flight = Flight()
    flight.moments[1:] = 0
    flight.truth_nt = flight.anomaly_nt(flight.across, flight.along)
    monkeypatch.setattr(targets, "_MOST_READINGS", 100)
    found = targets.depth_at(season(store, flight), *flight.places(*flight.sources[:, 0])).estimate
    assert found.depth_m == pytest.approx(flight.depth_m, rel=0.05)
    assert "One reading in 8 along each line was used." in found.warnings


def test_a_thinned_line_off_its_plan_is_counted_in_full(store, monkeypatch):
    monkeypatch.setattr(geometry, "_MOST_COMPARED", 0)
    monkeypatch.setattr(geometry, "_LEAST_ON_LINE", 100)
    flight = Flight()
    flight.across[flight.line == 6] += 4
    ends = np.array([0, 200.0])
    keep_plan(
        season(store, flight),
        [(f"{n}", np.column_stack(flight.places(10.0 * n + 0 * ends, ends))) for n in range(12)],
    )
    (found,) = (each for each in check_survey(store).findings if each.check == "off_line")
    assert f"for {np.sum(flight.line == 6)} readings on line 6" in found.message


def test_the_dashboard_tells_how_far_the_processing_is(store, monkeypatch):
    seen, real = [], parts.cleaned
    with TestClient(create_app(season(store).path), base_url="http://127.0.0.1:8750") as client:

        def cleaned(*arguments):
            seen.append(client.get("/api/survey").json()["step"])
            return real(*arguments)

        monkeypatch.setattr(parts, "cleaned", cleaned)
        assert client.get("/api/qc").json()["verdict"] == "pass"
        assert seen == [["Cleaning", done / 4] for done in range(4)]
        assert client.get("/api/survey").json()["step"] is None


def test_a_damaged_cache_is_never_believed(store):
    expected = result_table(season(store), "readings")
    folder = store.path.with_name("survey.gmf-cache")
    first, second, *_ = sorted(folder.glob("*-cleaned.*"))
    first.write_bytes(b"")
    assert result_table(reopened(store), "readings").equals(expected)
    content = second.read_bytes()
    value = expected["field_nt"].to_numpy()[1500:1501].tobytes()
    assert value in content
    second.write_bytes(content.replace(value, np.float64(5e4).tobytes()))
    with pytest.raises(InputError, match=r"is damaged.*survey is not affected"):
        result_table(reopened(store), "readings")
    assert result_table(store, "readings").equals(expected)


@pytest.mark.parametrize("obstacle", ["file", "full disk"])
def test_a_season_is_processed_where_nothing_can_be_saved(store, monkeypatch, obstacle):
    folder = store.path.with_name("survey.gmf-cache")
    if obstacle == "file":
        folder.write_text("mine", "utf-8")
    else:
        usage = shutil.disk_usage(store.path.parent)._replace(free=10**8)
        monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    assert check_survey(season(store)).verdict == "pass"
    assert not folder.is_dir()


def test_importing_the_surveys_own_folder_passes_over_the_cache(store, tmp_path):
    check_survey(season(store))
    (tmp_path / "day.csv").write_text("time_utc,nT\n", "ascii")
    assert [file.name for file in field_files(tmp_path)] == [str(tmp_path / "day.csv")]


def test_a_small_survey_leaves_no_cache(store, monkeypatch):
    monkeypatch.undo()
    check_survey(season(store))
    assert not store.path.with_name("survey.gmf-cache").exists()


@pytest.mark.parametrize("ending", ["csv", "xyz", "dat", "geojson", "kml", "gpx", "gpkg"])
def test_an_export_in_pages_equals_one_written_whole(store, monkeypatch, tmp_path, ending):
    season(store, Flight(rate_hz=1))
    monkeypatch.setattr(cells, "_ROWS_AT_ONCE", 500)
    steps, paged, whole = [], tmp_path / f"paged.{ending}", tmp_path / f"whole.{ending}"
    with reporting_to(lambda *step: steps.append(step)):
        written = export_table(store, paged)
    assert [step for step, fraction in steps if fraction == 1][:3] == [
        "Cleaning",
        "Main field",
        "Writing",
    ]
    monkeypatch.undo()
    assert export_table(reopened(store), whole) == written
    if ending == "gpkg":
        from pyogrio import raw

        (*_, shapes, fields), (*_, all_shapes, all_fields) = raw.read(paged), raw.read(whole)
        assert shapes.tolist() == all_shapes.tolist()
        assert all(map(np.array_equal, fields, all_fields))
    else:
        assert paged.read_bytes() == whole.read_bytes()
