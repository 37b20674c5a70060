"""Several instruments into one survey."""

import queue
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from firmware_io.wire.transport import listen, open_port
from gmfield.acquire.channel import Channel
from gmfield.acquire.clock import Clock
from gmfield.errors import SurveyFileError
from gmfield.store.store import Store

_SAVE_EVERY_S = 0.4
_LAST_SAVE_PATIENCE_S = 30


class Logger:
    """Decodes and saves, in one thread. It does not mind where the bytes come from."""

    def __init__(self, store: Store, channels: Sequence[Channel]) -> None:
        self.store, self.channels, self.clock = store, channels, Clock()
        self.save_error: SurveyFileError | None = None
        self.lost_ports: set[str] = set()
        self._events: list[tuple[int, str, str]] = []
        with store.writing():
            for channel in channels:
                channel.register(store)

    def feed(self, channel: Channel, data: bytes, monotonic_ns: int) -> None:
        channel.feed(data, monotonic_ns, self.clock)

    def note(self, kind: str, text: str, monotonic_ns: int) -> None:
        self._events.append((self.clock.utc_ns(monotonic_ns), kind, text))

    def note_link(self, port: str, connected: bool, monotonic_ns: int) -> None:
        self.note("port_back" if connected else "port_lost", port, monotonic_ns)
        (self.lost_ports.discard if connected else self.lost_ports.add)(port)

    def save(self) -> bool:
        """Commit all that has arrived. On a full disk or a locked file it is kept for next time."""
        if not (self._events or any(channel.has_unsaved for channel in self.channels)):
            return True
        try:
            with self.store.writing():
                for channel in self.channels:
                    channel.write(self.store, self.clock)
                for event in self._events:
                    self.store.events.add(*event)
        except SurveyFileError as error:
            self.save_error = error
            return False
        self.save_error, self._events = None, []
        for channel in self.channels:
            channel.mark_saved()
        return True


def log_ports(
    survey: Path,
    channels: Sequence[Channel],
    stop: threading.Event,
    report: Callable[[Logger], None],
) -> None:
    """Log until `stop` is set, calling `report` after every save."""
    with ExitStack() as stack:
        # Ports first, so that a mistyped one does not leave an empty survey behind.
        ports = [stack.enter_context(open_port(c.port, c.baud)) for c in channels]
        store = stack.enter_context(Store.open(survey, create=True, busy_timeout_s=2))
        logger = Logger(store, channels)
        # Listeners only stamp and queue, so a slow disk never delays a time stamp.
        arrivals: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()

        def run_listener(index: int) -> None:
            channel = channels[index]
            listen(
                ports[index],
                stop,
                lambda data, at_ns: arrivals.put(partial(logger.feed, channel, data, at_ns)),
                lambda up: arrivals.put(
                    partial(logger.note_link, channel.port, up, time.monotonic_ns())
                ),
            )

        def drain() -> bool:
            for _ in range(arrivals.qsize()):
                arrivals.get()()
            return logger.save()

        listeners = [threading.Thread(target=run_listener, args=[i]) for i in range(len(ports))]
        for listener in listeners:
            listener.start()
        try:
            while not stop.wait(_SAVE_EVERY_S):
                drain()
                report(logger)
        finally:
            stop.set()
            for listener in listeners:
                listener.join()
            give_up = time.monotonic() + _LAST_SAVE_PATIENCE_S
            while not drain() and time.monotonic() < give_up:
                report(logger)
                time.sleep(_SAVE_EVERY_S)
        if logger.save_error:
            raise SurveyFileError(f"The last readings could not be saved. {logger.save_error}")
