"""NMEA 0183 position fixes. Tested on recordings; untried on a live receiver."""

import math
from datetime import UTC, date, datetime, timedelta
from typing import Any

from pynmeagps import NMEAMessageError, NMEAParseError, NMEAReader, NMEATypeError, calc_checksum

_GPS_ERA = timedelta(weeks=1024)
_DAY = timedelta(days=1)


class NmeaDecoder:
    """Fixes come from GGA, or from RMC if the receiver sends no GGA. RMC and ZDA give the date."""

    def __init__(self, last_known: datetime | None = None) -> None:
        self.last_known = last_known
        self._has_fix = False
        self._rmc_since_gga = 0
        self.weeks_added = 0

    def decode(self, record: str, now_ns: int) -> dict[str, float] | None:
        """A fix with its own `time_ns`, or None; ValueError if the sentence is damaged."""
        if record.startswith("P") or record[2:6] not in ("GGA,", "RMC,", "ZDA,"):
            return None
        # A missing checksum is some receivers' habit; a wrong one is damage.
        sentence = record if "*" in record else f"{record}*{calc_checksum(record)}"
        try:
            message = NMEAReader.parse(f"${sentence}\r\n".encode("ascii"), validate=3)
            return self._interpret(message, datetime.fromtimestamp(now_ns / 1e9, UTC))
        except (
            NMEAMessageError,
            NMEAParseError,
            NMEATypeError,
            AttributeError,
            TypeError,
        ) as error:
            raise ValueError(f"damaged NMEA sentence: {error}") from None

    def _interpret(self, message: Any, now: datetime) -> dict[str, float] | None:
        if message.msgID == "ZDA":
            # Before its first fix a receiver's date is made up.
            if self._has_fix:
                self._note_date(date(message.year, message.month, message.day), message, now)
            return None
        is_gga = message.msgID == "GGA"
        self._rmc_since_gga = 0 if is_gga else self._rmc_since_gga + 1
        self._has_fix = bool(message.quality) if is_gga else message.status == "A"
        if not self._has_fix:
            return None
        if not is_gga:
            self._note_date(message.date, message, now)
            if self._rmc_since_gga < 2:
                return None
        latitude, longitude = float(message.lat), float(message.lon)
        if abs(latitude) > 90 or abs(longitude) > 180:
            raise ValueError("the position is not on Earth")
        # GGA has no date: take the day that puts it within 12 hours of the last known time.
        known = self.last_known or now
        time = datetime.combine(known.date(), message.time, UTC)
        time += round((known - time) / _DAY) * _DAY
        self.last_known = time if self.last_known else None
        row = {
            "time_ns": round(time.timestamp() * 1e6) * 1000,
            "latitude": latitude,
            "longitude": longitude,
        }
        if is_gga:
            row |= {"height_m": _number(message.alt), "geoid_separation_m": _number(message.sep)}
            row |= {"fix_quality": message.quality, "satellites": _number(message.numSV)}
        return row

    def _note_date(self, day: date, message: Any, now: datetime) -> None:
        """An old receiver's week counter wraps, and puts it a multiple of 1024 weeks behind."""
        time = datetime.combine(day, message.time, UTC)
        eras = max(0, (now + _DAY - time) // _GPS_ERA)
        self.last_known, self.weeks_added = time + eras * _GPS_ERA, eras * 1024


def _number(value: float | str) -> float:
    return math.nan if value == "" else float(value)


def encode(time: datetime, position: tuple[float, float, float] | None) -> bytes:
    """RMC and GGA for (longitude, latitude, height_m), or for a lost fix."""
    clock = f"{time:%H%M%S}.{time.microsecond // 10_000:02d}"
    if position is None:
        bodies = [f"GPRMC,{clock},V,,,,,,,{time:%d%m%y},,,N", f"GPGGA,{clock},,,,,0,00,,,M,,M,,"]
    else:
        place = f"{_degrees_minutes(position[1], 2, 'NS')},{_degrees_minutes(position[0], 3, 'EW')}"
        bodies = [
            f"GPRMC,{clock},A,{place},,,{time:%d%m%y},,,A",
            f"GPGGA,{clock},{place},1,12,0.8,{position[2]:.2f},M,0.0,M,,",
        ]
    return "".join(f"${body}*{calc_checksum(body)}\r\n" for body in bodies).encode("ascii")


def _degrees_minutes(degrees: float, digits: int, letters: str) -> str:
    whole, micro_minutes = divmod(round(abs(degrees) * 60e6), 60_000_000)
    return f"{whole:0{digits}d}{micro_minutes / 1e6:09.6f},{letters[degrees < 0]}"
