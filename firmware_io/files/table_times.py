"""The date and time columns of a table."""

import datetime
import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from firmware_io.files import clock
from firmware_io.files.scanning import as_octets, distinct, shapes
from firmware_io.files.table import Table
from firmware_io.files.table_columns import ColumnMap

_STAMP = re.compile(
    r"(?:(?P<date>.*\d)(?:T|,?\s+))??(?P<clock>\d{1,2}:[\d:.,]+(?:\s*[ap]m)?|[\d.,]+)"
    r"\s*(?P<zone>Z|UTC|[-+]\d\d(?::?\d\d)?)?",
    re.IGNORECASE | re.ASCII,
)
_USUAL_CLOCK = re.compile(r"00(:?)00(?:\1)00(?:[.,](0{1,9}))?")
_SPREADSHEET_EPOCH = datetime.date(1899, 12, 30)
_NO_DATE = np.datetime64("NaT", "D")


def read_times(
    table: Table, time_column: int, mapping: ColumnMap
) -> tuple[np.ndarray, np.ndarray, bool]:
    """UTC times, a mask of the rows whose date or time is unreadable, and if the zone is known."""
    cells = table.cells[time_column]
    filled = cells != b""
    if "minute" in mapping:
        minutes = np.strings.zfill(table.cells[mapping["minute"][0]], 2)
        cells = np.where(filled, cells + b":" + minutes, b"")
    clocks, dates, zones = _parts(cells)
    seconds = _seconds(table, clocks)
    _refuse_other_time_scales(table, cells, clocks, seconds)
    given = [table.cells[place] for place in mapping.get("date", [])]
    days = _dated(table, [*given, dates], seconds)
    offset_h: Any = _each(zones, _zone_h, 0.0 if "time_utc" in mapping else np.nan)
    lacking = np.isnan(offset_h) & np.isfinite(seconds)
    known = True
    if lacking.any():
        assumed_h = clock.utc_offset_h(table.document, None)
        offset_h[lacking], known = assumed_h or 0.0, assumed_h is not None
    else:
        clock.note_own_zone(table.document)
    time = clock.to_utc(days, seconds, offset_h)
    return time, np.isnat(time) & filled, known


def _parts(cells: np.ndarray) -> list[np.ndarray]:
    """The clock, date and zone in each cell."""
    forms, codes = shapes(cells)
    found = [_STAMP.fullmatch(form[:80]) if form.isascii() else None for form in forms]
    parts = []
    for group in ("clock", "date", "zone"):
        spans = np.array([match.span(group) if match else (0, 0) for match in found], np.int16)
        width = max(1, np.diff(spans).max())
        parts.append(np.strings.slice(cells, *spans[codes].T).astype(f"S{width}"))
    return parts


def _seconds(table: Table, clocks: np.ndarray) -> np.ndarray:
    forms, codes = shapes(clocks)
    seconds = np.full(len(clocks), np.nan)
    usual = [_USUAL_CLOCK.fullmatch(form) for form in forms]
    for code, found in enumerate(usual):
        if found:
            rows = codes == code
            seconds[rows] = _usual_seconds(clocks[rows], len(found[1]), len(found[2] or ""))
    rest = np.flatnonzero(np.array([not found for found in usual])[codes])
    bare = [text for text in distinct(clocks[rest])[0] if text and ":" not in text]
    if bare and all(re.fullmatch(r"0[.,]\d+", text) for text in bare):
        table.document.warn("Times such as 0.5 were read as fractions of a day.")
        seconds[rest] = _each(clocks[rest], _seconds_or_day_fraction, np.nan)
    else:
        seconds[rest] = _each(clocks[rest], clock.seconds_of_day, np.nan)
    return seconds


def _usual_seconds(clocks: np.ndarray, colons: int, decimals: int) -> np.ndarray:
    digits = as_octets(clocks) - np.uint8(ord("0"))
    hour, minute, second = (
        10 * digits[:, start] + digits[:, start + 1] for start in (0, 2 + colons, 4 + 2 * colons)
    )
    seconds = 3600.0 * hour + 60.0 * minute + second
    for place in range(decimals):
        seconds += digits[:, 7 + 2 * colons + place] * 0.1 ** (place + 1)
    return np.where((hour < 24) & (minute < 60) & (second < 60), seconds, np.nan)


def _seconds_or_day_fraction(text: str) -> float:
    if ":" in text:
        return clock.seconds_of_day(text)
    return round(float(text.replace(",", ".")) * clock.DAY_S, 3)


def _each(cells: np.ndarray, parse: Callable[[str], Any], missing: Any) -> np.ndarray:
    texts, codes = distinct(cells)
    parsed = np.full(len(texts), missing)
    for place, text in enumerate(texts):
        with suppress(ValueError):
            parsed[place] = parse(text)
    return parsed[codes]


def _zone_h(text: str) -> float:
    if text.upper() in ("Z", "UTC"):
        return 0.0
    digits = text[1:].replace(":", "")
    return (int(digits[:2]) + int(digits[2:] or 0) / 60) * (-1 if text[0] == "-" else 1)


def _refuse_other_time_scales(
    table: Table, cells: np.ndarray, clocks: np.ndarray, seconds: np.ndarray
) -> None:
    """Bare numbers are hhmmss, unless they could as well be hours, hhmm or a count of seconds."""
    filled = cells != b""
    unreadable = filled & np.isnan(seconds)
    bare = not (as_octets(clocks) == ord(":")).any()
    small = bare and filled.any() and not (seconds > 24 * 60).any()
    if small or unreadable.sum() > max(1, 0.1 * filled.sum()):
        row = int(np.argmax(unreadable if unreadable.any() else filled))
        raise table.document.error(
            table.line_numbers[row],
            f"{cells[row].decode()!r} is not clearly a time of day. Write times as hh:mm:ss, name "
            "another column with --column time=HEADING, or leave them out with --column time=",
        )


def _days(table: Table, cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's date, and a mask of the cells that have one written, readable or not."""
    document = table.document
    texts, codes = distinct(cells)
    # A spreadsheet may append midnight to a plain date, and give a plain time its own day zero.
    texts = [re.sub(r"[T ]0?0:00(:00)?$|^1899-12-3[01]$", "", text) for text in texts]
    lines = np.zeros(len(texts), dtype=int)
    lines[codes[::-1]] = table.line_numbers[::-1]
    order = clock.date_order(document, sorted(zip(lines.tolist(), texts, strict=True)))
    days = np.full(len(texts), _NO_DATE)
    for place, text in enumerate(texts):
        if re.fullmatch(r"[2-6]\d{4}", text):
            document.warn("Dates such as 45366 were read as a spreadsheet's day numbers.")
            days[place] = _SPREADSHEET_EPOCH + datetime.timedelta(int(text))
        with suppress(ValueError):
            days[place] = clock.parse_date(text, order)
    if any(texts) and np.isnat(days).all():
        line, text = min(pair for pair in zip(lines, texts, strict=True) if pair[1])
        raise document.error(line, f"{text!r} is not a date. Write dates as YYYY-MM-DD.")
    return days[codes], np.array([bool(text) for text in texts])[codes]


def _dated(table: Table, columns: list[np.ndarray], seconds: np.ndarray) -> np.ndarray:
    """Each row's date, which holds until the next is written. `seconds` run on past midnight."""
    document = table.document
    days, written = _days(table, columns[0])
    for cells in columns[1:]:
        other_days, also = _days(table, cells)
        if (written & also & (days != other_days)).any():
            document.warn("Some times carry another date than their date column, which was used.")
        days, written = np.where(written, days, other_days), written | also
    if written.any():
        clock.note_own_date(document)
    if (np.isfinite(seconds) & ~np.logical_or.accumulate(written)).any():
        days[0], written[0] = clock.missing_date(document, table.line_numbers[0]), True
    starts = np.flatnonzero(written)
    ends = np.r_[starts[1:], len(days)][: len(starts)]
    for start, end in zip(starts[ends - starts > 1], ends[ends - starts > 1], strict=True):
        days[start:end] = days[start]
        seconds[start:end] = clock.across_midnight(document, seconds[start:end])
    return days
