"""Reading a file of any known format, which is found from its content."""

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
    reader = next(reader for reader in READERS if reader.detect(document))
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
            part = read_bytes(name, text.encode("utf-8"), options)
        except InputError as error:
            raise InputError(f"Sheet {title!r} of {error} --sheet NAME reads one sheet.") from None
        whole.series += part.series
        whole.warnings += [warning for warning in part.warnings if warning not in whole.warnings]
        whole.skipped += [
            Skipped(row.line, f"sheet {title!r}, {row.reason}") for row in part.skipped
        ]
    if not whole.series:
        raise InputError(f"{name}: no sheet has any readings. Check that it is the right file.")
    return whole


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
