"""Listening to a serial port, through unplugging. Nothing is ever written to it."""

import sys
import threading
import time
from collections.abc import Callable

import serial

from firmware_io.errors import InputError

_POLL_S = 0.2
_PORT_ERRORS: tuple[type[Exception], ...] = (OSError, ValueError)
if sys.platform != "win32":
    import termios

    # pyserial lets this through when a port vanishes as it is being set up. It is no OSError.
    _PORT_ERRORS += (termios.error,)


def open_port(name: str, baud: int) -> serial.Serial:
    try:
        return serial.Serial(name, baud, timeout=_POLL_S, exclusive=True)
    except _PORT_ERRORS as error:
        raise InputError(
            f"Port {name}: {error}. Check the name and the cable, and that no other program has it."
        ) from None


def listen(
    port: serial.Serial,
    stop: threading.Event,
    on_bytes: Callable[[bytes, int], None],
    on_link: Callable[[bool], None],
) -> None:
    """Hand over bytes with their monotonic arrival time, until stopped. Reopens a lost port."""
    while not stop.is_set():
        try:
            if not port.is_open:
                port.open()
                on_link(True)
            # A longer read would lose what it had gathered if the port went away meanwhile.
            if data := port.read(port.in_waiting or 1):
                on_bytes(data, time.monotonic_ns())
        except _PORT_ERRORS:
            if port.is_open:
                port.close()
                on_link(False)
            stop.wait(_POLL_S)
    port.close()
