"""The instruments that can be logged and simulated."""

from collections.abc import Mapping
from dataclasses import replace

from firmware_io.errors import InputError
from firmware_io.wire import (
    aps1540,
    explorer,
    g882,
    gem,
    hmr2300,
    lemi025,
    marine_gravimeters,
    nmea,
    pos1,
    qtfm,
    undecoded,
)
from firmware_io.wire.driver import Instrument
from firmware_io.wire.line_format import LineFormat

INSTRUMENTS = (
    gem.GSM19,
    gem.GSM90,
    pos1.POS1,
    explorer.EXPLORER,
    g882.ASCII,
    g882.PACKED,
    qtfm.QTFM,
    lemi025.LEMI025,
    aps1540.APS1540,
    hmr2300.ASCII,
    hmr2300.BINARY,
    marine_gravimeters.BGM3,
    marine_gravimeters.AT1M,
    undecoded.SCINTREX,
    nmea.NMEA,
    undecoded.RAW,
)
_ALIASES = {
    "g823": "g882",
    "g823bcd": "g882bcd",
    "seaspy": "explorer",
    "lemi036": "lemi025",
    "cg3": "scintrex",
    "cg5": "scintrex",
}


def plain_name(name: str) -> str:
    plain = name.lower().replace("-", "")
    return _ALIASES.get(plain, plain)


def all_instruments(formats: Mapping[str, str] | None = None) -> list[Instrument]:
    """The user's own line formats, given by name, and then the built-in ones."""
    own = [LineFormat(text).instrument(plain_name(name)) for name, text in (formats or {}).items()]
    return [*own, *(i for i in INSTRUMENTS if all(i.name != mine.name for mine in own))]


def instrument_named(name: str, formats: Mapping[str, str] | None = None) -> Instrument:
    """`NAME+nmea` is an instrument that shares its port with a GNSS receiver."""
    known = {instrument.name: instrument for instrument in all_instruments(formats)}
    parts = sorted(map(plain_name, name.split("+")), key=lambda part: part == "nmea")
    if parts[0] not in known or parts[1:] not in ([], ["nmea"]):
        raise InputError(
            f"There is no instrument {name!r}. Choose from {', '.join(known)}; add +nmea for a "
            "port shared with GNSS; or describe its lines in the setting log.format.NAME."
        )
    instrument = known[parts[0]]
    if len(parts) == 1:
        return instrument
    if not instrument.shares_port:
        raise InputError(f"{instrument.name} cannot share a port with NMEA. Use a port for each.")
    return replace(instrument, with_nmea=True)
