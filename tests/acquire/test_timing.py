"""The logger on made-up arrival times, so that the true time of every reading is known."""

import threading
import time
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from firmware_io.wire import g882, nmea
from firmware_io.wire.stamps import ns_of
from gmfield.acquire.clock import Clock
from gmfield.acquire.logger import Logger
from gmfield.acquire.monitor import Monitor
from gmfield.acquire.recordings import stored_runs
from gmfield.acquire.replay import replay_into
from gmfield.acquire.requests import PortRequest, channels_for
from gmfield.store.frames import load_frame
from gmfield.store.store import Store
from gmfield.survey.positions import located

START = datetime(2026, 3, 1, 23, 59, 55, tzinfo=UTC)
BOOT_S = 1000


def logger_for(store, *names, wrong_s=0.0, baud=10**9, settings=None):
    requests = [PortRequest(f"port{i}", name, None, baud) for i, name in enumerate(names)]
    clock = Clock(ns_of(START) + round((wrong_s - BOOT_S) * 1e9))
    return Logger(store, channels_for(requests, settings or {}), clock)


def tick(second):
    return round((BOOT_S + second) * 1e9)


def fix(second):
    return nmea.encode(START + timedelta(seconds=second), (15, -50 + second * 1e-4, 9))


def seconds(store, kind="magnetic"):
    return (load_frame(store, kind)["time"].to_numpy().astype(np.int64) - ns_of(START)) / 1e9


def log_a_walk(logger, fixed):
    rover, gnss = logger.channels
    for second in range(20):
        if second in fixed:
            # The first sentence heard has no date.
            lines = fix(second).splitlines(keepends=True)
            logger.feed(gnss, b"".join(lines[second == fixed[0] :]), tick(second))
        if second == 1:
            logger.note("line_start", "7", tick(second))
        logger.feed(rover, g882.encode(50_000 + second), tick(second + 0.25))
        if second % 2:
            assert logger.save()


@pytest.mark.parametrize("wrong_s", [0, 3.5, 30 * 3600, -400 * 86_400.3])
def test_gnss_mends_what_a_wrong_computer_clock_stamped_before_the_first_fix(store, wrong_s):
    log_a_walk(logger_for(store, "g882", "nmea", wrong_s=wrong_s), [3, 4, 5, 6, 17, 18, 19])
    assert_allclose(seconds(store), np.arange(20) + 0.25, atol=1e-5)
    assert_allclose(seconds(store, "fixes"), [3, 4, 5, 6, 17, 18, 19], atol=1e-5)
    readings = located(store, "magnetic")
    assert readings["line"].tolist() == ["", *"7" * 19]
    placed = readings.dropna(subset="latitude")
    assert placed.index.tolist() == [3, 4, 5, 17, 18]
    assert_allclose(placed["latitude"], -50 + (placed.index + 0.25) * 1e-4, rtol=0, atol=1e-7)


def test_a_marine_gravimeter_is_mended_too(store):
    logger = logger_for(store, "bgm3+nmea", wrong_s=-40)
    for second, data in enumerate(
        [b"04:025000 00\n", b"04:025001 00\n", fix(2), b"04:025002 00\n"]
    ):
        logger.feed(logger.channels[0], data, tick(second))
        logger.save()
    assert_allclose(seconds(store, "gravity"), [0, 1, 3], atol=1e-5)


def test_a_step_of_the_computers_clock_moves_no_reading_and_is_reported(store, monkeypatch):
    logger = Logger(store, channels_for([PortRequest("a", "g882")], {}))
    real = time.time_ns
    with Monitor(logger) as monitor:
        for second in range(4):
            logger.feed(logger.channels[0], g882.encode(50_000), tick(second))
            monkeypatch.setattr(time, "time_ns", lambda: real() - 3600 * 10**9)
        assert "clock" in [alarm.kind for alarm in monitor.update().alarms]
    logger.save()
    assert_allclose(np.diff(seconds(store)), 1, atol=1e-4)


def test_late_sentences_and_a_drifting_computer_neither_reorder_nor_shift_readings(store):
    logger, chance = logger_for(store, "g882", "nmea"), np.random.default_rng(1)
    rover, gnss = logger.channels
    true_s = np.arange(0, 120, 0.02)
    arrivals = [(s, rover, g882.encode(50_000)) for s in true_s]
    arrivals += [
        (s + chance.uniform(0, 0.02) + 0.6 * (s % 9 == 0), gnss, fix(s)) for s in range(120)
    ]
    for second, channel, data in sorted(arrivals, key=lambda arrival: arrival[0]):
        logger.feed(channel, data, tick(second * 1.0002))
    logger.save()
    assert np.diff(seconds(store)).min() > 0.018
    assert_allclose(seconds(store)[3000:], true_s[3000:], rtol=0, atol=0.02)


def test_readings_queued_behind_nmea_on_one_wire_keep_their_times(store):
    logger, byte_s = logger_for(store, "g882+nmea", baud=9600), 10 / 9600
    true_s = np.arange(0.05, 6, 0.1)
    filler = b"$GPGSV,3,1,11,08,63,065,50,28,42,144,52,21,13,320,42,26,,,48*44\r\n" * 4
    sent = [(s, g882.encode(50_000)) for s in true_s]
    sent += [(s, b"".join(fix(s).splitlines(True)[::-1]) + filler) for s in range(1, 6)]
    free_s = 0
    for second, data in sorted(sent):
        free_s = max(free_s, second)
        for start in range(0, len(data), 5):
            free_s += len(data[start : start + 5]) * byte_s
            logger.feed(logger.channels[0], data[start : start + 5], tick(free_s))
    logger.save()
    assert_allclose(seconds(store), true_s, rtol=0, atol=0.003)
    assert [series.role for series in store.series.all("fixes")] == ["positions"]


@pytest.mark.parametrize(
    ("settings", "expected_s"),
    [({}, 6), ({"log.latency_s.gsm19": 2.5}, 3.5), ({"log.utc_offset_h.GSM-19": -3.5}, 3)],
)
def test_an_instruments_clock_is_kept_but_used_only_when_its_zone_is_given(
    store, settings, expected_s
):
    logger = logger_for(store, "gsm19", settings=settings)
    logger.feed(logger.channels[0], b"202958.0  48484.12 99\r\n", tick(6))
    logger.save()
    assert_allclose(seconds(store), [expected_s], atol=1e-5)
    assert str(load_frame(store, "magnetic")["instrument_time"][0]) == "2026-03-01 20:29:58"


def test_a_line_that_may_have_been_joined_halfway_is_flagged(store):
    logger = logger_for(store, "own", settings={"log.format.own": "{field_nt},{signal}"})
    logger.feed(logger.channels[0], b"", tick(0))
    logger.feed(logger.channels[0], b"12345.6,7\n112345.6,7\n", tick(0.004))
    logger.save()
    assert load_frame(store, "magnetic")["flag_poor_quality"].tolist() == [True, False]


def test_a_full_disk_loses_nothing(store):
    logger, db = logger_for(store, "g882"), store._connection.db
    db.execute("PRAGMA max_page_count = 1")
    logger.feed(logger.channels[0], g882.encode(50_000) * 2000, tick(0))
    assert not logger.save()
    assert "full" in str(logger.save_error)
    db.execute("PRAGMA max_page_count = 100000")
    assert logger.save()
    assert [series.row_count for series in store.series.all()] == [2000]


def test_replay_and_redecode_give_the_same_readings_and_lines(store, tmp_path, cli):
    log_a_walk(logger_for(store, "g882", "nmea", wrong_s=77, baud=9600), list(range(3, 20)))
    names = ["time", "field_nt", "line", "latitude"]
    before = located(store, "magnetic")[names]
    for _ in range(2):
        cli("replay", store.path, tmp_path / "again.gmf", "--speed", 0)
        with Store.open(tmp_path / "again.gmf") as again:
            assert located(again, "magnetic")[names].equals(before)
            assert len(again.events.all("line_start")) == 1
    cli("redecode", store.path, "--source", 2, "--instrument", "raw")
    assert seconds(store)[0] == pytest.approx(77.25, abs=0.01)
    assert_array_equal(load_frame(store, "magnetic")["line"], before["line"])
    cli("redecode", store.path, "--source", 2, "--instrument", "nmea")
    assert located(store, "magnetic")[names].equals(before)
    cli("recordings", store.path, "--source", 1, "--raw", tmp_path / "bytes")
    assert (tmp_path / "bytes").read_bytes().startswith(g882.encode(50_000) + g882.encode(50_001))
    assert "--source" in cli("redecode", store.path, "--instrument", "gsm19", status=2).stderr


@pytest.mark.parametrize("speed", [0.5, 10])
def test_replay_keeps_the_pace_asked_for(store, tmp_path, speed):
    class Stopwatch(threading.Event):
        def wait(self, timeout):
            waits.append(timeout)

    waits = []
    log_a_walk(logger_for(store, "g882", "nmea"), [0])
    with Store.open(tmp_path / "again.gmf", create=True) as again:
        began = time.monotonic()
        replay_into(again, stored_runs(store, {})[0], speed, Stopwatch())
    assert 0 <= 19.25 / speed - waits[-1] <= time.monotonic() - began


def test_plain_bytes_need_a_time_and_then_replay_at_their_rate(tmp_path, cli):
    capture, survey = tmp_path / "capture.bin", tmp_path / "s.gmf"
    capture.write_bytes(b"".join(g882.encode(50_000 + i) for i in range(9)))
    command = ("replay", capture, survey, "--instrument", "g882", "--speed", 0)
    assert "--from" in cli(*command, status=2).stderr
    cli(*command, "--from", START.isoformat(), "--rate", 4)
    with Store.open(survey) as store:
        assert_allclose(seconds(store), np.arange(9) / 4, atol=0.002)
