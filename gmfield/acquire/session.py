"""A logging run: listeners that only stamp and queue, and one thread that decodes and saves."""

import queue
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path
from typing import Any

from firmware_io.wire.ticks import ticks_ns
from firmware_io.wire.transport import Listener
from gmfield.acquire.channel import Channel
from gmfield.acquire.dumps import catchers_for
from gmfield.acquire.logger import Logger
from gmfield.acquire.monitor import Monitor
from gmfield.acquire.rescue import rescue
from gmfield.acquire.status import Alarm, LoggerStatus
from gmfield.errors import SurveyFileError
from gmfield.store.store import Store

_TURN_S = 0.1
_TURNS_PER_SAVE = 3
_LAST_SAVE_PATIENCE_S = 15


class Inbox:
    """What the listeners and the keyboard hand over, from any thread, with its tick."""

    def __init__(self) -> None:
        self._items: queue.SimpleQueue[tuple[int, Callable[[Session], None]]] = queue.SimpleQueue()

    def note(self, kind: str, text: str, at_ns: int, **detail: Any) -> None:
        self._items.put((at_ns, lambda session: session.logger.note(kind, text, at_ns, **detail)))

    def on_bytes(self, channel: Channel, data: bytes, at_ns: int) -> None:
        self._items.put((at_ns, lambda session: session.feed(channel, data, at_ns)))

    def on_link(self, channel: Channel, name: str | None, at_ns: int) -> None:
        self._items.put((at_ns, lambda session: session.logger.note_link(channel, name, at_ns)))

    def deliver(self, session: "Session") -> None:
        items = [self._items.get() for _ in range(self._items.qsize())]
        for _, handle in sorted(items, key=lambda item: item[0]):
            handle(session)


class Session:
    def __init__(self, logger: Logger, monitor: Monitor, inbox: Inbox) -> None:
        self.logger, self._monitor, self.inbox = logger, monitor, inbox
        self._catchers = catchers_for(logger.store.path, logger.channels)
        self._turns = 0

    def feed(self, channel: Channel, data: bytes, at_ns: int) -> None:
        self.logger.feed(channel, data, at_ns)
        if channel in self._catchers:
            self._catchers[channel].feed(data, at_ns)

    def turn(self, *, save: bool = False) -> LoggerStatus:
        now_ns = ticks_ns()
        self.inbox.deliver(self)
        if save or self._turns % _TURNS_PER_SAVE == 0:
            self.logger.save()
        self._turns += 1
        alarms = {channel: catcher.poll(now_ns) for channel, catcher in self._catchers.items()}
        self._monitor.other_alarms = {key: alarm for key, alarm in alarms.items() if alarm}
        return self._monitor.update()

    def finish(self, report: Callable[[LoggerStatus], None]) -> LoggerStatus:
        self.inbox.note("log_stop", "", ticks_ns())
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
        # They listen at once: opening the survey may take a while.
        inbox, finders = Inbox(), [listener.finder for listener in listeners]
        listening = stack.enter_context(ExitStack())
        for channel, listener in zip(channels, listeners, strict=True):
            inbox.on_bytes(channel, b"", listener.opened_ns)
            handlers = (partial(inbox.on_bytes, channel), partial(inbox.on_link, channel))
            thread = threading.Thread(target=listener.run, args=[stop, finders, *handlers])
            thread.start()
            listening.callback(thread.join)
            listening.callback(stop.set)
        if settings:
            with Store.open(survey, create=True) as patient:
                patient.settings.update(settings)
        store = stack.enter_context(Store.open(survey, create=True, busy_timeout_s=0.1))
        logger = Logger(store, channels)
        for channel, listener in zip(channels, listeners, strict=True):
            logger.note("log_start", channel.port, listener.opened_ns, channel)
        monitor = stack.enter_context(Monitor(logger, logger_id))
        session = Session(logger, monitor, inbox)
        try:
            on_start(session)
            while not monitor.stop_requested:
                report(session.turn())
                if stop.wait(_TURN_S):
                    break
        finally:
            listening.close()
            status = session.finish(report)
            if logger.save_error or monitor.survey_is_gone:
                message = rescue(logger, whole=monitor.survey_is_gone)
                # A logger with no terminal has only its status to say it in.
                monitor.other_alarms["rescue"] = Alarm("logger", None, message)
                monitor.update()
                raise SurveyFileError(message)
        return status


def _listener(channel: Channel, start: bool) -> Listener:
    own = [command.encode("latin-1") for command in channel.options.get("commands", ())]
    commands = (own or channel.instrument.commands) if start else ()
    return Listener(channel.port, channel.baud, commands, channel.instrument.command_pause_s)
