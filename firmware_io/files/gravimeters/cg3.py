"""Scintrex CG-3 and CG-3M reports."""

import datetime
import re

from firmware_io.files import clock, dump
from firmware_io.files.cells import is_number, label, number
from firmware_io.files.document import Document
from firmware_io.records import Series

_NUMBERS = {"reading_mgal": 1, "sd_mgal": 2, "tilt_x_arcsec": 3, "tilt_y_arcsec": 4}
_NUMBERS |= {"meter_tide_mgal": 6, "duration_s": 7}
_HEADER_VALUE = re.compile(
    r"(Ser No|Line|Latitude|Longitude|GMT Difference): (-?[\d.,]+)", re.IGNORECASE
)
# The other date in the header, on a line of its own, is when the drift was set.
_SURVEY_DATE = re.compile(r"Line:.* Date: (\d\d)/ ?(\d\d?)/ ?(\d\d?)", re.IGNORECASE)


def detect(document: Document) -> bool:
    return any(
        "SCINTREX" in line and "AUTOGRAV" in line for line in map(str.upper, document.lines[:20])
    )


def read(document: Document) -> list[Series]:
    header: dict[str, str] = {}
    midnight: datetime.date | None = None
    previous_s = 0.0

    def parse(tokens: list[str]) -> dump.Row | None:
        nonlocal midnight, previous_s
        if not is_number(tokens[0]):
            header.update((k.title(), v) for k, v in _HEADER_VALUE.findall(" ".join(tokens)))
            if found := _SURVEY_DATE.search(" ".join(tokens)):
                year, month, day = map(int, found.groups())
                midnight, previous_s = datetime.date(clock.full_year(year), month, day), 0.0
            return None
        dump.expect(tokens, 10)
        if midnight is None:
            raise ValueError("no header with a date comes before it")
        row = dump.numbers_at([token.rstrip("*") for token in tokens], _NUMBERS)
        seconds = clock.seconds_of_day(tokens[9])
        if clock.is_midnight_step(previous_s, seconds):
            midnight += datetime.timedelta(days=1)
        elif seconds < previous_s:
            # Reports may be sorted by station.
            document.warn("Rows are not in time order. All were taken to be of the header's day.")
        previous_s = seconds
        if "Latitude" in header and "Longitude" in header:
            # This meter counts longitude positive to the west.
            row["meter_longitude"] = -number(header["Longitude"])
            row["meter_latitude"] = number(header["Latitude"])
        names = {"station": label(tokens[0]), "line": label(header.get("Line", ""))}
        instrument = f"CG-3 {label(header.get('Ser No', ''))}"
        return row | names | {"date": midnight, "seconds": seconds, "instrument": instrument}

    rows = dump.parse_rows(document, parse)
    # The sign of any other difference is unconfirmed, so the user is asked.
    difference = header.get("Gmt Difference", "")
    is_utc = is_number(difference) and number(difference) == 0
    return dump.build_series(document, "gravity", rows, 0.0 if is_utc else None)
