"""Geometrics G-858 .stn files: readings and position marks, newest first."""

import re

import numpy as np

from firmware_io.files import dump
from firmware_io.files.cells import dump_tokens
from firmware_io.files.document import Document
from firmware_io.files.magnetometers.fixes import gga_fix, with_track
from firmware_io.records import Role, Series

_RECORD = re.compile(r"[03] \S+ \S+ \d\d:\d\d:\d\d[.,]\d\d \d\d/\d\d/\d\d( \d+){1,4}")
_OTHER_TYPES = ("6", "9", "12", "33", "99")
_SERIAL, _LINE_START = "21", "36"


def detect(document: Document) -> bool:
    return dump.matches(document, _RECORD)


def _split(line: str) -> list[str]:
    return line.split() if "$" in line else dump_tokens(line)


def _fix(tokens: list[str]) -> dump.Row | None:
    """A GGA sentence with the console's time and date after it."""
    if len(tokens) < 6 or not (fix := gga_fix(tokens[1])):
        return None
    return fix | dump.stamp(tokens[-3], tokens[-4]) | {"instrument": "G-858"}


def _parse(tokens: list[str]) -> dump.Row | None:
    if tokens[0] == _SERIAL:
        return _fix(tokens)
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
    rows = dump.parse_rows(document, _parse, _split)[::-1]
    fixes = [row for row in rows if "latitude" in row]
    for row in (row for row in rows if "latitude" not in row):
        if "field_nt" in row:
            readings.append(row | {"line": mark["line"] if mark else ""})
            waiting.append(readings[-1])
            continue
        if mark and mark["line"] == row["line"] and not row["starts"]:
            for reading in waiting:
                for name in ("easting_m", "northing_m"):
                    ends_s = [dump.running_seconds(mark), dump.running_seconds(row)]
                    reading[name] = np.interp(
                        dump.running_seconds(reading), ends_s, [mark[name], row[name]]
                    )
        mark, waiting = row, []
    role: Role = "rover" if mark or fixes else "base"
    return with_track(document, readings, fixes, role)
