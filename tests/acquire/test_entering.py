"""Followed files, dumps and typed readings."""

import io
from datetime import UTC, datetime

import pytest

from firmware_io.files.document import ReadOptions
from firmware_io.wire.undecoded import SCINTREX
from gmfield.acquire import follow
from gmfield.acquire.dumps import DumpCatcher
from gmfield.acquire.follow import Follower
from gmfield.acquire.requests import PortRequest, channel_for
from gmfield.store.frames import load_frame
from gmfield.store.store import Store

DUMP = SCINTREX.simulate(datetime(2026, 3, 1, tzinfo=UTC))


def readings(survey):
    with Store.open(survey) as store:
        return load_frame(store, "gravity")


def test_a_growing_file_is_one_source_through_half_lines_and_restarts(tmp_path):
    survey, file = tmp_path / "s.gmf", tmp_path / "day.txt"
    changes = []
    for size in [*range(7, len(DUMP), 61), len(DUMP)]:
        file.write_bytes(DUMP[:size])
        changes += Follower(survey, tmp_path, ReadOptions()).poll()
    assert sum(change.added for change in changes) == 5
    assert not any(change.problem for change in changes)
    assert readings(survey)["reading_mgal"].tolist() == [4200.25, 4200.5, 4200.75, 4201, 4200.25]
    with Store.open(survey) as store:
        (source,) = store.sources.all()
        assert b"".join(piece.data for piece in store.sources.raw(source.id)) == DUMP


def test_a_bad_file_is_reported_once_and_an_overlapping_one_adds_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(follow, "SETTLED_S", 0)
    follower = Follower(tmp_path / "s.gmf", tmp_path, ReadOptions())
    (tmp_path / "a.txt").write_text("a shopping list\n")
    (tmp_path / "b.txt").write_bytes(DUMP.rstrip())
    (tmp_path / "c.txt").write_bytes(DUMP)
    changes = [c for c in follower.poll() + follower.poll() if c.added or c.problem]
    assert [(c.file.name, c.added, bool(c.problem)) for c in changes] == [
        ("a.txt", 0, True),
        ("b.txt", 5, False),
    ]


@pytest.mark.parametrize("pattern", ["cg5/*", "cg5_binary/*.raw"])
def test_real_dumps_read_the_same_from_a_port_even_with_a_pause(shared, tmp_path, cli, pattern):
    file = min((shared / "fieldfiles/gravity").glob(pattern))
    cli("import", tmp_path / "file.gmf", file, "--utc-offset", 0)
    channel = channel_for(PortRequest("a", "scintrex"), {"log.utc_offset_h.scintrex": 0})
    catcher, data = DumpCatcher(tmp_path / "port.gmf", channel), file.read_bytes()
    catcher.feed(data[: len(data) // 2], 0)
    catcher.feed(data[len(data) // 2 :], 9 * 10**9)
    assert catcher.finish() is None
    names = ["time", "station", "reading_mgal"]
    assert readings(tmp_path / "port.gmf")[names].equals(readings(tmp_path / "file.gmf")[names])


def test_typed_readings_remember_their_table_and_reduce_like_any_others(tmp_path, cli, monkeypatch):
    survey, table = tmp_path / "s.gmf", tmp_path / "table.txt"
    table.write_text("2400 2500.00 1.05\n2500 2605.00 1.04\n2600 2709.00 1.03\n")
    first = ("dial", survey, "A", "2450", "--time", "2026-03-01T09:00+02:00")
    assert "--calibration" in cli(*first, status=2).stderr
    assert not survey.exists()
    assert "2552.500 mGal at 07:00:00" in cli(*first, "--calibration", table).stdout
    table.unlink()
    assert "already" in cli(*first, status=2).stderr
    typed = ["B 2510 2026-03-01T07:10Z", "C 25100", "C 2510 2026-03-01T07:15", "C 25,1"]
    monkeypatch.setattr("sys.stdin", io.StringIO("\n".join([*typed, "A 2450 2026-03-01T07:20Z"])))
    assert cli("dial", survey, status=2).stderr.count("NOT ENTERED") == 3
    assert readings(survey)["reading_mgal"].tolist() == pytest.approx([2552.5, 2615.4, 2552.5])
    assert cli("process", survey, "--json").json["gravity"]["stations"] == 2
    assert "mistyped" in cli("dial", survey, "B", "2501").stderr
