"""Scintrex ENVI dumps. The header names the columns, and times are decimal hours."""

import re

from firmware_io.files import clock, dump
from firmware_io.files.cells import label, number
from firmware_io.files.document import Document
from firmware_io.records import Series

_NAMES = {"x": "easting_m", "y": "northing_m", "totfld": "field_nt", "gradient": "gradient_nt_m"}


def detect(document: Document) -> bool:
    return any("mag_data" in line.lower() and "/!" in line[:4] for line in document.lines[:100])


def read(document: Document) -> list[Series]:
    names: list[str] = []
    held = {"line": "", "instrument": "ENVI"}

    def parse(tokens: list[str]) -> dump.Row | None:
        if tokens[0].startswith("/"):
            text = " ".join(tokens)
            if found := re.search(r"(?i)mag_data_*: ?(\S+)", text):
                names[:] = found[1].lower().split("/")
            if found := re.search(r"(?i)\bline_*: ?(\S+)", text):
                held["line"] = label(found[1])
            return None
        dump.expect(tokens, len(names))
        cells = dict(zip(names, tokens, strict=True))
        if not ("totfld" in cells and 0 <= (hours := number(cells.get("hours", ""))) < 24):
            raise ValueError("no TotFld, or no time of day under Hours")
        row: dump.Row = {
            ours: number(cells[name]) for name, ours in _NAMES.items() if name in cells
        }
        if number(cells.get("0=uncor", "0")):
            # The instrument's own correction overwrites the reading.
            row["instrument_corrected_nt"] = row["field_nt"]
        return row | held | {"seconds": round(hours * clock.DAY_S / 24, 1)}

    rows = dump.parse_rows(document, parse)
    dump.on_one_date(document, rows)
    return dump.build_series(document, "magnetic", rows, None, "rover" if "x" in names else "base")
