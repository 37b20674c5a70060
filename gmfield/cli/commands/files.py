"""gmfield inspect and gmfield import, which take the same options."""

from pathlib import Path
from typing import Annotated

import typer

from gmfield.cli import read_options as reading
from gmfield.cli.app import JsonOption, SurveyArgument, app
from gmfield.cli.output import print_json, print_warnings


@app.command("inspect")
def inspect_command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="An instrument dump or a table.")],
    role: reading.RoleOption = None,
    date: reading.DateOption = None,
    date_order: reading.DateOrderOption = None,
    utc_offset: reading.UtcOffsetOption = None,
    crs: reading.CrsOption = None,
    column: reading.ColumnOption = None,
    allow_truncated: reading.TruncatedOption = False,
    as_json: JsonOption = False,
) -> None:
    """Say what a file is and holds, without importing it."""
    from gmfield.survey.importing import inspect_file

    options = reading.collect(role, date, date_order, utc_offset, crs, column, allow_truncated)
    found = inspect_file(file, options)
    if as_json:
        print_json(found)
        return
    print(f"{found.file}: {found.format}, {found.kind}, {found.role}, {found.readings:,} rows")
    if found.first_time:
        print(f"times   {found.first_time} to {found.last_time}")
    if found.unit:
        print(f"values  {found.first_value} to {found.last_value} {found.unit} (first and last)")
    print_warnings(reading.file_warnings(found))


@app.command("import")
def import_command(
    survey: SurveyArgument,
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Dumps or tables.")],
    role: reading.RoleOption = None,
    date: reading.DateOption = None,
    date_order: reading.DateOrderOption = None,
    utc_offset: reading.UtcOffsetOption = None,
    crs: reading.CrsOption = None,
    column: reading.ColumnOption = None,
    allow_truncated: reading.TruncatedOption = False,
    as_json: JsonOption = False,
) -> None:
    """Add files to a survey, creating it if needed. All go in, or none."""
    from gmfield.survey.importing import import_files

    options = reading.collect(role, date, date_order, utc_offset, crs, column, allow_truncated)
    imported = import_files(survey, files, options)
    if as_json:
        print_json({"survey": survey, "files": imported})
        return
    for found in imported:
        print(
            f"{found.file}: {found.format}, {found.kind}, {found.role}, "
            f"{found.readings:,} rows, {found.added:,} new"
        )
        print_warnings(reading.file_warnings(found))
