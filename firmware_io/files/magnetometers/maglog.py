"""Geometrics MagLog files of a G-882, on the computer's clock: raw .mag and interpolated .INT."""

import re

from firmware_io.files import dump
from firmware_io.files.cells import number
from firmware_io.files.document import Document
from firmware_io.files.magnetometers.fixes import gga_fix, with_track
from firmware_io.records import Series

_RAW_ROW = re.compile(r"\$ ?\d+\.\d+( \d+)* \d\d/\d\d/\d\d \d\d:\d\d:\d\d\.\d+")
_INT_HEADER = re.compile(r"(?=.*\bDATE\b)(?=.*\bTIME\b).*\bMAG1 SIGNAL1\b.*", re.IGNORECASE)


def _split_raw(line: str) -> list[str]:
    return (
        re.sub(r'[,;"]', " ", line.replace(",", ".") if ";" in line else line)
        .replace("$", "$ ")
        .split()
    )


def detect_raw(document: Document) -> bool:
    return any(_RAW_ROW.fullmatch(" ".join(_split_raw(line))) for line in document.lines[:20])


def _parse_raw(tokens: list[str]) -> dump.Row:
    if tokens[0] != "$" or len(tokens) < 4:
        raise ValueError("not a reading")
    return dump.stamp(*tokens[-2:]) | {"field_nt": number(tokens[1]), "instrument": "G-882"}


def _parse_fix(tokens: list[str]) -> dump.Row | None:
    fix = gga_fix(tokens[0]) if len(tokens) == 3 else None
    return fix and fix | dump.stamp(*tokens[1:])


def read_raw(document: Document) -> list[Series]:
    """Placed by the .gps file of the same name, if there is one."""
    fixes = []
    if data := document.beside(".gps"):
        track = Document(f"The .gps file of {document.name}", data, document.options)
        fixes = dump.parse_rows(track, _parse_fix, str.split)
        for row in track.skipped[:20]:
            document.warn(f"In the .gps file, line {row.line} was skipped, {row.reason}")
    return with_track(document, dump.parse_rows(document, _parse_raw, _split_raw), fixes, "rover")


def detect_int(document: Document) -> bool:
    return dump.matches(document, _INT_HEADER)


def read_int(document: Document) -> list[Series]:
    names: list[str] = []

    def parse(tokens: list[str]) -> dump.Row | None:
        if "MAG1" in map(str.upper, tokens):
            names[:] = map(str.upper, tokens)
            return None
        # A route's name may hold blanks, so the columns after it count from the end.
        extra = len(tokens) - len(names)
        if extra > 0 and "ROUTE" in names:
            del tokens[names.index("ROUTE") : names.index("ROUTE") + extra]
        dump.expect(tokens, len(names))
        cells = dict(zip(names, tokens, strict=True))
        row = dump.stamp(cells.get("DATE", ""), cells.get("TIME", ""))
        row |= {"field_nt": number(cells["MAG1"]), "line": cells.get("LINE", "")}
        # The shifted pair is the towed sensor's.
        source = "SHIFT" if "SHIFT_LON" in cells else "GPS"
        lon, lat = (number(cells.get(f"{source}_{axis}", "0")) for axis in ("LON", "LAT"))
        place = {"longitude": lon, "latitude": lat} if lon or lat else {}
        return row | place | {"instrument": "G-882"}

    return dump.build_series(document, "magnetic", dump.parse_rows(document, parse), None)
