"""Recordings through the logger again: into another survey, out of a port, or over themselves."""

import threading
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from firmware_io.wire.simulator import Send
from gmfield.acquire.backlog import Destination, source_options
from gmfield.acquire.beacon import logger_status
from gmfield.acquire.channel import Channel
from gmfield.acquire.clock import Clock
from gmfield.acquire.dumps import catchers_for
from gmfield.acquire.logger import Logger
from gmfield.acquire.recordings import Arrival, Run, request_of, stored_runs
from gmfield.acquire.requests import log_settings
from gmfield.errors import InputError
from gmfield.store.store import Store

_SAVE_EVERY_S = 0.3


def _in_time(run: Run, speed: float, stop: threading.Event) -> Iterator[Arrival]:
    """A speed of 0 never waits."""
    first_ns, started = None, time.monotonic()
    for arrival in run.arrivals:
        first_ns = arrival[0] if first_ns is None else first_ns
        early_s = started + (arrival[0] - first_ns) / 1e9 / speed - time.monotonic() if speed else 0
        if stop.wait(min(early_s, 1e6)) if early_s > 0.001 else stop.is_set():
            return
        yield arrival


def replay_to_ports(run: Run, sends: list[Send], speed: float, stop: threading.Event) -> None:
    for _, channel, data in _in_time(run, speed, stop):
        sends[run.channels.index(channel)](data)


def replay_into(store: Store, run: Run, speed: float, stop: threading.Event) -> list[str]:
    """Readings keep the times of the recording. Returns warnings."""
    logger = Logger(store, run.channels, Clock(run.host_offset_ns))
    catchers = catchers_for(store.path, run.channels)
    known = {(event.time_ns, event.kind, event.text) for event in store.events.all()}
    events = [event for event in run.events if (event.time_ns, event.kind, event.text) not in known]
    # Their times already include what the clock is going to be mended by.
    mended_ns = run.sources[0].notes.get("clock_mended_ns", 0) if run.sources else 0

    def add_events(until_ns: float) -> None:
        while events and events[0].time_ns <= until_ns:
            event = events.pop(0)
            time_ns = event.time_ns - mended_ns + logger.mended_ns
            logger.backlog.add(
                Destination.add_event,
                run.channels[0],
                time_ns,
                event.kind,
                event.text,
                event.detail,
            )

    def on_arrival(at_ns: int, channel: Channel, data: bytes) -> None:
        add_events(logger.clock.utc_ns(at_ns) - logger.mended_ns + mended_ns)
        if channel in catchers:
            catchers[channel].feed(data, at_ns)

    _feed(logger, _in_time(run, speed, stop), on_arrival)
    if not stop.is_set():
        add_events(float("inf"))
        _save(logger)
    return [alarm.message for catcher in catchers.values() if (alarm := catcher.finish())]


def _feed(
    logger: Logger, arrivals: Iterator[Arrival], on_arrival: Callable[[int, Channel, bytes], None]
) -> None:
    save_due = 0.0
    for at_ns, channel, data in arrivals:
        logger.feed(channel, data, at_ns)
        channel.arrivals.close_piece()
        on_arrival(at_ns, channel, data)
        if time.monotonic() > save_due:
            _save(logger)
            save_due = time.monotonic() + _SAVE_EVERY_S
    _save(logger)


def _save(logger: Logger) -> None:
    if not logger.save() and logger.save_error:
        raise logger.save_error


def redecode(
    survey: Path,
    source_id: int | None = None,
    instrument: str | None = None,
    role: str | None = None,
    settings: Mapping[str, str] | None = None,
) -> tuple[list[Channel], list[str]]:
    """Decode logged bytes again, with the survey's settings. Returns the channels and warnings.

    One source can be given another instrument or role. Its whole run is decoded with it, since
    the run's GNSS gives it its times.
    """
    chosen = log_settings(survey, settings)
    live = {n for s in logger_status(survey) if s.state != "died" for n in s.source_ids}
    with Store.open(survey) as store:
        ports = {source.id: source for source in store.sources.all() if source.origin == "port"}
        if (source_id is not None or instrument or role) and source_id not in ports:
            raise InputError("Name a logged source with --source. gmfield recordings lists them.")
        changed = {}
        if source_id is not None:
            was = request_of(ports[source_id])
            # Any instrument can be at the base; its other roles follow from what it is.
            kept_role = was.role if was.role == "base" or not instrument else None
            changed[source_id] = replace(
                was, instrument=instrument or was.instrument, role=role or kept_role
            )
        runs = [
            run
            for run in stored_runs(store, chosen, changed)
            if source_id in (None, *(source.id for source in run.sources))
        ]
        idle = [run for run in runs if live.isdisjoint(source.id for source in run.sources)]
        if not idle:
            raise InputError(f"{survey}: that is still being logged. Stop the logger first.")
        with store.writing():
            store.settings.update(settings or {})
            for run in idle:
                _decode_again(store, run)
        warnings = ["What is still being logged was left as it is."] * (len(idle) < len(runs))
        for run in idle:
            warnings += _import_dumps(store, run)
    return [channel for run in idle for channel in run.channels], warnings


def _decode_again(store: Store, run: Run) -> None:
    logger = Logger(store, run.channels, Clock(run.host_offset_ns))
    logger.records_input = False
    for source, channel in zip(run.sources, run.channels, strict=True):
        logger.backlog.destination.source_ids[channel] = source.id
        store.series.drop_source(source.id)
        store.sources.update(source.id, format=channel.name, options=source_options(channel))
    _feed(logger, iter(run.arrivals), lambda *_: None)
    if by_ns := logger.mended_ns - run.sources[0].notes.get("clock_mended_ns", 0):
        logger.backlog.destination.mend_events(by_ns, logger.mended_ns)


def _import_dumps(store: Store, run: Run) -> list[str]:
    warnings = []
    for channel, catcher in catchers_for(store.path, run.channels).items():
        for piece in store.sources.raw(run.sources[run.channels.index(channel)].id):
            catcher.feed(piece.data, piece.monotonic_ns or 0)
        if alarm := catcher.finish():
            warnings.append(alarm.message)
    return warnings
