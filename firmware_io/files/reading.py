"""Reading a file of any known format, which is found from its content."""

from collections.abc import Callable
from typing import NamedTuple

from firmware_io.files import cg5, delimited, gsm19
from firmware_io.files.document import Decoded, Document, ReadOptions
from firmware_io.records import Series


class Reader(NamedTuple):
    format: str
    detect: Callable[[Document], bool]
    read: Callable[[Document], list[Series]]


# The first that recognises a file reads it.
READERS = (
    Reader("gem-gsm19", gsm19.detect, gsm19.read),
    Reader("cg5", cg5.detect, cg5.read),
    Reader("csv", lambda _: True, delimited.read),
)


def read_bytes(name: str, data: bytes, options: ReadOptions) -> Decoded:
    """Decode a file's content. `name` appears in messages and may supply a missing date."""
    document = Document(name, data, options)
    reader = next(reader for reader in READERS if reader.detect(document))
    found = reader.read(document)
    if not found:
        raise _no_readings(document, reader)
    for series in found:
        if options.role == "positions" and series.role != "positions":
            raise document.error(
                1, f"these are {series.kind} readings. Leave out --role positions."
            )
        if options.role and series.kind == "magnetic":
            series.role = options.role
        if document.undated:
            series.meta["undated"] = True
        if options.crs:
            series.meta["crs"] = options.crs
    skipped = sorted(document.skipped, key=lambda row: row.line)
    return Decoded(reader.format, found, document.warnings, skipped)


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
        f"unknown format, starting {document.quote(filled[0])}, with no rows of numbers. gmfield "
        "reads GEM GSM-19 dumps, Scintrex CG-5 text and delimited tables.",
    )
