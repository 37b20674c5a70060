"""A CG-6 logged by Lynx LG: one sample a second in UTC, under a block naming the station."""

from firmware_io.files import dump
from firmware_io.files.cells import number
from firmware_io.files.document import Document
from firmware_io.records import Series

_WIDTH = 32
_NUMBERS = {"meter_latitude": 7, "meter_longitude": 8, "reading_mgal": 11}
_NUMBERS |= {"tilt_x_arcsec": 12, "tilt_y_arcsec": 13}
_GNSS = {"latitude": 23, "longitude": 24, "height_m": 28}
_MILLISECOND, _TIDE, _LOADING, _FIX_QUALITY, _HEIGHT_CM = 6, 19, 20, 25, 29


def detect(document: Document) -> bool:
    return any("CG-6 Gravity Survey" in line for line in document.lines[:20])


def read(document: Document) -> list[Series]:
    header: dict[str, str] = {}

    def parse(tokens: list[str]) -> dump.Row | None:
        if tokens[0].startswith("/"):
            key, _, value = " ".join(tokens).lstrip("/ ").partition(":")
            header[key] = value.strip()
            return None
        dump.expect(tokens, _WIDTH)
        row = dump.numbers_at(tokens, _NUMBERS) | dump.split_stamp(tokens)
        row["seconds"] += number(tokens[_MILLISECOND]) / 1000
        if number(tokens[_FIX_QUALITY]):
            row |= dump.numbers_at(tokens, _GNSS)
        # Loading goes out with the meter's tide, so that all meters in a survey are treated alike.
        loading = header.get("Ocean Load Correction") == "Enabled"
        return row | {
            "meter_tide_mgal": number(tokens[_TIDE]) + loading * number(tokens[_LOADING]),
            "tide_applied": float(header.get("Tidal Correction") == "Enabled"),
            "instrument_height_m": number(tokens[_HEIGHT_CM]) / 100,
            "station": header.get("Station", ""),
            "line": header.get("Line", ""),
            "instrument": f"CG-6 {header.get('Meter', '')}",
        }

    return dump.build_series(document, "gravity", dump.parse_rows(document, parse), 0.0)
