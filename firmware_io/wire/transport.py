"""Listening to a serial port, through unplugging. Only start commands are ever written to it."""

import errno
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress

import serial

from firmware_io.errors import InputError
from firmware_io.wire.ports import PortFinder
from firmware_io.wire.ticks import ticks_ns

_POLL_S = 0.2
# Lets a fast instrument's bytes gather, at the price of this much doubt in a time stamp.
_GATHER_S = 0.005
PORT_ERRORS: tuple[type[Exception], ...] = (OSError, ValueError, OverflowError)
if sys.platform != "win32":
    import termios

    # pyserial lets this through when a port vanishes as it is being set up. It is no OSError.
    PORT_ERRORS += (termios.error,)


def open_port(name: str, baud: int) -> serial.Serial:
    try:
        port = serial.Serial(name, baud, timeout=_POLL_S, write_timeout=2, exclusive=True)
    except PORT_ERRORS as error:
        advice = {
            errno.EAGAIN: "It is in use. Check that no other program or logger has it.",
            errno.EACCES: "You may not open it. On Linux, join the group dialout.",
        }.get(
            getattr(error, "errno", 0),
            "Check the name (gmfield ports lists them) and the cable, and that no other program "
            "has it.",
        )
        raise InputError(
            f"Port {name}: {getattr(error, 'strerror', 0) or error}. {advice}"
        ) from None
    if sys.platform == "win32":
        port.set_buffer_size(rx_size=1 << 20)
    return port


def read_waiting(port: serial.Serial) -> bytes:
    # A longer read would lose what it had gathered if the port went away meanwhile.
    data = port.read(1)
    with suppress(*PORT_ERRORS):
        data += port.read(port.in_waiting)
    return data


class Listener:
    """Opens a port at once, and in `run` hands over its bytes with their arrival times."""

    def __init__(
        self, name: str, baud: int, commands: Sequence[bytes] = (), pause_s: float = 1.0
    ) -> None:
        self.finder = PortFinder(name)
        self._baud, self._commands, self._pause_ns = baud, commands, round(pause_s * 1e9)
        self._port = open_port(self.finder.current, baud)
        self.opened_ns = ticks_ns()

    def close(self) -> None:
        with suppress(*PORT_ERRORS):
            self._port.close()

    def run(
        self,
        stop: threading.Event,
        others: Sequence[PortFinder],
        on_bytes: Callable[[bytes, int], None],
        on_link: Callable[[str | None, int], None],
    ) -> None:
        """`on_link` gets None when the port is lost, and its name when it is back."""
        commands = self._commands
        while True:
            try:
                self._listen(stop, list(commands), on_bytes)
                return
            except PORT_ERRORS:
                self.close()
                on_link(None, ticks_ns())
                self.finder.note_lost()
            while (surely_same := self._reopen(others)) is None:
                if stop.wait(_POLL_S):
                    return
            # A stray byte can reconfigure some other instrument.
            commands = self._commands if surely_same else ()
            on_link(self.finder.current, ticks_ns())
            stop.wait(_GATHER_S)

    def _listen(
        self, stop: threading.Event, commands: list[bytes], on_bytes: Callable[[bytes, int], None]
    ) -> None:
        command_due_ns = 0
        while not stop.is_set():
            if commands and ticks_ns() >= command_due_ns:
                self._port.write(commands.pop(0))
                command_due_ns = ticks_ns() + self._pause_ns
            if data := read_waiting(self._port):
                on_bytes(data, ticks_ns())
                time.sleep(_GATHER_S)
        if data := self._port.read(self._port.in_waiting):
            on_bytes(data, ticks_ns())

    def _reopen(self, others: Sequence[PortFinder]) -> bool | None:
        with suppress(*PORT_ERRORS):
            if found := self.finder.look(others):
                self._port = open_port(found[0], self._baud)
                self.finder.note_found(found[0])
                return found[1]
        return None
