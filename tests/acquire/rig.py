"""Pseudo-terminals and logger processes, for the tests and the benchmark."""

import os
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress

import numpy as np

from firmware_io.wire import g882
from gmfield.acquire.control import logger_status
from gmfield.store.store import Store


class Cable:
    """A pseudo-terminal under a name of our choosing."""

    def __init__(self, link):
        import tty

        self.link, (self.ours, self._theirs) = link, os.openpty()
        tty.setraw(self._theirs)
        os.set_blocking(self.ours, False)
        link.symlink_to(os.ttyname(self._theirs))

    def send(self, data):
        with suppress(BlockingIOError):
            os.write(self.ours, data)

    def received(self):
        with suppress(BlockingIOError):
            return os.read(self.ours, 4096)
        return b""

    def close(self):
        if self.link.is_symlink():
            self.link.unlink()
            os.close(self.ours)
            os.close(self._theirs)


@contextmanager
def counting(cables, rate_hz):
    """Send readings that count up, in pT. Yields the list of when each was sent."""
    sent, stop = [], threading.Event()

    def run():
        start = time.monotonic()
        while not stop.wait(max(0.0, start + len(sent) / rate_hz - time.monotonic())):
            for cable in cables:
                cable.send(g882.encode(20_000 + len(sent) / 1000))
            sent.append(time.monotonic())

    thread = threading.Thread(target=run)
    thread.start()
    try:
        yield sent
    finally:
        stop.set()
        thread.join()


def counted(survey):
    """The numbers that `counting` sent, for each series."""
    with Store.open(survey) as store, store.reading():
        fields = [store.series.columns(s.id)["field_nt"] for s in store.series.all("magnetic")]
    return [np.rint((field - 20_000) * 1000).astype(int) for field in fields]


@contextmanager
def running(*arguments, **options):
    command = [sys.executable, "-m", "gmfield", *map(str, arguments)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes | options) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def logging(survey, *arguments, **options):
    with running("log", survey, *arguments, **options) as process:
        assert process.stdout.readline().startswith("Logging")
        yield process


def wait_for(condition):
    give_up = time.monotonic() + 60
    while not (result := condition()):
        assert time.monotonic() < give_up, "the logger never got there"
        time.sleep(0.03)
    return result


def alarms(survey):
    return {alarm.kind for status in logger_status(survey) for alarm in status.alarms}


def kill_and_check(survey, cable, moments_s, rate_hz=200):
    """Kill a logger so long after each launch. Returns the age of the oldest reading ever lost."""
    import sqlite3
    from contextlib import closing

    oldest_lost_s = 0.0
    with counting([cable], rate_hz) as sent:
        for moment_s, wait_for_start in moments_s:
            arguments = (survey, "--port", cable.link, "--instrument", "g882")
            with logging(*arguments) if wait_for_start else running("log", *arguments) as process:
                first = len(sent) + 1
                time.sleep(moment_s)
                process.kill()
                killed = time.monotonic()
            if not survey.exists():
                assert not wait_for_start
                continue
            with closing(sqlite3.connect(survey)) as db:
                assert db.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
            numbers = np.concatenate([[], *counted(survey)])
            assert (np.diff(numbers) > 0).all(), "a reading is repeated or out of order"
            lost = np.setdiff1d(np.arange(first, len(sent)), numbers)
            if wait_for_start and len(lost):
                oldest_lost_s = max(oldest_lost_s, killed - sent[lost[0]])
    return oldest_lost_s
