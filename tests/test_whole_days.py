"""What a new user does first."""

from pathlib import Path

import pytest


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
