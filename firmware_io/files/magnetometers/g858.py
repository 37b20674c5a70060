"""Geometrics G-858 .stn files: readings and position marks, newest first."""

import re

import numpy as np

from firmware_io.files import dump
from firmware_io.files.document import Document
from firmware_io.records import Series

_RECORD = re.compile(r"[03] \S+ \S+ \d\d:\d\d:\d\d\.\d\d \d\d/\d\d/\d\d( \d+){1,4}")
_OTHER_TYPES = ("6", "9", "12", "21", "33", "99")
_LINE_START = "36"


def detect(document: Document) -> bool:
    return any(_RECORD.fullmatch(" ".join(tokens)) for tokens in dump.first_tokens(document))


def _parse(tokens: list[str]) -> dump.Row | None:
    if tokens[0] in _OTHER_TYPES:
        return None
    dump.expect(tokens, 9 if tokens[0] == "3" else 6)
    if tokens[0] == "3":
        row = dump.numbers_at(tokens, {"easting_m": 1, "northing_m": 2})
        row |= {"line": tokens[6], "starts": tokens[8] == _LINE_START}
    else:
        row = dump.numbers_at(tokens, {"field_nt": 1, "field2_nt": 2})
    return row | dump.stamp(tokens[4], tokens[3]) | {"instrument": "G-858"}


def read(document: Document) -> list[Series]:
    """Readings are placed by time between the marks either side, never across lines."""
    readings: list[dump.Row] = []
    waiting: list[dump.Row] = []
    mark: dump.Row | None = None
    for row in reversed(dump.parse_rows(document, _parse)):
        if "field_nt" in row:
            readings.append(row | {"line": mark["line"] if mark else ""})
            waiting.append(readings[-1])
            continue
        if mark and mark["line"] == row["line"] and not row["starts"]:
            for reading in waiting:
                for name in ("easting_m", "northing_m"):
                    ends_s = [_seconds(mark), _seconds(row)]
                    reading[name] = np.interp(_seconds(reading), ends_s, [mark[name], row[name]])
        mark, waiting = row, []
    return dump.build_series(document, "magnetic", readings, None, "rover" if mark else "base")


def _seconds(row: dump.Row) -> float:
    return row["date"].toordinal() * 86_400 + row["seconds"]
