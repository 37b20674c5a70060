"""Scintrex CG-6 survey and drift files. Their clock is UTC."""

import re

from firmware_io.files import dump
from firmware_io.files.cells import dump_tokens, is_number
from firmware_io.files.document import Document
from firmware_io.records import Series

_WIDTH = 24
_NUMBERS = {"reading_mgal": 3, "sd_mgal": 5, "tilt_x_arcsec": 8, "tilt_y_arcsec": 9}
_NUMBERS |= {"meter_tide_mgal": 11, "duration_s": 15, "instrument_height_m": 16}
_NUMBERS |= {"meter_latitude": 17, "meter_longitude": 18}
_GNSS = {"latitude": 20, "longitude": 21, "height_m": 22}
_TIDE_FLAG = 3


def _split(line: str) -> list[str]:
    """Tabs or semicolons where there are any, because a station's name may hold blanks."""
    cells = re.split(r"[\t;]", line.rstrip(" \t;"))
    return [cell.strip(' "') for cell in cells] if len(cells) > 1 else dump_tokens(line)


def _is_row(tokens: list[str]) -> bool:
    return len(tokens) == _WIDTH and ":" in tokens[2] and set(tokens[-1]) <= set("01")


def detect(document: Document) -> bool:
    head = document.lines[:60]
    return any("cg-6 survey" in line.lower() or _is_row(_split(line)) for line in head)


def read(document: Document) -> list[Series]:
    serial = ""

    def parse(tokens: list[str]) -> dump.Row | None:
        nonlocal serial
        if "Serial Number:" in " ".join(tokens):
            serial = tokens[-1].lstrip("0")
        if tokens[0].startswith("/") or "CorrGrav" in tokens:
            return None
        dump.expect(tokens, _WIDTH)
        row = dump.numbers_at(tokens, _NUMBERS) | dump.iso_stamp(document, tokens[1], tokens[2])
        if all(is_number(tokens[place]) for place in _GNSS.values()):
            place = dump.numbers_at(tokens, _GNSS)
            row |= place if place["latitude"] or place["longitude"] else {}
        # A spreadsheet drops the flags' leading zeros.
        row["tide_applied"] = float(tokens[-1].zfill(5)[_TIDE_FLAG])
        return row | {
            "station": tokens[0],
            "line": tokens[4],
            "instrument": f"CG-6 {serial}".strip(),
        }

    return dump.build_series(document, "gravity", dump.parse_rows(document, parse, _split), 0.0)
