"""The options of every command that reads a field file."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from gmfield.errors import InputError

if TYPE_CHECKING:
    from firmware_io.files.document import DateOrder, ReadOptions
    from firmware_io.records import Role
    from gmfield.store.store import Store
    from gmfield.survey.importing import FileSummary

RoleOption = Annotated[
    Literal["rover", "base", "positions"] | None,
    typer.Option("--role", help="What the file is, where its content does not show it."),
]
DateOption = Annotated[
    datetime | None,
    typer.Option(
        "--date", formats=["%Y-%m-%d"], metavar="YYYY-MM-DD", help="Day of a file with no date."
    ),
]
DateOrderOption = Annotated[
    Literal["dmy", "mdy"] | None, typer.Option("--date-order", help="How to read 03/04/2026.")
]
UtcOffsetOption = Annotated[
    float | None,
    typer.Option("--utc-offset", metavar="H", help="Hours that the file's clock is ahead of UTC."),
]
CrsOption = Annotated[
    str | None, typer.Option("--crs", help="CRS of the eastings and northings, like EPSG:32621.")
]
ColumnOption = Annotated[
    list[str] | None,
    typer.Option("--column", metavar="NAME=HEADING", help="Which column of a table holds NAME."),
]
TruncatedOption = Annotated[
    bool, typer.Option("--allow-truncated", help="Keep the complete rows of a cut-off file.")
]

_SKIPPED_SHOWN = 5


def assignments(option: str, texts: list[str] | None) -> dict[str, str]:
    """The pairs of a repeated NAME=VALUE option."""
    for text in texts or ():
        if "=" not in text:
            raise InputError(f"{option}: found {text!r}, expected a name, then =, then a value.")
    pairs = (text.split("=", 1) for text in texts or ())
    return {name.strip(): value.strip() for name, value in pairs}


def collect(
    role: Role | None,
    date: datetime | None,
    date_order: DateOrder | None,
    utc_offset_h: float | None,
    crs: str | None,
    columns: list[str] | None,
    allow_truncated: bool,
) -> ReadOptions:
    from firmware_io.files.document import ReadOptions

    day, mapping = date.date() if date else None, assignments("--column", columns)
    return ReadOptions(role, day, date_order, utc_offset_h, crs, mapping, allow_truncated)


def file_warnings(summary: FileSummary) -> list[str]:
    notes = [f"{summary.file}: {warning}" for warning in summary.warnings]
    shown = summary.skipped[:_SKIPPED_SHOWN]
    notes += [f"{summary.file}, line {row.line}: skipped, {row.reason}" for row in shown]
    if more := len(summary.skipped) - len(shown):
        notes.append(f"{summary.file}: {more} more lines were skipped; --json lists them all.")
    return notes


@contextmanager
def opened_source(
    path: Path, crs: str | None, columns: list[str] | None
) -> Iterator[tuple[Store, list[str]]]:
    """A survey, or a lone file as one, with what reading the file had to say."""
    from firmware_io.files.document import ReadOptions
    from gmfield.survey.opening import survey_or_file

    options = ReadOptions(crs=crs, columns=assignments("--column", columns), relative_time=True)
    with survey_or_file(path, options) as (store, imported):
        yield store, [warning for file in imported for warning in file_warnings(file)]
