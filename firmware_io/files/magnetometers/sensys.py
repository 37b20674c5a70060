"""Sensys MagDrone and MagWalk raw CSV: two fluxgates on a running clock, with GNSS rows between."""

import math

import numpy as np

from firmware_io.files import dump
from firmware_io.files.cells import number
from firmware_io.files.document import Document
from firmware_io.files.magnetometers.fixes import between_fixes
from firmware_io.records import Series

_PLACE = {"latitude": 11, "longitude": 12, "height_m": 13}
_DATE, _TIME = 17, 18


def detect(document: Document) -> bool:
    return any(
        "timestamp [ms]" in line[:20] and "b1x" in line
        for line in map(str.lower, document.lines[:200])
    )


def read(document: Document) -> list[Series]:
    started = False

    def parse(tokens: list[str]) -> dump.Row | None:
        nonlocal started
        if tokens[0].lower() == "timestamp" or not started:
            started = started or tokens[0].lower() == "timestamp"
            return None
        tokens = [token for token in tokens if token != ","][:19]
        dump.expect(tokens, 19)
        row = dump.numbers_at(tokens, {"bx_nt": 1, "by_nt": 2, "bz_nt": 3})
        row |= {
            "field_nt": math.hypot(*row.values()),
            "field2_nt": math.hypot(*map(number, tokens[4:7])),
        }
        place = dump.numbers_at(tokens, _PLACE)
        if place["latitude"] or place["longitude"]:
            row |= place | dump.iso_stamp(document, tokens[_DATE], tokens[_TIME])
        return row | {"running_s": number(tokens[0]) / 1000, "instrument": "Sensys"}

    rows = dump.parse_rows(document, parse)
    running_s = np.array([row["running_s"] for row in rows])
    if rows:
        _time_rows(document, rows)
    found = dump.build_series(document, "magnetic", rows, 0.0)
    for series in found:
        series.columns |= {name: between_fixes(running_s, series.columns[name]) for name in _PLACE}
    return found


def _time_rows(document: Document, rows: list[dump.Row]) -> None:
    """By the running clock, which is steadier than the GNSS stamps, reset if the two part."""
    anchor = next((dict(row) for row in rows if "date" in row), None)
    if anchor is None:
        raise document.error(len(document.lines), "no row has a GNSS fix, so none has a time.")
    for row in rows:
        seconds = anchor["seconds"] + row["running_s"] - anchor["running_s"]
        if "date" in row and (row["date"] != anchor["date"] or abs(row["seconds"] - seconds) > 0.1):
            anchor = dict(row)
        else:
            row |= {"date": anchor["date"], "seconds": seconds}
        del row["running_s"]
