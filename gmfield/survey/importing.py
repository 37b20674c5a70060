"""Files into a survey: all of them or none, and never the same readings twice."""

import hashlib
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from firmware_io.files.document import Decoded, ReadOptions, Skipped
from firmware_io.files.reading import read_bytes
from firmware_io.files.unpacking import FieldFile, field_files
from gmfield.coordinates import parse_crs
from gmfield.errors import InputError
from gmfield.grids.inspecting import GridSummary, grid_format, summarise_grid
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


def inspect_files(path: Path, options: ReadOptions) -> list[FileSummary | GridSummary]:
    return [
        summarise_grid(file.name, file.data) or _summary(file, _decode(file, options))
        for file in field_files(path)
    ]


def import_files(survey: Path, paths: Sequence[Path], options: ReadOptions) -> list[ImportedFile]:
    # Everything is decoded first: a bad file then leaves no trace, and a logger never waits long.
    files = [file for path in paths for file in field_files(path)]
    decoded = [_decode(file, options) for file in files]
    with Store.open(survey, create=True) as store, store.writing():
        if options.calibration:
            _keep_raw(store, Path(options.calibration).name, Path(options.calibration).read_bytes())
        return [_store_file(store, *pair, options) for pair in zip(files, decoded, strict=True)]


def _keep_raw(store: Store, name: str, data: bytes) -> None:
    """Keep a file that holds no readings but is needed to decode some."""
    sha256 = hashlib.sha256(data).hexdigest()
    if not store.sources.find(sha256):
        source_id = store.sources.add(name, origin="file", format="companion", sha256=sha256)
        store.sources.append_raw(source_id, data)


def _decode(file: FieldFile, options: ReadOptions) -> Decoded:
    if grid_format(file.data):
        raise InputError(f"{file.name} is a grid. It can be inspected, but not used as readings.")
    if options.crs:
        parse_crs(options.crs)
    if options.utc_offset_h is not None and not abs(options.utc_offset_h) <= 14:
        raise InputError(f"--utc-offset: found {options.utc_offset_h}, expected -14 to 14 hours.")
    return read_bytes(file.name, file.data, options, file.companions.get)


def _store_file(
    store: Store, file: FieldFile, decoded: Decoded, options: ReadOptions
) -> ImportedFile:
    path, data = Path(file.name), file.data
    for ending, companion in file.companions.items():
        _keep_raw(store, path.stem + ending, companion)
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
        return ImportedFile(**vars(_summary(file, decoded)), added=0)
    for series in decoded.series:
        store.series.add(source_id, series)
    added = 0 if known else count_distinct(store, source_id)
    return ImportedFile(**vars(_summary(file, decoded)), added=added)


def _earlier(options: dict[str, Any]) -> str:
    listed = ", ".join(f"{key} {value}" for key, value in options.items())
    return f" (it was read with {listed})" if listed else ""


def _summary(file: FieldFile, decoded: Decoded) -> FileSummary:
    columns = concatenated([series.columns for series in decoded.series])
    name = next((name for name in _UNITS if name in columns), "")
    known = columns[name][np.isfinite(columns[name])] if name else np.empty(0)
    values = known[[0, -1]].tolist() if len(known) else [None, None]
    time = columns.get("time", np.empty(0, "datetime64[ns]"))
    time = time[~np.isnat(time)]
    ends = plain(time[[0, -1]]) if len(time) else [None, None]
    if not all(series.meta.get("zone_known") for series in decoded.series):
        ends = [text and text.removesuffix("Z") for text in ends]
    return FileSummary(
        file=file.name,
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
