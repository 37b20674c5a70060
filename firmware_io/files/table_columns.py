"""Which column of a table holds what: by the user's word first, then by its heading."""

import re

from firmware_io.errors import InputError
from firmware_io.files.headings import NAMES, known_name, simplified
from firmware_io.files.table import Table

# Several columns under one name are repeat readings, or degrees, minutes and seconds.
ColumnMap = dict[str, list[int]]

_MANY_COLUMNS = ("field_nt", "reading_mgal", "counter", "longitude", "latitude")


def map_columns(table: Table) -> ColumnMap:
    named = {
        name: _find(table, name, text) for name, text in table.document.options.columns.items()
    }
    taken = {place for places in named.values() for place in places}
    found: ColumnMap = {}
    for place, heading in enumerate(table.headings):
        name = known_name(heading)
        if name and name not in named and place not in taken:
            found.setdefault(name, []).append(place)
    for name, places in found.items():
        exact = [place for place in places if simplified(table.headings[place]) == simplified(name)]
        if len(exact) == 1:
            found[name] = exact
        elif len(places) > 1:
            headings = " and ".join(repr(table.headings[place]) for place in places)
            raise table.document.error(
                table.header_line, f"{headings} could each be {name}. Use --column {name}=HEADING."
            )
    if "time" in named:
        found.pop("time_utc", None)
    if "field_nt" not in found | named:
        found["field_nt"] = _numbered_repeats(table)
    if found.get("field_nt") or named.get("field_nt"):
        found.pop("counter", None)  # beside a magnetometer's readings it counts samples
    return {name: places for name, places in (found | named).items() if places}


def _numbered_repeats(table: Table) -> list[int]:
    """Columns such as r1_nt, r2_nt, r3_nt. Only two would more likely be two sensors."""
    places = [
        i for i, text in enumerate(table.headings) if re.fullmatch(r"\D*\d+nt", simplified(text))
    ]
    stems = {re.sub(r"\d", "", simplified(table.headings[place])) for place in places}
    return places if len(places) >= 3 and len(stems) == 1 else []


def _find(table: Table, name: str, text: str) -> list[int]:
    if name not in NAMES:
        raise InputError(f"--column {name}: no such name. Use one of {', '.join(NAMES)}.")
    if not text:
        return []
    many = name in _MANY_COLUMNS and text not in table.headings
    return [_place(table, name, part.strip()) for part in (text.split(",") if many else [text])]


def _place(table: Table, name: str, wanted: str) -> int:
    places = [i for i, heading in enumerate(table.headings) if heading == wanted] or [
        i for i, heading in enumerate(table.headings) if simplified(heading) == simplified(wanted)
    ]
    if len(places) == 1:
        return places[0]
    if wanted.isdecimal() and 1 <= int(wanted) <= len(table.headings):
        return int(wanted) - 1
    raise table.document.error(
        table.header_line,
        f"--column {name}={wanted} matches {len(places)} of the headings "
        f"({', '.join(table.headings)}). Give one heading, or a column number from 1.",
    )
