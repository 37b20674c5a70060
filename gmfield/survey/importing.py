"""Files into a survey: all of them or none, and never the same readings twice."""

import hashlib
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from firmware_io.files.document import Decoded, Progress, ReadOptions, Skipped, ignore_progress
from firmware_io.files.reading import read_bytes
from firmware_io.files.unpacking import FieldFile, field_files
from gmfield.coordinates import parse_crs
from gmfield.errors import InputError
from gmfield.grids.decoding import grid_format
from gmfield.grids.inspecting import GridSummary, summarise_grid
from gmfield.plain import plain
from gmfield.store.encoding import concatenated
from gmfield.store.frames import count_distinct
from gmfield.store.sources import Source
from gmfield.store.store import Store

# Of an import's time; the rest is writing.
_DECODING_SHARE = 0.6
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


def inspect_files(
    path: Path, options: ReadOptions, progress: Progress = ignore_progress
) -> list[FileSummary | GridSummary]:
    return [
        summarise_grid(file)
        if grid_format(file.data)
        else _summary(file, _decode(file, options, progress))
        for file in field_files(path)
    ]


def import_files(
    survey: Path, paths: Sequence[Path], options: ReadOptions, progress: Progress = ignore_progress
) -> list[ImportedFile]:
    # Everything is decoded first: a bad file then leaves no trace, and a logger never waits long.
    files = [file for path in paths for file in field_files(path)]
    if options.role == "dem":
        return _import_dems(survey, files, options.crs)
    decoded = [
        _decode(file, options, _share(progress, place, len(files)))
        for place, file in enumerate(files)
    ]
    defaults = asdict(ReadOptions())
    given = plain({key: value for key, value in asdict(options).items() if value != defaults[key]})
    with Store.open(survey, create=True) as store, store.writing():
        if options.calibration:
            table = Path(options.calibration)
            given["calibration_sha256"] = _keep_raw(store, table.name, table.read_bytes())[0].sha256
        return [_store_file(store, *pair, given) for pair in zip(files, decoded, strict=True)]


def _share(progress: Progress, place: int, count: int) -> Progress:
    return lambda fraction: progress(_DECODING_SHARE * (place + fraction) / count)


def _keep_raw(
    store: Store, name: str, data: bytes, format: str = "companion"
) -> tuple[Source, bool]:
    """The source with this content, and whether it is new."""
    sha256 = hashlib.sha256(data).hexdigest()
    if known := store.sources.find(sha256):
        return known, False
    store.sources.append_raw(
        store.sources.add(name, origin="file", format=format, sha256=sha256), data
    )
    return store.sources.all()[-1], True


def _keep_companions(store: Store, file: FieldFile) -> dict[str, int]:
    return {
        ending: _keep_raw(store, Path(file.name).stem + ending, data)[0].id
        for ending, data in file.companions.items()
    }


def _import_dems(survey: Path, files: list[FieldFile], crs: str | None) -> list[ImportedFile]:
    from gmfield.grids.reading import decode_grid

    grids = [decode_grid(file, crs) for file in files]
    imported = []
    with Store.open(survey, create=True) as store, store.writing():
        for file, grid in zip(files, grids, strict=True):
            name, found = Path(file.name).name, summarise_grid(file)
            source, new = _keep_raw(store, name, file.data, found.format)
            kept = {"name": name, "source": source.id, "crs": crs}
            store.documents.put(
                "dem", str(source.sha256), kept | {"companions": _keep_companions(store, file)}
            )
            notes = ["Its values were taken as metres above sea level."]
            if "crs" not in grid.attrs:
                notes.append("It names no CRS, so it was taken to be in the survey's. Use --crs.")
            cells = found.rows * found.cols
            ends = (None, None, found.min, found.max, "m")
            imported.append(
                ImportedFile(
                    file.name, found.format, "grid", "dem", cells, *ends, notes, [], cells * new
                )
            )
    return imported


def _decode(file: FieldFile, options: ReadOptions, progress: Progress) -> Decoded:
    if grid_format(file.data):
        raise InputError(
            f"{file.name} is a grid, not readings. If it is an elevation model, import it on its "
            "own with --role dem."
        )
    if options.crs:
        parse_crs(options.crs)
    if options.utc_offset_h is not None and not abs(options.utc_offset_h) <= 14:
        raise InputError(f"--utc-offset: found {options.utc_offset_h}, expected -14 to 14 hours.")
    return read_bytes(file.name, file.data, options, file.companions.get, progress)


def _store_file(
    store: Store, file: FieldFile, decoded: Decoded, given: dict[str, Any]
) -> ImportedFile:
    _keep_companions(store, file)
    source, new = _keep_raw(store, Path(file.name).name, file.data, decoded.format)
    if not new and (not given or given == source.options):
        decoded.warnings[:] = [f"Already imported as {source.name}{_earlier(source.options)}."]
        return ImportedFile(**vars(_summary(file, decoded)), added=0)
    notes = plain({"warnings": decoded.warnings, "skipped": decoded.skipped})
    store.sources.update(source.id, format=decoded.format, options=given, notes=notes)
    if not new:
        store.series.drop_source(source.id)
        decoded.warnings.append(
            f"Already imported as {source.name}. Its readings were replaced, using only the "
            f"options given now{_earlier(source.options)}."
        )
    for series in decoded.series:
        store.series.add(source.id, series)
    added = count_distinct(store, source.id) if new else 0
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
