"""ZLS Burris rows, with or without the observer. They are in UTC and include the tide."""

import re

from firmware_io.files import dump
from firmware_io.files.document import Document
from firmware_io.records import Series

_ROW = re.compile(r"(\S+ ){2,3}\d{4}/\d\d?/\d\d? \d\d?:\d\d:\d\d( -?[\d.,]+){11}")
# Counted from the end, where the two layouts agree.
_NUMBERS = {"reading_mgal": -11, "meter_tide_mgal": -8, "instrument_height_m": -4}
_NUMBERS |= {"height_m": -3, "latitude": -2, "longitude": -1}


def detect(document: Document) -> bool:
    """Only with no header: a table that has one says for itself what its columns are."""
    return any(_ROW.fullmatch(" ".join(tokens)) for tokens in dump.first_tokens(document, 1))


def _parse(tokens: list[str]) -> dump.Row:
    dump.expect(tokens, 16, 15)
    row = dump.numbers_at(tokens, _NUMBERS) | dump.stamp(tokens[-13], tokens[-12])
    if not (row["latitude"] or row["longitude"]):
        del row["latitude"], row["longitude"], row["height_m"]
    return row | {"station": tokens[0], "tide_applied": 1.0, "instrument": f"Burris {tokens[-14]}"}


def read(document: Document) -> list[Series]:
    return dump.build_series(document, "gravity", dump.parse_rows(document, _parse), 0.0)
