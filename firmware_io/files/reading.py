"""Reading a file of any known format, which is found from its content."""

from dataclasses import replace

from firmware_io.errors import InputError
from firmware_io.files import delimited, exchange, gravimeters, magnetometers
from firmware_io.files.document import (
    Beside,
    Decoded,
    Document,
    Progress,
    Reader,
    ReadOptions,
    Skipped,
    ignore_progress,
)
from firmware_io.files.headings import simplified
from firmware_io.files.workbook import is_workbook, read_sheets

# The first that recognises a file reads it.
READERS = (
    *sorted([*gravimeters.READERS, *magnetometers.READERS], key=lambda reader: not reader.binary),
    *exchange.READERS,
    Reader("csv", lambda _: True, delimited.read),
)


def read_bytes(
    name: str,
    data: bytes,
    options: ReadOptions,
    beside: Beside = lambda _: None,
    progress: Progress = ignore_progress,
) -> Decoded:
    """Decode a file's content. `name` appears in messages and may supply a missing date."""
    if is_workbook(data):
        return _read_workbook(name, data, options)
    document = Document(name, data, options, beside, progress)
    reader = _reader_for(document)
    if not reader.tested:
        document.warn(f"The {reader.format} reader is untested on real files. Check its values.")
    found = reader.read(document)
    if not found:
        raise _no_readings(document, reader)
    # A file that tells its rover rows from its base rows knows better than one --role for all.
    says_roles = len({series.role for series in found}) > 1
    for series in found:
        if options.role == "positions" and series.role != "positions":
            raise document.error(
                1, f"these are {series.kind} readings. Leave out --role positions."
            )
        if options.role in ("rover", "base") and series.kind == "magnetic" and not says_roles:
            series.role = options.role
        if document.undated:
            series.meta["undated"] = True
        if options.crs:
            series.meta["crs"] = options.crs
    skipped = sorted(document.skipped, key=lambda row: row.line)
    return Decoded(reader.format, found, document.warnings, skipped)


def _reader_for(document: Document) -> Reader:
    wanted = document.options.format
    for reader in READERS:
        if reader.format == wanted if wanted else reader.detect(document):
            return reader
    known = ", ".join(reader.format for reader in READERS)
    raise InputError(f"--format {wanted}: no such format. Use one of {known}.")


def _read_workbook(name: str, data: bytes, options: ReadOptions) -> Decoded:
    sheets = read_sheets(name, data)
    if options.sheet and options.sheet not in sheets:
        raise InputError(f"{name}: no sheet {options.sheet!r}. It has: {', '.join(sheets)}.")
    whole = Decoded("workbook", [], [], [])
    for title in [options.sheet] if options.sheet else sheets:
        text = "".join("\t".join(row) + "\n" for row in sheets[title])
        if not any(character.isdigit() for character in text):
            whole.warnings.append(f"Sheet {title!r} has no numbers, and was passed over.")
            continue
        try:
            part = _read_sheet(f"{name}, sheet {title!r}", text.encode("utf-8"), options)
        except InputError as error:
            raise InputError(f"{error} --sheet NAME reads one sheet.") from None
        whole.series += part.series
        whole.warnings += [warning for warning in part.warnings if warning not in whole.warnings]
        whole.skipped += [
            Skipped(row.line, f"sheet {title!r}, {row.reason}") for row in part.skipped
        ]
    everything = simplified(
        " ".join(" ".join(row) for rows in sheets.values() for row in rows[:200])
    )
    for ours, heading in options.columns.items():
        if not all(simplified(part) in everything for part in heading.split(",")):
            raise InputError(f"{name}: no sheet has the heading of --column {ours}={heading}.")
    if not whole.series:
        raise InputError(f"{name}: no sheet has any readings. Check that it is the right file.")
    return whole


def _read_sheet(name: str, text: bytes, options: ReadOptions) -> Decoded:
    """A --column applies only to the sheets that have its heading."""
    present = simplified(text[:20_000].decode(errors="ignore"))
    columns = {
        ours: heading
        for ours, heading in options.columns.items()
        if options.sheet or all(simplified(part) in present for part in heading.split(","))
    }
    return read_bytes(name, text, replace(options, columns=columns))


def _no_readings(document: Document, reader: Reader) -> Exception:
    if document.skipped:
        first = document.skipped[0]
        return document.error(
            first.line, f"no row could be read as {reader.format}. This one has {first.reason}."
        )
    filled = [number for number, line in enumerate(document.lines, 1) if line.strip()]
    if reader is not READERS[-1]:
        return document.error(
            filled[-1],
            f"the file ends after a {reader.format} header, with no readings. It may be "
            "truncated: copy or dump it again.",
        )
    return document.error(
        filled[0],
        f"unknown format, starting {document.quote(filled[0])}, with no rows of numbers. Export "
        "the instrument's text dump or a table, and import that.",
    )
