"""Reading a file of any known format, which is found from its content."""

from firmware_io.files import delimited, gravimeters, magnetometers
from firmware_io.files.document import Beside, Decoded, Document, Reader, ReadOptions

# The first that recognises a file reads it.
READERS = (
    *sorted([*gravimeters.READERS, *magnetometers.READERS], key=lambda reader: not reader.binary),
    Reader("csv", lambda _: True, delimited.read),
)


def read_bytes(
    name: str, data: bytes, options: ReadOptions, beside: Beside = lambda _: None
) -> Decoded:
    """Decode a file's content. `name` appears in messages and may supply a missing date."""
    document = Document(name, data, options, beside)
    reader = next(reader for reader in READERS if reader.detect(document))
    found = reader.read(document)
    if not found:
        raise _no_readings(document, reader)
    if not reader.tested:
        document.warn(f"The {reader.format} reader is untested on real files. Check its values.")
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
