"""What most instrument dumps share: one reading a line, after some header lines."""

import datetime
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from firmware_io.errors import InputError
from firmware_io.files import clock
from firmware_io.files.cells import dump_tokens, number
from firmware_io.files.document import Document
from firmware_io.records import Kind, Role, Series, flag_implausible_field

# Column values, with the time as "date" and "seconds" on the instrument's clock.
Row = dict[str, Any]


def first_tokens(document: Document, count: int = 20) -> list[list[str]]:
    """The first filled lines, for telling formats apart."""
    return [tokens for tokens in map(dump_tokens, document.lines[:200]) if tokens][:count]


def parse_rows(
    document: Document,
    parse: Callable[[list[str]], Row | None],
    split: Callable[[str], list[str]] = dump_tokens,
) -> list[Row]:
    """`parse` returns None for a line that is no reading, and raises ValueError for a bad one."""
    rows: list[Row] = []
    last_widths: set[int] = set()
    for line_number, line in enumerate(document.lines, 1):
        if line_number % 10_000 == 0:
            document.progress(line_number / len(document.lines))
        tokens = split(line)
        if not any(tokens):
            continue
        try:
            row = parse(tokens)
            if (
                row
                and document.is_unterminated(line_number)
                and len(rows) > 1
                and len(tokens[-1]) < min(last_widths)
            ):
                raise ValueError("the last value is cut short")
        except InputError:
            raise
        except (ValueError, OverflowError) as reason:
            document.skip(line_number, str(reason))
            continue
        if row:
            rows.append(row)
            last_widths.add(len(tokens[-1]))
    return rows


def expect(tokens: list[str], *counts: int) -> None:
    if len(tokens) not in counts:
        raise ValueError(f"{len(tokens)} values where {counts[0]} are expected")


def numbers_at(tokens: list[str], places: Mapping[str, int]) -> Row:
    return {name: number(tokens[place]) for name, place in places.items()}


def stamp(date: str, time: str) -> Row:
    """For an instrument that writes the month first."""
    return {"date": clock.parse_date(date, "mdy"), "seconds": clock.seconds_of_day(time)}


def iso_stamp(document: Document, date: str, time: str) -> Row:
    """For one that writes the year first. Any other spelling is a spreadsheet's, in any order."""
    if not date[:4].isdecimal() and document.date_order is None:
        lines = enumerate(document.lines, 1)
        dates = ((number, token) for number, line in lines for token in dump_tokens(line))
        document.date_order = clock.date_order(document, dates)
    day = clock.parse_date(date, document.date_order or "dmy")
    return {"date": day, "seconds": clock.seconds_of_day(time)}


def split_stamp(tokens: list[str]) -> Row:
    """For year, month, day, hour, minute and second as six values."""
    return stamp("-".join(tokens[:3]), ":".join(map(_two_digits, tokens[3:6])))


def _two_digits(text: str) -> str:
    return text if text[:2].isdecimal() and len(text) > 1 else f"0{text}"


def running_seconds(row: Row) -> float:
    """From a recent date, so that milliseconds keep their precision."""
    return (row["date"] - datetime.date(2020, 1, 1)).days * clock.DAY_S + row["seconds"]


def role_by_cadence(document: Document, rows: list[Row]) -> Role:
    """For a file with no positions: a base cycles by itself, where an operator is uneven."""
    steps_s = np.diff([running_seconds(row) for row in rows])
    steady = len(steps_s) >= 10 and np.mean(np.abs(steps_s - np.median(steps_s)) < 0.5) > 0.95
    role: Role = "base" if steady else "rover"
    if not document.options.role:
        document.warn(f"By its timing this was taken for a {role}. If it is not, use --role.")
    return role


def on_one_date(document: Document, rows: list[Row]) -> None:
    """Date the rows of a file that has only times of day, running on past midnight."""
    if rows:
        date = clock.missing_date(document, 1)
        seconds = clock.across_midnight(document, np.array([row["seconds"] for row in rows]))
        for row, running_s in zip(rows, seconds.tolist(), strict=True):
            row |= {"date": date, "seconds": running_s}


def matches(document: Document, row: re.Pattern[str], count: int = 20) -> bool:
    """Whether one of the first lines, with single blanks between its values, is such a row."""
    return any(row.fullmatch(" ".join(tokens)[:500]) for tokens in first_tokens(document, count))


def build_series(
    document: Document,
    kind: Kind,
    rows: Iterable[Row],
    stated_offset_h: float | None,
    role: Role = "rover",
) -> list[Series]:
    """One series for each "instrument" among the rows."""
    by_instrument: dict[str, list[Row]] = {}
    for row in rows:
        by_instrument.setdefault(row.pop("instrument"), []).append(row)
    found = []
    for instrument, own in by_instrument.items():
        names = dict.fromkeys(name for row in own for name in row)
        columns = {name: np.array([row.get(name, np.nan) for row in own]) for name in names}
        if columns["date"][0] != document.options.date:
            clock.note_own_date(document)
        offset_h = clock.utc_offset_h(document, stated_offset_h)
        columns["time"] = clock.to_utc(columns.pop("date"), columns.pop("seconds"), offset_h)
        if kind == "magnetic":
            flag_implausible_field(columns)
        found.append(Series(kind, columns, role, instrument, {"zone_known": offset_h is not None}))
    return found
