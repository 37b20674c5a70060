"""LEMI-025 text files: a fixed three-axis variometer, in UTC."""

import math
import re

from firmware_io.files import dump
from firmware_io.files.document import Document
from firmware_io.records import Series

_ROW = re.compile(r"(19|20)\d\d( \d\d?){4} \d\d?([.,]\d+)?( -?\d+([.,]\d+)?){6} [A-Za-z\d]{1,2}")


def detect(document: Document) -> bool:
    return dump.matches(document, _ROW, 5)


def _parse(tokens: list[str]) -> dump.Row:
    dump.expect(tokens, 13)
    axes = dump.numbers_at(tokens, {"bx_nt": 6, "by_nt": 7, "bz_nt": 8})
    total = {"field_nt": math.hypot(*axes.values()), "instrument": "LEMI-025"}
    return axes | total | dump.split_stamp(tokens)


def read(document: Document) -> list[Series]:
    found = dump.build_series(document, "magnetic", dump.parse_rows(document, _parse), 0.0, "base")
    if any(series.columns["flag_dropout"].all() for series in found):
        document.warn(
            "The components have had their offsets removed, so they give no total field and "
            "cannot serve as a base. Export them with the offsets included."
        )
    return found
