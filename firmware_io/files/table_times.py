"""The date and time columns of a table."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from firmware_io.files import clock
from firmware_io.files.table import Table
from firmware_io.files.table_columns import ColumnMap

_STAMP = re.compile(
    r"(?:(?P<date>.*\d)(?:T|,?\s+))??(?P<clock>\d{1,2}:[\d:.,]+(?:\s*[ap]m)?|[\d.,]+)"
    r"\s*(?P<zone>Z|UTC|[-+]\d\d(?::?\d\d)?)?",
    re.IGNORECASE,
)


def read_times(
    table: Table, time_column: int, mapping: ColumnMap
) -> tuple[np.ndarray, np.ndarray, bool]:
    """UTC times, a mask of the rows whose date or time is unreadable, and if the zone is known."""
    texts = table.texts(time_column)
    if "minute" in mapping:
        minutes = table.texts(mapping["minute"][0])
        texts = [
            hour and f"{hour}:{minute:0>2}" for hour, minute in zip(texts, minutes, strict=True)
        ]
    parts = [_STAMP.fullmatch(text[:80]) for text in texts]
    clocks, dates, zones = (
        [(found[group] or "") if found else "" for found in parts]
        for group in ("clock", "date", "zone")
    )
    if "date" in mapping:
        # A spreadsheet may append midnight to a plain date.
        given = [re.sub(r"[T ]0?0:00(:00)?$", "", text) for text in table.texts(mapping["date"][0])]
        dates = [own or other for own, other in zip(dates, given, strict=True)]
    seconds = _each(clocks, clock.seconds_of_day, np.nan)
    _refuse_other_time_scales(table, texts, clocks, seconds)
    days, seconds = _dated(table, dates, seconds)
    offset_h: Any = _each(zones, _zone_h, 0.0 if "time_utc" in mapping else np.nan)
    lacking = np.isnan(offset_h) & np.isfinite(seconds)
    known = True
    if lacking.any():
        assumed_h = clock.utc_offset_h(table.document, None)
        offset_h, known = np.where(lacking, assumed_h or 0.0, offset_h), assumed_h is not None
    else:
        clock.note_own_zone(table.document)
    time = clock.to_utc(days, seconds, offset_h)
    return time, np.isnat(time) & np.array([bool(text) for text in texts]), known


def _each(texts: list[str], parse: Callable[[str], Any], missing: Any) -> np.ndarray:
    parsed = dict.fromkeys(texts, missing)
    for text in parsed:
        with suppress(ValueError):
            parsed[text] = parse(text)
    return np.array([parsed[text] for text in texts], dtype=np.asarray(missing).dtype)


def _zone_h(text: str) -> float:
    if text.upper() in ("Z", "UTC"):
        return 0.0
    digits = text[1:].replace(":", "")
    return (int(digits[:2]) + int(digits[2:] or 0) / 60) * (-1 if text[0] == "-" else 1)


def _refuse_other_time_scales(
    table: Table, texts: list[str], clocks: list[str], seconds: np.ndarray
) -> None:
    """Bare numbers are hhmmss, unless they could as well be hours, hhmm or a count of seconds."""
    filled = np.array([bool(text) for text in texts])
    unreadable = filled & np.isnan(seconds)
    bare = not any(":" in text for text in clocks)
    small = bare and filled.any() and not (seconds > 24 * 60).any()
    if small or unreadable.sum() > max(1, 0.1 * filled.sum()):
        row = int(np.argmax(unreadable if unreadable.any() else filled))
        raise table.document.error(
            table.line_numbers[row],
            f"{texts[row]!r} is not clearly a time of day. Write times as hh:mm:ss, name another "
            "column with --column time=HEADING, or leave them out with --column time=",
        )


def _dated(table: Table, dates: list[str], seconds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row's date and seconds since its midnight. A date holds until the next is written."""
    document = table.document
    order = clock.date_order(
        document,
        ((line, text) for text, line in dict(zip(dates, table.line_numbers, strict=True)).items()),
    )
    days = _each(dates, lambda text: clock.parse_date(text, order), np.datetime64("NaT", "D"))
    written = np.array([bool(text) for text in dates])
    if written.any():
        clock.note_own_date(document)
    if written.any() and np.isnat(days).all():
        row = int(np.argmax(written))
        raise document.error(
            table.line_numbers[row], f"{dates[row]!r} is not a date. Write dates as YYYY-MM-DD."
        )
    timed = np.isfinite(seconds)
    if (timed & (np.cumsum(written) == 0)).any():
        days[0], written[0] = clock.missing_date(document, table.line_numbers[0]), True
    starts = np.flatnonzero(written)
    for start, end in zip(starts, [*starts[1:], len(days)], strict=False):
        if end - start > 1:
            days[start:end] = days[start]
            seconds[start:end] = clock.across_midnight(document, seconds[start:end])
    return days, seconds
