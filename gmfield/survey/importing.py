"""Files into a survey: all of them or none, and never the same readings twice."""

import hashlib
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from firmware_io.files.document import Decoded, ReadOptions, Skipped
from firmware_io.files.reading import read_bytes
from gmfield.coordinates import parse_crs
from gmfield.errors import InputError
from gmfield.plain import plain
from gmfield.store.encoding import concatenated
from gmfield.store.frames import count_distinct
from gmfield.store.store import Store

_UNITS = {
    "field_nt": "nT",
    "anomaly_nt": "nT",
    "reading_mgal": "mGal",
    "gravity_mgal": "mGal",
    "anomaly_mgal": "mGal",
}


@dataclass(frozen=True)
class FileSummary:
    file: str
    format: str
    kind: str
    role: str
    readings: int
    # ISO 8601, ending in Z where the zone is known.
    first_time: str | None
    last_time: str | None
    first_value: float | None
    last_value: float | None
    unit: str | None
    warnings: list[str]
    skipped: list[Skipped]


@dataclass(frozen=True)
class ImportedFile(FileSummary):
    added: int


def read_file(path: Path, options: ReadOptions) -> Decoded:
    return _decode(path, path.read_bytes(), options)


def inspect_file(path: Path, options: ReadOptions) -> FileSummary:
    return _summary(path, read_file(path, options))


def import_files(survey: Path, paths: Sequence[Path], options: ReadOptions) -> list[ImportedFile]:
    # Everything is decoded first: a bad file then leaves no trace, and a logger never waits long.
    contents = [(path, path.read_bytes()) for path in paths]
    decoded = [_decode(path, data, options) for path, data in contents]
    with Store.open(survey, create=True) as store, store.writing():
        return [
            _store_file(store, path, data, found, options)
            for (path, data), found in zip(contents, decoded, strict=True)
        ]


def _decode(path: Path, data: bytes, options: ReadOptions) -> Decoded:
    if options.crs:
        parse_crs(options.crs)
    if options.utc_offset_h is not None and not abs(options.utc_offset_h) <= 14:
        raise InputError(f"--utc-offset: found {options.utc_offset_h}, expected -14 to 14 hours.")
    return read_bytes(str(path), data, options)


def _store_file(
    store: Store, path: Path, data: bytes, decoded: Decoded, options: ReadOptions
) -> ImportedFile:
    sha256 = hashlib.sha256(data).hexdigest()
    defaults = asdict(ReadOptions())
    given = plain({key: value for key, value in asdict(options).items() if value != defaults[key]})
    notes = plain({"warnings": decoded.warnings, "skipped": decoded.skipped})
    known = store.sources.find(sha256)
    if known is None:
        source_id = store.sources.add(
            path.name,
            origin="file",
            format=decoded.format,
            sha256=sha256,
            options=given,
            notes=notes,
        )
        store.sources.append_raw(source_id, data)
    elif given and given != known.options:
        source_id = known.id
        store.series.drop_source(source_id)
        store.sources.update(source_id, format=decoded.format, options=given, notes=notes)
        decoded.warnings.append(
            f"Already imported as {known.name}. Its readings were replaced, using only the options "
            f"given now{_earlier(known.options)}."
        )
    else:
        decoded.warnings[:] = [f"Already imported as {known.name}{_earlier(known.options)}."]
        return ImportedFile(**vars(_summary(path, decoded)), added=0)
    for series in decoded.series:
        store.series.add(source_id, series)
    added = 0 if known else count_distinct(store, source_id)
    return ImportedFile(**vars(_summary(path, decoded)), added=added)


def _earlier(options: dict[str, Any]) -> str:
    listed = ", ".join(f"{key} {value}" for key, value in options.items())
    return f" (it was read with {listed})" if listed else ""


def _summary(path: Path, decoded: Decoded) -> FileSummary:
    columns = concatenated([series.columns for series in decoded.series])
    name = next((name for name in _UNITS if name in columns), "")
    values = columns[name][[0, -1]].tolist() if name else [None, None]
    time = columns.get("time", np.empty(0, "datetime64[ns]"))
    time = time[~np.isnat(time)]
    ends = plain(time[[0, -1]]) if len(time) else [None, None]
    if not all(series.meta.get("zone_known") for series in decoded.series):
        ends = [text and text.removesuffix("Z") for text in ends]
    return FileSummary(
        file=str(path),
        format=decoded.format,
        kind=decoded.series[0].kind,
        role="+".join(dict.fromkeys(series.role for series in decoded.series)),
        readings=sum(map(len, decoded.series)),
        first_time=ends[0],
        last_time=ends[1],
        first_value=values[0],
        last_value=values[1],
        unit=_UNITS.get(name),
        warnings=decoded.warnings,
        skipped=decoded.skipped,
    )
