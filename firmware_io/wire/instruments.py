"""The instruments that can be logged and simulated."""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Protocol

from firmware_io.errors import InputError
from firmware_io.records import Kind
from firmware_io.wire import g882, nmea


class Decoder(Protocol):
    def decode(self, record: str, now_ns: int) -> dict[str, float] | None:
        """A row, None for a record that holds none, or ValueError for a damaged one."""


@dataclass(frozen=True)
class Instrument:
    name: str
    kind: Kind
    decoder: Callable[[], Decoder]
    baud: int
    # What the instrument would send at this time, and how often it does.
    simulate: Callable[[datetime], bytes]
    rate_hz: float


def _simulated_walk_m(time: datetime) -> tuple[float, float]:
    """Up and down ten 60 m lines. It depends only on the time, so two simulators agree."""
    line, along_m = divmod(time.timestamp() % 600, 60)
    return 3 * line, 60 - along_m if line % 2 else along_m


def _simulate_g882(time: datetime) -> bytes:
    east_m, north_m = _simulated_walk_m(time)
    pole_nt = 120 * 6**3 / math.hypot(east_m - 12, north_m - 30, 6) ** 3
    return g882.encode(49_500 + pole_nt + random.gauss(0, 0.05))


def _simulate_nmea(time: datetime) -> bytes:
    east_m, north_m = _simulated_walk_m(time)
    return nmea.encode(time, (15 + east_m / 71_700, 50 + north_m / 111_230, 250.0))


INSTRUMENTS = (
    Instrument("g882", "magnetic", g882.G882Decoder, 9600, _simulate_g882, 10.0),
    Instrument("nmea", "fixes", nmea.NmeaDecoder, 4800, _simulate_nmea, 1.0),
)


def instrument_named(name: str) -> Instrument:
    for instrument in INSTRUMENTS:
        if instrument.name == name.lower().replace("-", ""):
            return instrument
    known = ", ".join(instrument.name for instrument in INSTRUMENTS)
    raise InputError(f"There is no instrument {name!r}. Choose from {known}.")
