import json
import math

import pandas as pd
import pytest


def expected_entries(shared, folder, wanted):
    entries = json.loads((shared / "fieldfiles" / folder / "expected.json").read_text("utf-8"))
    return [(shared / "fieldfiles" / folder / e["file"], e) for e in entries if wanted(e)]


def assert_summary(found, expected, time_suffix, value_suffix):
    assert (found["format"], found["readings"]) == (expected["format"], expected["readings"])
    for end in ("first", "last"):
        assert found[f"{end}_value"] == pytest.approx(expected[f"{end}_value{value_suffix}"])
        times = (found[f"{end}_time"], expected[f"{end}_time{time_suffix}"])
        assert pd.to_datetime(times[0], utc=True) == pd.to_datetime(times[1], utc=True)


def test_every_gsm19_dump_and_the_cerritos_tables(shared, cli):
    entries = expected_entries(
        shared,
        "magnetics",
        lambda e: e["format"] in ("gem-gsm19", "csv") and "output" not in e["file"],
    )
    assert len(entries) == 12
    for path, expected in entries:
        found = cli("inspect", path, "--json").json
        assert_summary(found, expected, "", "_nt")
        assert found["skipped"] == [], path
        assert found["role"] == ("base" if "bas" in path.name.lower() else "rover"), path


def test_every_gravimeter_dump(shared, cli):
    entries = expected_entries(
        shared, "gravity", lambda e: e["format"] != "fieldbook" and e["first_time_utc"]
    )
    assert len(entries) == 18
    for path, expected in entries:
        found = cli("inspect", path, "--json").json
        assert_summary(found, expected, "_utc", "_mgal")
        assert len(found["skipped"]) == (906 if "hash" in path.name else 0), path


def test_every_other_magnetometer_file(shared, cli):
    formats = ("iaga2002", "lemi", "geometrics", "sensys")
    entries = expected_entries(shared, "magnetics", lambda e: e["format"].startswith(formats))
    assert len(entries) == 9
    for path, expected in entries:
        found = cli("inspect", path, "--json").json
        assert (found["format"], found["readings"]) == (expected["format"], expected["readings"])
        assert found["skipped"] == [], path
        for key in ("first_time", "last_time"):
            times = [
                text and pd.to_datetime(text, utc=True) for text in (found[key], expected[key])
            ]
            assert times[0] == times[1], path
        first_nt = expected.get(
            "first_total_nt", expected.get("first_total_b1_nt", expected["first_value_nt"])
        )
        if path.name.startswith("wic"):  # it has no F, and the table lists its H
            first_nt = math.hypot(444.85, first_nt, 44140.96)
        assert found["first_value"] == pytest.approx(first_nt, abs=0.006), path


def test_chinese_lacoste_loops(shared, cli):
    folder = shared / "fieldfiles/gravity/lacoste"
    table = ["--calibration", folder / "china_calibration_tables.dat"]
    found = cli("inspect", folder / "china_G570_2016.570", *table, "--json").json
    assert (found["readings"], found["first_time"], found["skipped"]) == (
        89,
        "2016-04-19T12:16:00",
        [],
    )
    assert (found["first_value"], found["last_value"]) == pytest.approx(
        (3651.351, 3673.745), abs=5e-4
    )


@pytest.mark.parametrize("meter", ["cg3", "cg5_binary", "cg6_lynx", "burris"])
def test_each_meters_own_tide_confirms_its_time_and_place(shared, cli, tmp_path, meter):
    cli("import", tmp_path / "s.gmf", shared / "fieldfiles/gravity" / meter)
    summary = cli("process", tmp_path / "s.gmf", "--json").json["gravity"]
    assert summary["stations"] >= 2
    assert not any("differs from ours" in note for note in summary["notes"])
