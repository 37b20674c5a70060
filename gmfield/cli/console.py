"""The terminal while logging: live status, alarms, and typed lines, marks and notes."""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import TYPE_CHECKING

from gmfield.cli import keyboard

if TYPE_CHECKING:
    from rich.live import Live

    from gmfield.acquire.session import Session
    from gmfield.acquire.status import Alarm, LoggerStatus

KEYS = "Type, then Enter: l [NAME] starts a line, e ends it, m [TEXT] marks, n TEXT notes, q quits."
_BELL_EVERY_S = 10
_REDRAW_EVERY_S = 0.25


class Console:
    """It prints from its own thread: a paused or vanished terminal must not stop the saving."""

    def __init__(self, stop: threading.Event) -> None:
        self._stop, self._closed = stop, threading.Event()
        self._status: LoggerStatus | None = None
        self._messages: list[str] = []
        self._typed = ""
        self._painter = threading.Thread(target=self._paint, daemon=True)
        self._keyboard = ExitStack()

    def start(self, session: Session) -> None:
        from gmfield.acquire.typed_marks import TypedMarks

        self._marks = TypedMarks(session)
        self._painter.start()
        if keyboard.may_read():
            # Keys are echoed in the status, since its redrawing would wipe the terminal's own echo.
            self._keyboard.enter_context(keyboard.unechoed())
            threading.Thread(target=self._read_keys, daemon=True).start()

    def report(self, status: LoggerStatus) -> None:
        before: list[Alarm] = self._status.alarms if self._status else []
        self._messages += [f"\aALARM: {a.message}" for a in status.alarms if a not in before]
        self._messages += [f"Over: {a.message}" for a in before if a not in status.alarms]
        self._status = status

    def close(self) -> None:
        self._closed.set()
        if self._painter.is_alive():
            self._painter.join(5)
        self._keyboard.close()

    def _read_keys(self) -> None:
        from firmware_io.wire.ticks import ticks_ns

        began_ns = 0
        for key in keyboard.typed_keys():
            # A note belongs to when its typing began, and the rest to when Enter was pressed.
            began_ns = began_ns if self._typed else ticks_ns()
            if key in "\r\n":
                typed, self._typed = self._typed.strip(), ""
                if typed.lower() in ("q", "quit"):
                    self._stop.set()
                elif typed:
                    self._messages.append(self._marks.obey(typed, began_ns, ticks_ns()) or KEYS)
            elif key in "\b\x7f":
                self._typed = self._typed[:-1]
            elif key.isprintable():
                self._typed += key

    def _paint(self) -> None:
        with suppress(OSError, ValueError), self._live() as live:
            bell_due, closed = time.monotonic() + _BELL_EVERY_S, False
            while not closed:
                closed = self._closed.wait(_REDRAW_EVERY_S)
                while self._messages:
                    message = self._messages.pop(0)
                    if live:
                        live.console.out(message.lstrip("\a"), highlight=False)
                        message = "\a" * message.startswith("\a")
                    print(message, end="" if live else "\n", file=sys.stderr, flush=True)
                if live and (status := self._status):
                    self._draw(live, status)
                    urgent = any(alarm.kind != "clock" for alarm in status.alarms)
                    if urgent and time.monotonic() > bell_due:
                        live.console.bell()
                        bell_due = time.monotonic() + _BELL_EVERY_S

    @contextmanager
    def _live(self) -> Iterator[Live | None]:
        if not sys.stderr.isatty():
            yield None
            return
        from rich.console import Console as RichConsole
        from rich.live import Live

        with Live(
            console=RichConsole(stderr=True),
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        ) as live:
            yield live

    def _draw(self, live: Live, status: LoggerStatus) -> None:
        from rich.text import Text

        text = Text("\n".join(status_lines(status, self._marks.line())))
        text.highlight_regex(r"(?m)^ALARM.*", "bold white on red")
        live.update(text.append(f"\n{KEYS}\n", "dim").append(f"> {self._typed}"), refresh=True)


def status_lines(status: LoggerStatus, line: str | None) -> list[str]:
    from gmfield.acquire.status import describe

    clock = time.strftime("%H:%M:%S", time.gmtime(status.time_ns / 1e9))
    source = "GNSS" if status.time_source == "gnss" else "this computer"
    free = "" if status.free_bytes is None else f", {status.free_bytes / 1e9:,.1f} GB free"
    return [
        f"{clock} UTC by {source}, {'no line' if line is None else f'line {line}'}{free}",
        *(f"{channel.port}  {describe(channel)}" for channel in status.channels),
        *(f"ALARM: {alarm.message}" for alarm in status.alarms),
    ]
