"""Geometrics MagArrow CSV exports, in UTC."""

import numpy as np

from firmware_io.files import dump
from firmware_io.files.cells import number
from firmware_io.files.document import Document
from firmware_io.files.headings import simplified
from firmware_io.files.magnetometers.fixes import between_fixes
from firmware_io.records import Series

_START = "counterdatetimelatitudelongitudemag"
# The columns after these hold NMEA text, whose commas are not always quoted.
_SAFE_COLUMNS = 28


def _is_header(line: str) -> bool:
    return simplified(line[:200]).startswith(_START)


def detect(document: Document) -> bool:
    return any(map(_is_header, document.lines[:20]))


def read(document: Document) -> list[Series]:
    names: list[str] = []
    header = next(line for line in document.lines if _is_header(line))
    separator = max(";\t,", key=header.count)

    def parse(tokens: list[str]) -> dump.Row | None:
        if tokens[0].lower() == "counter":
            names[:] = map(simplified, tokens)
            return None
        if not names or len(tokens) < len(names):
            raise ValueError(f"{len(tokens)} values under {len(names)} headings")
        cells = dict(zip(names, tokens, strict=False))
        sensor = "mag" if "mag" in cells else "magaverage"
        row = dump.stamp(cells["date"], cells["time"]) | {"instrument": "MagArrow"}
        row["field_nt"] = number(cells.get(sensor, ""))
        row["flag_poor_quality"] = cells.get(f"{sensor}valid") != "1"
        place = {name: number(cells[name] or "0") for name in ("latitude", "longitude")}
        height = {"height_m": number(cells["altitude"])} if cells.get("altitude") else {}
        return row | place | height if all(place.values()) else row

    def split(line: str) -> list[str]:
        cells = [cell.strip(' "') for cell in line.split(separator, _SAFE_COLUMNS)]
        return [*cells[:_SAFE_COLUMNS], ""] if len(cells) > _SAFE_COLUMNS else cells

    found = dump.build_series(document, "magnetic", dump.parse_rows(document, parse, split), 0.0)
    for series in found:
        if "height_m" in series.columns:
            # Height is written only on the rows with a GNSS fix.
            elapsed_s = (series.columns["time"] - series.columns["time"][0]) / np.timedelta64(
                1, "s"
            )
            series.columns["height_m"] = between_fixes(elapsed_s, series.columns["height_m"])
    return found
