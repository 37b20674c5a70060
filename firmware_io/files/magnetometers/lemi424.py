"""LEMI-424 text files: a fixed three-axis station, in UTC."""

import math
import re

from firmware_io.files import dump
from firmware_io.files.document import Document
from firmware_io.records import Series

_ROW = re.compile(r"\d{4}( \d\d?){5}( \S+){12} [NS] \S+ [EW]( \S+){3}")


def detect(document: Document) -> bool:
    return dump.matches(document, _ROW, 5)


def _parse(tokens: list[str]) -> dump.Row:
    dump.expect(tokens, 24)
    axes = dump.numbers_at(tokens, {"bx_nt": 6, "by_nt": 7, "bz_nt": 8})
    total = {"field_nt": math.hypot(*axes.values()), "instrument": "LEMI-424"}
    return axes | total | dump.split_stamp(tokens)


def read(document: Document) -> list[Series]:
    return dump.build_series(document, "magnetic", dump.parse_rows(document, _parse), 0.0, "base")
