"""What is on a port, found by listening. Nothing is written: a stray byte can change a set-up."""

import time
from dataclasses import dataclass, replace

from firmware_io.errors import InputError
from firmware_io.wire.driver import Instrument
from firmware_io.wire.instruments import INSTRUMENTS
from firmware_io.wire.stream import StreamDecoder
from firmware_io.wire.transport import PORT_ERRORS, open_port, read_waiting

_BAUDS = (9600, 115_200, 4800, 57_600, 19_200, 38_400, 230_400, 2400, 1200)
_ENOUGH_BYTES = 2000


@dataclass(frozen=True)
class Guess:
    port: str
    baud: int | None
    # Every driver that fits, the best first.
    instruments: list[str]
    problem: str | None


def guess_port(name: str, listen_s: float = 3.0) -> Guess:
    try:
        with open_port(name, _BAUDS[0]) as port:
            heard = False
            for baud in _BAUDS:
                port.baudrate = baud
                data, until = b"", time.monotonic() + listen_s
                while time.monotonic() < until and len(data) < _ENOUGH_BYTES:
                    data += read_waiting(port)
                if fitting := instruments_fitting(data):
                    return Guess(name, baud, fitting, None)
                if len(data) > 20 and data.isascii() and _is_text(data.decode()):
                    problem = f"Unknown text, such as {data[-60:].decode()!r}. See log.format.NAME."
                    return Guess(name, baud, ["raw"], problem)
                heard |= bool(data)
                # A wrong baud rate gives noise, not silence.
                if not heard and baud == _BAUDS[1]:
                    return Guess(name, None, [], "Silent. It may be off, slow, or need starting.")
    except InputError as error:
        return Guess(name, None, [], str(error))
    except PORT_ERRORS as error:
        return Guess(name, None, [], f"The port failed while it was being listened to: {error}.")
    return Guess(name, None, [], "It sends something that no driver reads, at any usual baud rate.")


def _is_text(text: str) -> bool:
    return any(end in text for end in "\r\n") and "".join(text.split()).isprintable()


def instruments_fitting(data: bytes) -> list[str]:
    scored = []
    for instrument in INSTRUMENTS:
        own, sentences = _bytes_read(instrument, data)
        if instrument.kind == "fixes":
            own, sentences = sentences, 0
        if own and 2 * (own + sentences) > len(data):
            scored.append((-own - sentences, instrument.name + "+nmea" * bool(sentences)))
    names = [name for _, name in sorted(scored)]
    return [name for name in names if name != "nmea"] or names


def _bytes_read(instrument: Instrument, data: bytes) -> tuple[int, int]:
    """How many of the bytes are the instrument's readings, and how many are NMEA."""
    decoder = StreamDecoder(replace(instrument, with_nmea=instrument.shares_port))
    records = {
        (kind == "fixes", since, after)
        for kind, row, since, after in decoder.feed(data, time.time_ns())
        if row or kind == "fixes"
    }
    own, sentences = (
        sum(since - after for is_nmea, since, after in records if is_nmea == wanted)
        for wanted in (False, True)
    )
    return own, sentences
