"""A logging run: listeners that only stamp and queue, and one thread that decodes and saves."""

import queue
import sqlite3
import tempfile
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, closing, suppress
from functools import partial
from pathlib import Path
from typing import Any

from firmware_io.wire.ticks import ticks_ns
from firmware_io.wire.transport import Listener
from gmfield.acquire.backlog import Destination
from gmfield.acquire.channel import Channel
from gmfield.acquire.dumps import catchers_for
from gmfield.acquire.logger import Logger
from gmfield.acquire.monitor import Monitor
from gmfield.acquire.status import LoggerStatus
from gmfield.errors import InputError, SurveyFileError
from gmfield.store.store import Store

_TURN_S = 0.1
_TURNS_PER_SAVE = 3
_LAST_SAVE_PATIENCE_S = 15


class Session:
    def __init__(self, logger: Logger, monitor: Monitor) -> None:
        self.logger, self._monitor = logger, monitor
        self._arrivals: queue.SimpleQueue[tuple[int, Callable[[int], None]]] = queue.SimpleQueue()
        self._catchers = catchers_for(logger.store.path, logger.channels)
        self._turns = 0

    def note(self, kind: str, text: str, at_ns: int, **detail: Any) -> None:
        """From any thread."""
        self._arrivals.put((at_ns, partial(self.logger.note, kind, text, **detail)))

    def on_bytes(self, channel: Channel, data: bytes, at_ns: int) -> None:
        self._arrivals.put((at_ns, partial(self.logger.feed, channel, data)))
        if channel in self._catchers:
            self._arrivals.put((at_ns, partial(self._catchers[channel].feed, data)))

    def on_link(self, channel: Channel, name: str | None, at_ns: int) -> None:
        self._arrivals.put((at_ns, partial(self.logger.note_link, channel, name)))

    def turn(self, *, save: bool = False) -> LoggerStatus:
        now_ns = ticks_ns()
        arrivals = [self._arrivals.get() for _ in range(self._arrivals.qsize())]
        for at_ns, handle in sorted(arrivals, key=lambda arrival: arrival[0]):
            handle(at_ns)
        if save or self._turns % _TURNS_PER_SAVE == 0:
            self.logger.save()
        self._turns += 1
        alarms = {channel: catcher.poll(now_ns) for channel, catcher in self._catchers.items()}
        self._monitor.other_alarms = {key: alarm for key, alarm in alarms.items() if alarm}
        return self._monitor.update()

    def finish(self, report: Callable[[LoggerStatus], None]) -> LoggerStatus:
        self.note("log_stop", "", ticks_ns())
        self.turn(save=True)
        for catcher in self._catchers.values():
            catcher.finish()
        give_up = time.monotonic() + _LAST_SAVE_PATIENCE_S
        while True:
            report(status := self.turn(save=True))
            if not self.logger.save_error or time.monotonic() > give_up:
                return status
            time.sleep(_TURN_S)


def log_ports(
    survey: Path,
    channels: Sequence[Channel],
    stop: threading.Event,
    report: Callable[[LoggerStatus], None],
    *,
    settings: Mapping[str, str] | None = None,
    start_instruments: bool = False,
    logger_id: str | None = None,
    on_start: Callable[[Session], None] = lambda _: None,
) -> LoggerStatus:
    """Log until `stop` is set, calling `report` ten times a second."""
    with ExitStack() as stack:
        # Ports first, so that a mistyped one does not leave an empty survey behind.
        listeners = [
            stack.enter_context(closing(_listener(c, start_instruments))) for c in channels
        ]
        if settings:
            with Store.open(survey, create=True) as patient:
                patient.settings.update(settings)
        store = stack.enter_context(Store.open(survey, create=True, busy_timeout_s=0.1))
        logger = Logger(store, channels)
        monitor = stack.enter_context(Monitor(logger, logger_id))
        session, finders = Session(logger, monitor), [each.finder for each in listeners]
        threads = []
        for channel, listener in zip(channels, listeners, strict=True):
            logger.feed(channel, b"", listener.opened_ns)
            logger.note("log_start", channel.port, listener.opened_ns, channel)
            handlers = (partial(session.on_bytes, channel), partial(session.on_link, channel))
            threads.append(threading.Thread(target=listener.run, args=[stop, finders, *handlers]))
            threads[-1].start()
        try:
            on_start(session)
            while not monitor.stop_requested:
                report(session.turn())
                if stop.wait(_TURN_S):
                    break
        finally:
            stop.set()
            for thread in threads:
                thread.join()
            status = session.finish(report)
            if logger.save_error:
                raise _rescued(logger)
        return status


def _listener(channel: Channel, start: bool) -> Listener:
    own = [command.encode("latin-1") for command in channel.options.get("commands", ())]
    commands = (own or channel.instrument.commands) if start else ()
    return Listener(channel.port, channel.baud, commands, channel.instrument.command_pause_s)


def _rescued(logger: Logger) -> SurveyFileError:
    """Put what the survey would not take wherever there is room."""
    survey, reason = logger.store.path, logger.save_error
    name = f"{survey.stem}-unsaved-{time.strftime('%Y%m%d-%H%M%S')}.gmf"
    for folder in (survey.parent, Path.home(), Path(tempfile.gettempdir())):
        with (
            suppress(InputError, OSError, sqlite3.Error),
            Store.open(folder / name, create=True) as store,
        ):
            logger.backlog.copy_to(Destination(store, logger.channels))
            return SurveyFileError(
                f"The last readings could not be saved. {reason} They are in {store.path}; add "
                f'them with: gmfield replay "{store.path}" "{survey}" --speed 0'
            )
    return SurveyFileError(f"The last readings could not be saved anywhere, and are lost. {reason}")
