import json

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


def test_every_cg5_text_dump(shared, cli):
    entries = expected_entries(shared, "gravity", lambda e: e["format"] == "cg5" and e["readings"])
    assert len(entries) == 6
    for path, expected in entries:
        found = cli("inspect", path, "--json").json
        assert_summary(found, expected, "_utc", "_mgal")
        assert len(found["skipped"]) == (906 if "hash" in path.name else 0), path
