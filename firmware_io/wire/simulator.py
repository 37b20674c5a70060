"""A simulated instrument on a serial port or a pseudo-terminal."""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime

from firmware_io.errors import InputError
from firmware_io.wire.driver import Instrument
from firmware_io.wire.nmea import NMEA
from firmware_io.wire.transport import open_port

Send = Callable[[bytes], object]


@contextmanager
def simulator_port(
    name: str | None, baud: int, wait_until: threading.Event | None = None
) -> Iterator[tuple[str, Send]]:
    """The named port, or a new pseudo-terminal: its name, and a function that sends on it.

    Like a real instrument it talks on when nobody listens, unless it is to wait until an event.
    """
    if name:
        with open_port(name, baud) as port:
            port.write_timeout = None
            yield name, port.write
        return
    if sys.platform == "win32":
        raise InputError(
            "Windows has no pseudo-terminals. Give one end of a port pair with --port."
        )
    import tty

    ours, theirs = os.openpty()
    tty.setraw(theirs)
    os.set_blocking(ours, False)

    def send(data: bytes) -> None:
        while data:
            with suppress(BlockingIOError):
                data = data[os.write(ours, data) :]
            if data and (wait_until is None or wait_until.wait(0.005)):
                return

    try:
        yield os.ttyname(theirs), send
    finally:
        os.close(ours)
        os.close(theirs)


def run_simulator(
    instrument: Instrument, send: Send, duration_s: float, rate_hz: float | None = None
) -> None:
    start, count, fixes = time.monotonic(), 0, 0
    while (due_s := count / (rate_hz or instrument.rate_hz)) < duration_s:
        time.sleep(max(0.0, start + due_s - time.monotonic()))
        now = datetime.now(UTC)
        send(instrument.simulate(now))
        if instrument.with_nmea and due_s >= fixes:
            send(NMEA.simulate(now))
            fixes = int(due_s) + 1
        count += 1
