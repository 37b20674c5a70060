"""What a driver is. Drivers do no I/O; each rests on the evidence that docs/logging.md names."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from firmware_io.records import Kind
from firmware_io.wire.framing import Framer, Lines, NoRecords
from firmware_io.wire.rows import Row

# What the user has set for this instrument, such as {"min_signal": 400}.
Options = Mapping[str, Any]
# From a record (Latin-1) and the time now to its rows, if any. Raises ValueError for damage.
Decode = Callable[[str, int], Row | list[Row] | None]


@dataclass(frozen=True)
class Instrument:
    name: str
    title: str
    kind: Kind
    baud: int
    decoder: Callable[[Options], Decode]
    # What the instrument would send at this time, and how often it does.
    simulate: Callable[[datetime], bytes]
    rate_hz: float
    framer: Callable[[], Framer] = Lines
    # Starts every record of a text format, so that garbage before it costs nothing.
    marker: str = ""
    # What makes it start measuring. Sent only at the user's wish.
    commands: tuple[bytes, ...] = ()
    command_pause_s: float = 1.0
    # How long after the measurement its record begins.
    latency_s: float = 0.0
    # Whether the tail of a record could pass for a whole one.
    tail_looks_whole: bool = False
    # Whether NMEA sentences come between its records.
    with_nmea: bool = False

    @property
    def sends_dumps(self) -> bool:
        return self.framer is NoRecords and self.kind != "stream"

    @property
    def shares_port(self) -> bool:
        return self.framer is Lines and self.kind != "fixes"


def matched(pattern: re.Pattern[str], record: str) -> re.Match[str]:
    if found := pattern.fullmatch(record):
        return found
    raise ValueError("the record does not have the instrument's layout")
