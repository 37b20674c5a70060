"""A CG-6 logged by Lynx LG: one sample a second in UTC, under a block naming the station."""

import math

from firmware_io.files import dump
from firmware_io.files.cells import number
from firmware_io.files.document import Document
from firmware_io.records import Series

_WIDTH, _AVERAGED_WIDTH = 32, 35
_AVERAGED = {"meter_latitude": 11, "meter_longitude": 12, "reading_mgal": 14, "sd_mgal": 16}
_AVERAGED |= {"tilt_x_arcsec": 17, "tilt_y_arcsec": 18, "duration_s": 31}
_NUMBERS = {"meter_latitude": 7, "meter_longitude": 8, "reading_mgal": 11}
_NUMBERS |= {"tilt_x_arcsec": 12, "tilt_y_arcsec": 13}
_GNSS = {"latitude": 23, "longitude": 24, "height_m": 28}
_MILLISECOND, _TIDE, _LOADING, _FIX_QUALITY, _HEIGHT_CM = 6, 19, 20, 25, 29


def detect(document: Document) -> bool:
    return any(
        "cg-6 gravity survey" in " ".join(tokens).lower() for tokens in dump.first_tokens(document)
    )


def _from_header(header: dict[str, str], tide_mgal: float, loading_mgal: float) -> dump.Row:
    # Loading goes out with the meter's tide, so that all meters in a survey are treated alike.
    loading = header.get("Ocean Load Correction", "").title() == "Enabled"
    applied = {"Enabled": 1.0, "Disabled": 0.0}.get(
        header.get("Tidal Correction", "").title(), math.nan
    )
    return {
        "meter_tide_mgal": tide_mgal + loading * loading_mgal,
        "tide_applied": applied,
        "instrument": f"CG-6 {header.get('Meter', '')}",
    }


def _averaged(tokens: list[str]) -> dump.Row:
    row = dump.numbers_at(tokens, _AVERAGED) | dump.split_stamp(tokens)
    return row | {"station": tokens[8], "line": tokens[10]}


def read(document: Document) -> list[Series]:
    header: dict[str, str] = {}

    def parse(tokens: list[str]) -> dump.Row | None:
        if tokens[0].startswith("/"):
            key, _, value = " ".join(tokens).lstrip("/ ").partition(":")
            header[key.title()] = value.strip()
            return None
        if len(tokens) == _AVERAGED_WIDTH:
            document.warn("Lynx's averaged layout is untested on real files. Check its values.")
            return _averaged(tokens) | _from_header(header, *map(number, tokens[21:23]))
        dump.expect(tokens, _WIDTH)
        row = dump.numbers_at(tokens, _NUMBERS) | dump.split_stamp(tokens)
        row["seconds"] += number(tokens[_MILLISECOND]) / 1000
        if number(tokens[_FIX_QUALITY]):
            row |= dump.numbers_at(tokens, _GNSS)
        row |= _from_header(header, number(tokens[_TIDE]), number(tokens[_LOADING]))
        return row | {
            "instrument_height_m": number(tokens[_HEIGHT_CM]) / 100,
            "station": header.get("Station", ""),
            "line": header.get("Line", ""),
        }

    return dump.build_series(document, "gravity", dump.parse_rows(document, parse), 0.0)
