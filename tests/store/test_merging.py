import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pytest

import gmfield
from firmware_io.files.document import ReadOptions
from gmfield.acquire.follow import Follower
from gmfield.store.store import Store
from tests.surveys import add_series, at


def crew(cli, tmp_path, name, field_nt):
    rows = "".join(f"2024-03-15T10:00:0{n},{n // 2},{n},0,{field_nt + n}\n" for n in range(4))
    (tmp_path / f"{name}.csv").write_text("time_utc,line,x,y,nT\n" + rows)
    (tmp_path / "base.csv").write_text(
        "time_utc,nT\n2024-03-15T09:59:00,52000\n2024-03-15T10:01:00,52012\n"
    )
    cli("import", tmp_path / f"{name}.gmf", tmp_path / f"{name}.csv", tmp_path / "base.csv")
    return tmp_path / f"{name}.gmf"


def rejected(survey):
    table = gmfield.Survey(survey).readings()
    return sorted(table["field_nt"][table["flags"].str.contains("rejected")])


def test_each_crews_edits_stay_with_its_own_readings_and_nothing_doubles(cli, tmp_path):
    a, b = crew(cli, tmp_path, "a", 51_000), crew(cli, tmp_path, "b", 53_000)
    for survey, line, datum in ((a, 0, 52_000), (b, 1, 50_000)):
        cli("edit", survey, "--line", line, "--reject")
        cli("edit", survey, "--file", "base.csv", "--shift-s", 10)
        cli("process", survey, "--set", f"magnetic.datum_nt={datum}")
    before = b.read_bytes()
    assert "stays 52000.0" in cli("merge", a, b).stderr
    assert cli("merge", a, b, "--json").json["surveys"][0]["sources"] == 0
    assert b.read_bytes() == before
    cli("merge", b, a)
    assert rejected(a) == rejected(b) == [51_000, 51_001, 53_002, 53_003]
    assert gmfield.Survey(a).readings()["diurnal_nt"][0] == pytest.approx(5)
    assert cli("check", a, "--json").json == {"whole": True, "sources": 3, "rows": 10}
    assert "itself" in cli("merge", a, a, status=2).stderr


def test_a_copy_taken_while_logging_is_completed_and_lines_keep_their_crews(cli, tmp_path):
    for name, field_nt in (("a", 51_000), ("b", 53_000)):
        with Store.open(tmp_path / f"{name}.gmf", create=True) as store:
            series = add_series(store, "magnetic", origin="port", time=at([1]), field_nt=[field_nt])
            store.events.add(at(0).astype(np.int64), "line_start", name)
            store.copy_to(tmp_path / f"early-{name}.gmf")
            store.series.append(series, {"time": at([2]), "field_nt": np.array([field_nt])})
    cli(
        "merge",
        tmp_path / "all.gmf",
        *(tmp_path / f"{name}.gmf" for name in ("early-a", "b", "a", "early-b")),
    )
    table = gmfield.Survey(tmp_path / "all.gmf").readings()
    assert (
        sorted(zip(table["line"], table["field_nt"], strict=True))
        == [("a", 51_000)] * 2 + [("b", 53_000)] * 2
    )


@pytest.mark.parametrize(
    ("ours", "expected"), [("", [1, 2, 3]), ("4", [1, 2, 3, 4]), ("3", [1, 2, 3])]
)
def test_a_followed_file_that_grew_after_a_copy_loses_nothing(cli, tmp_path, ours, expected):
    def follow(survey, seconds):
        rows = [f"2024-03-15T10:00:0{second}Z,5100{second}\n" for second in seconds]
        file.write_text("".join(["time_utc,field_nt\n", *rows]), "ascii")
        Follower(survey, file, ReadOptions(role="rover")).poll(last=True)

    file, first, copy = (tmp_path / name for name in ("log.csv", "first.gmf", "copy.gmf"))
    follow(first, "12")
    shutil.copyfile(first, copy)
    follow(first, "123")
    follow(copy, "12" + ours)
    assert ("went on differently" in cli("merge", copy, first).stderr) == (ours == "4")
    cli("merge", copy, first)
    cli("check", copy)
    assert sorted(gmfield.Survey(copy).readings()["field_nt"] - 51_000) == expected


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        ("UPDATE raw SET data = x'00'", "bytes of a.csv have changed"),
        ("UPDATE chunks SET data = substr(data, 2)", "0 readable rows of 4"),
        ("PRAGMA user_version = 99", "Update gmfield"),
        (None, "damaged"),
    ],
)
def test_damage_is_named_and_the_file_left_alone(cli, tmp_path, damage, words):
    survey = shutil.copyfile(crew(cli, tmp_path, "a", 51_000), tmp_path / "hurt.gmf")
    if damage:
        with closing(sqlite3.connect(survey)) as db, db:
            db.execute(damage)
    else:
        survey.write_bytes(survey.read_bytes()[:-20_000])
    before = survey.read_bytes()
    assert words in cli("check", survey, status=2).stderr
    cli("qc", survey, status=None)
    assert survey.read_bytes() == before
