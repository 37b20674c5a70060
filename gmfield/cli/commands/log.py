"""gmfield log."""

from __future__ import annotations

import signal
import sys
import threading
import time
from typing import TYPE_CHECKING, Annotated

import typer

from gmfield.cli.app import DurationOption, SurveyArgument, app
from gmfield.errors import InputError

if TYPE_CHECKING:
    from gmfield.acquire.channel import Channel
    from gmfield.acquire.logger import Logger


@app.command("log")
def log_command(
    survey: SurveyArgument,
    port: Annotated[list[str], typer.Option(help="Such as COM3 or /dev/ttyUSB0. Repeat for more.")],
    instrument: Annotated[list[str], typer.Option(help="g882 or nmea, one for each port.")],
    role: Annotated[
        list[str] | None, typer.Option(help="rover, base or positions, one for each port.")
    ] = None,
    baud: Annotated[
        list[int] | None,
        typer.Option(min=1, help="One for each port. Default: g882 9600, nmea 4800."),
    ] = None,
    duration: DurationOption = None,
) -> None:
    """Record instruments from serial ports until Ctrl-C. No driver has met real hardware yet."""
    from gmfield.acquire.logger import log_ports
    from gmfield.acquire.status import alarms, describe

    channels = _channels(port, instrument, role or [], baud or [])
    stop, started_ns = threading.Event(), time.monotonic_ns()
    raised: list[str] = []

    def report(logger: Logger) -> None:
        now_ns = time.monotonic_ns()
        if duration is not None and now_ns - started_ns >= duration * 1e9:
            stop.set()
        current = alarms(logger, started_ns, now_ns)
        for alarm in current:
            if alarm not in raised:
                print(f"\n\aALARM: {alarm}", file=sys.stderr)
        raised[:] = current
        if sys.stderr.isatty():
            status = " | ".join(map(describe, channels))
            print(f"\r{'ALARM ' * bool(current)}{status}".ljust(79), end="", file=sys.stderr)

    # A flag, not an exception: Ctrl-C must not land in the middle of a save.
    previous = {n: signal.signal(n, lambda *_: stop.set()) for n in (signal.SIGINT, signal.SIGTERM)}
    try:
        print(f"Logging to {survey}. Ctrl-C stops.", flush=True)
        log_ports(survey, channels, stop, report)
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
    print("", *map(describe, channels), sep="\n")


def _channels(
    ports: list[str], names: list[str], roles: list[str], bauds: list[int]
) -> list[Channel]:
    from firmware_io.records import Role
    from firmware_io.wire.instruments import instrument_named
    from gmfield.acquire.channel import Channel

    for option, given in (("instrument", names), ("role", roles), ("baud", bauds)):
        if len(given) not in (0, len(ports)):
            raise InputError(
                f"Found {len(given)} --{option} for {len(ports)} --port. Give one for each."
            )
    channels = []
    for index, port in enumerate(ports):
        instrument = instrument_named(names[index])
        allowed: list[Role] = (
            ["positions", "rover", "base"] if instrument.kind == "fixes" else ["rover", "base"]
        )
        chosen = [role for role in allowed if not roles or role == roles[index]]
        if not chosen:
            raise InputError(
                f"--role for {port}: found {roles[index]!r}, expected {' or '.join(allowed)}."
            )
        channels.append(
            Channel(port, instrument, chosen[0], bauds[index] if bauds else instrument.baud)
        )
    return channels
