"""Delimited tables of magnetic readings, gravity readings, stations or GNSS fixes."""

from collections import Counter
from contextlib import suppress

import numpy as np

from firmware_io.files.angles import degrees
from firmware_io.files.calibration import counter_to_mgal
from firmware_io.files.cells import is_number
from firmware_io.files.document import Document
from firmware_io.files.headings import TEXT_NAMES, TIME_NAMES
from firmware_io.files.table import Table
from firmware_io.files.table_columns import ColumnMap, map_columns
from firmware_io.files.table_layout import TextTable, split_table
from firmware_io.files.table_times import read_times
from firmware_io.records import Columns, Kind, Role, Series, flag_implausible_field

_PAIRS = (("longitude", "latitude"), ("easting_m", "northing_m"))
_HEMISPHERES = {"longitude": "EW", "latitude": "NS"}
_AXES = ("bx_nt", "by_nt", "bz_nt")
_CORRECTIONS = ("earth_tide_mgal", "loading_mgal", "pressure_hpa")
_PLACES = ("longitude", "easting_m", "distance_m")


def read(document: Document) -> list[Series]:
    table = split_table(document)
    return series_of(table) if table else []


def series_of(table: Table, known: ColumnMap | None = None) -> list[Series]:
    """`known` is the mapping of a fixed layout, which then takes no --column."""
    if isinstance(table, TextTable) or table.rows:
        mapping = known or map_columns(table)
        table.load({place for places in mapping.values() for place in places} or [0])
    if not len(table.line_numbers):
        return []
    document = table.document
    kind = _kind(table, mapping)
    if not known:
        _warn_of_columns(table, mapping)
    columns, unreadable, meta = _read_columns(table, mapping)
    _check_positions(table, columns)
    if "field_nt" not in columns and all(name in columns for name in _AXES):
        columns["field_nt"] = np.sqrt(sum(columns[name] ** 2 for name in _AXES))
    if "field_nt" in columns:
        flag_implausible_field(columns)
    if "counter" in columns:
        columns["reading_mgal"] = counter_to_mgal(document, columns["counter"])
        columns["tide_applied"] = np.zeros(len(table.line_numbers))
    for row, reason in unreadable.items():
        document.skip(int(table.line_numbers[row]), reason)
    keep = np.ones(len(table.line_numbers), dtype=bool)
    keep[list(unreadable)] = False
    at_base = np.strings.lower(columns.pop("role", np.array(""))) == "base"
    parts: list[tuple[Role, np.ndarray]] = [(_role(kind, columns), keep)]
    if kind == "magnetic" and at_base.any():
        parts = [("rover", keep & ~at_base), ("base", keep & at_base)]
    named = columns.pop("instrument", np.array([document.options.meter or ""]))
    return [
        Series(kind, _only(columns, own), role, name, dict(meta))
        for role, rows in parts
        for name in dict.fromkeys(named.tolist())
        if (own := rows & (named == name)).any()
    ]


def _only(columns: Columns, rows: np.ndarray) -> Columns:
    return columns if rows.all() else {name: values[rows] for name, values in columns.items()}


def _kind(table: Table, mapping: ColumnMap) -> Kind:
    timed = "time" in mapping or "time_utc" in mapping
    placed = any(name in mapping for name in _PLACES)
    positions_only = table.document.options.role == "positions"
    magnetic = "field_nt" in mapping or "anomaly_nt" in mapping or set(_AXES) <= set(mapping)
    if not positions_only and magnetic:
        return "magnetic"
    if not positions_only and ("reading_mgal" in mapping or "counter" in mapping):
        if not (timed and "station" in mapping):
            raise table.document.error(
                table.header_line,
                "gravity readings need a station and a time. Name them with "
                "--column station=HEADING --column time=HEADING.",
            )
        return "gravity"
    if timed and "station" not in mapping and any(name in mapping for name in _CORRECTIONS):
        return "corrections"
    # A column of numbers that we cannot name may be the readings, so it is not passed over.
    used = {place for places in mapping.values() for place in places}
    explained = positions_only or not any(
        is_number(cell.strip())
        for _, row in table.sample()
        for place, cell in enumerate(row)
        if place not in used
    )
    if placed and ("gravity_mgal" in mapping or "anomaly_mgal" in mapping):
        return "stations"
    if explained and "station" in mapping and (placed or any("height" in n for n in mapping)):
        return "stations"
    if explained and placed and timed:
        return "fixes"
    raise table.document.error(
        table.header_line,
        f"found a table with the columns {', '.join(table.headings)[:400]}, but not which holds "
        "the readings. Name it with --column field_nt=HEADING (or reading_mgal, counter, "
        "gravity_mgal, anomaly_nt, anomaly_mgal), or use --role positions for positions alone.",
    )


def _role(kind: Kind, columns: Columns) -> Role:
    if kind in ("stations", "fixes"):
        return "positions"
    if kind == "corrections":
        return "base"
    places = [columns[n] for n in (*_PLACES, "latitude", "northing_m", "station") if n in columns]
    moves = (
        any((values != values[0]).any() for values in places) or len(columns.get("time", ())) < 2
    )
    return "rover" if moves or kind != "magnetic" else "base"


def _read_columns(
    table: Table, mapping: ColumnMap
) -> tuple[Columns, dict[int, str], dict[str, object]]:
    """The columns, the reason for each unreadable row, and the series' meta."""
    columns: Columns = {}
    unreadable: dict[int, str] = {}
    meta: dict[str, object] = {}
    empty = np.logical_and.reduce(
        [(cells == b"") | (cells == b"-") for cells in table.cells.values()]
    )
    uses = Counter(place for places in mapping.values() for place in places)
    for done, (name, places) in enumerate(mapping.items()):
        table.document.progress(0.5 + 0.4 * done / len(mapping))
        if name in TEXT_NAMES:
            columns[name] = table.texts(places[0])
        elif name not in TIME_NAMES:
            columns[name] = _numbers(table, name, places, unreadable)
        if name not in TIME_NAMES and uses[places[0]] == 1:
            del table.cells[places[0]]  # a large file's text is as big as its numbers
    if places := mapping.get("time_utc") or mapping.get("time", []):
        time, bad, meta["zone_known"] = read_times(table, places[0], mapping)
        columns["time"] = time
        unreadable |= dict.fromkeys(np.flatnonzero(bad).tolist(), "no valid date and time")
    table.cells.clear()
    unreadable |= dict.fromkeys(np.flatnonzero(empty).tolist(), "no values")
    return columns, dict(sorted(unreadable.items())), meta


def _warn_of_columns(table: Table, mapping: ColumnMap) -> None:
    if "easting_m" in mapping and table.headings[mapping["easting_m"][0]].lower() == "x":
        table.document.warn("X was read as easting. If it points north, say so with --column.")
    used = {place for places in mapping.values() for place in places}
    if unused := [text for place, text in enumerate(table.headings) if text and place not in used]:
        table.document.warn(f"Columns not used: {', '.join(unused)}. --column can name them.")


def _numbers(table: Table, name: str, places: list[int], unreadable: dict[int, str]) -> np.ndarray:
    repeats = []
    for place in places:
        values, bad = table.numbers(place)
        if name in _HEMISPHERES:
            _read_angles(table.cells[place], _HEMISPHERES[name], values, bad)
        heading = table.headings[place]
        if bad.sum() > max(1, len(bad) / 2):
            row = int(np.argmax(bad))
            raise table.document.error(
                table.line_numbers[row],
                f"{table.text(place, row)!r} under {heading!r} is not a plain number. Choose "
                f"another column with --column {name}=HEADING, or none with --column {name}=",
            )
        unreadable |= dict.fromkeys(np.flatnonzero(bad).tolist(), f"{heading} is not a number")
        repeats.append(values)
    if len(repeats) == 1:
        return repeats[0]
    if name in _HEMISPHERES:
        # Degrees, minutes and seconds. The sign may be on any of them, as in -0, 30, 0.
        size = sum(np.abs(part) / 60**place for place, part in enumerate(repeats))
        return np.where(np.signbit(repeats).any(axis=0), -size, size)
    headings = ", ".join(table.headings[place] for place in places)
    table.document.warn(f"{name} is the median of the repeat readings {headings}.")
    return np.ma.median(np.ma.masked_invalid(repeats), axis=0).filled(np.nan)


def _read_angles(cells: np.ndarray, letters: str, values: np.ndarray, bad: np.ndarray) -> None:
    """Fill in the cells that are not plain numbers but are degrees, minutes and seconds."""
    for row in np.flatnonzero(bad | (np.strings.find(cells, b" ") >= 0)):
        with suppress(ValueError):
            values[row], bad[row] = degrees(cells[row].decode(), letters), False


def _check_positions(table: Table, columns: Columns) -> None:
    for pair in _PAIRS:
        if (pair[0] in columns) != (pair[1] in columns):
            have, lack = pair if pair[0] in columns else pair[::-1]
            raise table.document.error(
                table.header_line,
                f"found {have} but no {lack}. Name it with --column {lack}=HEADING, or for a "
                "profile use --column distance_m=HEADING.",
            )
    if "longitude" not in columns:
        return
    longitude, latitude = columns["longitude"], columns["latitude"]
    impossible = (np.abs(latitude) > 90) | (np.abs(longitude) > 360)
    if impossible.mean() > 0.5:
        row = int(np.argmax(impossible))
        raise table.document.error(
            table.line_numbers[row],
            f"longitude {longitude[row]:g}, latitude {latitude[row]:g} are not decimal degrees. "
            "Check their order with --column, or name them easting_m and northing_m with --crs.",
        )
    no_fix = impossible | ((longitude == 0) & (latitude == 0)) | np.isnan(longitude + latitude)
    columns["longitude"] = np.where(no_fix, np.nan, longitude - 360 * (longitude > 180))
    columns["latitude"] = np.where(no_fix, np.nan, latitude)
