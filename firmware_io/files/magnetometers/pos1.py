"""POS-1 Overhauser text files: the field in pT, an error, a status, the date and the time."""

import re

from firmware_io.files import dump
from firmware_io.files.cells import number
from firmware_io.files.document import Document
from firmware_io.records import Series

_ROW = re.compile(r"\d{8,9} \S+ \S+ \d\d[.,]\d\d[.,]\d\d \d\d?:\d\d:\d\d([.,]\d+)?")


def _split(line: str) -> list[str]:
    return re.sub(r'[;"]' if ";" in line else r'"|(?<!:\d\d),', " ", line).split()


def detect(document: Document) -> bool:
    return any(_ROW.fullmatch(" ".join(_split(line))) for line in document.lines[:20])


def _parse(tokens: list[str]) -> dump.Row:
    dump.expect(tokens, 5)
    row = {"field_nt": number(tokens[0]) / 1000, "quality": tokens[2], "instrument": "POS-1"}
    return row | dump.stamp(tokens[3].replace(",", "."), tokens[4])


def read(document: Document) -> list[Series]:
    rows = dump.parse_rows(document, _parse, _split)
    return dump.build_series(document, "magnetic", rows, None, dump.role_by_cadence(document, rows))
