import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose

from firmware_io.wire import g882, nmea
from firmware_io.wire.instruments import instrument_named
from firmware_io.wire.simulator import simulator_port
from gmfield.acquire.channel import Channel
from gmfield.acquire.logger import Logger
from gmfield.store.store import Store
from gmfield.survey.positions import located

needs_pty = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")


@contextmanager
def running(*arguments):
    command = [sys.executable, "-m", "gmfield", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_for(survey, condition):
    give_up = time.monotonic() + 60
    while time.monotonic() < give_up:
        if survey.exists():
            with Store.open(survey) as store:
                if condition(store):
                    return
        time.sleep(0.1)
    pytest.fail("the logger never got there")


def rows(store):
    return sum(series.row_count for series in store.series.all())


@needs_pty
def test_both_simulators_give_positioned_readings(tmp_path):
    survey = tmp_path / "live.gmf"
    with ExitStack() as stack:
        options = []
        for name in ("g882", "nmea"):
            port = stack.enter_context(running("simulate", name)).stdout.readline().strip()
            options += ["--port", port, "--instrument", name]
        logger = stack.enter_context(running("log", survey, *options))
        wait_for(survey, lambda store: located(store, "magnetic")["latitude"].count() > 10)
        logger.terminate()
        assert logger.wait(30) == 0
    with Store.open(survey) as store:
        placed = located(store, "magnetic").dropna(subset="latitude")
    assert_allclose(placed["latitude"], 50, atol=0.001)
    assert placed["field_nt"].between(49_499, 49_621).all()


@needs_pty
def test_replugging_resumes_a_second_logger_is_refused_and_a_kill_loses_nothing_saved(
    tmp_path, cli
):
    survey, link = tmp_path / "live.gmf", tmp_path / "port"
    sent = [b"\xffjunk" + g882.encode(50_001), g882.encode(50_002)]
    with ExitStack() as logging:
        with simulator_port(None, 9600) as (name, send):
            link.symlink_to(name)
            logging.enter_context(running("log", survey, "--port", link, "--instrument", "g882"))
            wait_for(survey, lambda store: store.sources.all())
            refused = cli(
                "log", tmp_path / "b.gmf", "--port", link, "--instrument", "g882", status=2
            )
            assert "no other program" in refused.stderr
            send(sent[0])
            wait_for(survey, lambda store: rows(store) == 1)
            link.unlink()
        wait_for(survey, lambda store: store.events.all("port_lost"))
        with simulator_port(None, 9600) as (name, send):
            link.symlink_to(name)
            wait_for(survey, lambda store: store.events.all("port_back"))
            send(sent[1])
            wait_for(survey, lambda store: rows(store) == 2)
    with Store.open(survey) as store:
        assert b"".join(piece.data for piece in store.sources.raw(1)) == b"".join(sent)
        assert store.series.columns(1)["field_nt"].tolist() == [50_001, 50_002]
    assert not (tmp_path / "b.gmf").exists()


def test_locked_survey_is_caught_up_with_and_gnss_overrules_the_host_clock(store):
    rover = Channel("a", instrument_named("g882"), "rover", 10**9)
    gnss = Channel("b", instrument_named("nmea"), "positions", 10**9)
    start = datetime.now(UTC).replace(microsecond=0) - timedelta(hours=30)
    with Store.open(store.path, busy_timeout_s=0.01) as own:
        logger, now_ns = Logger(own, [rover, gnss]), time.monotonic_ns()
        for second in range(3):
            fix = nmea.encode(start + timedelta(seconds=second), (15, 50 + second * 1e-4, 9))
            logger.feed(gnss, fix, now_ns + second * 10**9)
            logger.feed(rover, g882.encode(50_000), now_ns + second * 10**9 + 250_000_000)
        with store.writing():
            assert not logger.save()
        assert logger.save()
    assert_allclose(
        located(store, "magnetic")["latitude"], [50.000025, 50.000125, np.nan], rtol=0, atol=1e-7
    )
