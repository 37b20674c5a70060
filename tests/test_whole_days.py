"""What a new user does first, and what happens when they change their mind."""

from pathlib import Path

import pytest

from gmfield.store.series import SeriesTable
from gmfield.tables import writing
from tests.files import samples
from tests.flights import Flight


@pytest.mark.parametrize(
    ("files", "made"),
    [
        ("magnetics/survey-newfoundland/IAM*", {"map.png", "report.html"}),
        ("gravity/cg5/south_africa*", {"report.html", "remeasure.gpx"}),
        ("surveys/ubc-rebar/*monday.csv", {"report.html"}),
    ],
)
def test_quicklook_needs_no_option(shared, cli, tmp_path, monkeypatch, files, made):
    monkeypatch.chdir(tmp_path)
    dated = ["--date", "2018-09-17"] * ("rebar" in files)
    found = cli("quicklook", *(shared / "fieldfiles").glob(files), *dated, "--json", status=None)
    assert found.status == (found.json["verdict"] == "fail")
    assert made <= {path.name for path in Path("quicklook").iterdir()}


def test_quicklook_of_a_bad_file_leaves_nothing(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("empty.txt").touch()
    assert "empty" in cli("quicklook", "empty.txt", status=2).stderr
    assert not Path("quicklook").exists()


def interrupt(*arguments):
    raise KeyboardInterrupt


def test_interrupted_import_leaves_the_survey_as_it_was(store, cli, tmp_path, monkeypatch):
    (tmp_path / "day.csv").write_text(samples.TABLE)
    monkeypatch.setattr(SeriesTable, "append", interrupt)
    cli("import", store.path, tmp_path / "day.csv", status=130)
    assert cli("check", store.path, "--json").json == {"whole": True, "sources": 0, "rows": 0}


def test_interrupted_export_leaves_the_old_file(store, cli, tmp_path, monkeypatch):
    def half_written(table, path, crs):
        path.write_text("time_utc,li")
        interrupt()

    Flight(lines=2, ties=0).save(store)
    (tmp_path / "out").mkdir()
    (tmp_path / "out/day.csv").write_text("yesterday")
    monkeypatch.setitem(writing._WRITERS, ".csv", half_written)
    cli("export", store.path, tmp_path / "out/day.csv", status=130)
    assert [path.read_text() for path in (tmp_path / "out").iterdir()] == ["yesterday"]
