"""LaCoste & Romberg dial readings in the Chinese network layout."""

import re

import numpy as np

from firmware_io.files import clock, dump
from firmware_io.files.calibration import counter_to_mgal
from firmware_io.files.cells import number
from firmware_io.files.document import Document
from firmware_io.records import Series

_ROW = re.compile(r"[A-Z]\w+ [A-Z]+ \d{10} \S+ \d+[.,]\d+( -?[\d.,]+){2}", re.IGNORECASE)
_LOOP_END = re.compile(r"(\d)\1{4}")


def detect(document: Document) -> bool:
    return dump.matches(document, _ROW, 3)


def _parse(tokens: list[str]) -> dump.Row | None:
    if _LOOP_END.fullmatch(tokens[0]) or all(map(str.isalpha, tokens)):
        return None
    dump.expect(tokens, 7)
    meter, _, time, station, counter = tokens[:5]
    row = dump.stamp(f"{clock.full_year(int(time[:2]))}{time[2:6]}", f"{time[6:8]}:{time[8:]}")
    return row | {"instrument": meter, "station": station, "counter": number(counter)}


def read(document: Document) -> list[Series]:
    found = dump.build_series(document, "gravity", dump.parse_rows(document, _parse), None)
    for series in found:
        counter = series.columns["counter"]
        series.columns["reading_mgal"] = counter_to_mgal(document, counter, series.instrument)
        series.columns["tide_applied"] = np.zeros(len(counter))
    return found
