"""Scintrex CG-5 binary dumps: .raw is big-endian, and .sgd the same content little-endian."""

import datetime
import struct

from firmware_io.errors import InputError
from firmware_io.files import dump
from firmware_io.files.document import Document
from firmware_io.records import Series

_FILE, _SURVEY, _READING = 0x1008, 0x1004, 0x0800
# A whole dump ends in a few bytes that are no record.
_SPARE_BYTES = 32


def detect(document: Document) -> bool:
    return document.data[:2] in (b"\x10\x08", b"\x08\x10") and document.data[4:12] == b"SCINTREX"


def read(document: Document) -> list[Series]:
    data, order = document.data, ">" if document.data[0] == 0x10 else "<"
    header: dump.Row = {}
    rows, start = [], 0
    while len(data) - start > _SPARE_BYTES:
        kind, length = struct.unpack_from(f"{order}HH", data, start)
        try:
            if not 4 <= length <= len(data) - start:
                raise ValueError("the record is cut off")
            record = data[start : start + length]
            if kind == _FILE:
                header["instrument"] = f"CG-5 {struct.unpack_from(f'{order}H', record, 44)[0]}"
            elif kind == _SURVEY:
                place = struct.unpack_from(f"{order}dd", record, 132)
                header["meter_longitude"], header["meter_latitude"] = place
            elif kind == _READING:
                rows.append(header | _reading(record, order))
        except (ValueError, struct.error) as reason:
            problem = f"byte {start}: the dump is truncated or damaged ({reason})"
            if not document.options.allow_truncated:
                raise InputError(
                    f"{document.name}, {problem}. Dump it again, or keep the readings before it "
                    "with --allow-truncated."
                ) from None
            document.warn(f"Reading stopped at {problem}.")
            break
        start += length
    if not rows:
        raise InputError(f"{document.name}, byte {start}: the dump has no readings. Dump it again.")
    # Where the zone and the tide switch are stored is unconfirmed, so neither is read.
    return dump.build_series(document, "gravity", rows, None)


def _reading(record: bytes, order: str) -> dump.Row:
    station, line, gravity, sd, tilt_x, tilt_y, tide, duration, milliseconds, day, month, year = (
        struct.unpack_from(f"{order}4xff8xffhh2xhH6xIBBH", record)
    )
    return {
        "station": f"{station:.7g}",
        "line": f"{line:.7g}",
        "reading_mgal": round(gravity, 3),
        "sd_mgal": round(sd, 3),
        "tilt_x_arcsec": tilt_x / 10,
        "tilt_y_arcsec": tilt_y / 10,
        "meter_tide_mgal": tide / 1000,
        "duration_s": duration,
        # Binary-coded decimal. A month of 10 to 12 is unambiguous whether it is coded so or not.
        "date": datetime.date(year, month if month <= 12 else int(f"{month:x}"), int(f"{day:x}")),
        "seconds": milliseconds / 1000,
    }
