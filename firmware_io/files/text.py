"""From a file's bytes to its lines, whatever saved it."""

import codecs
import re

import numpy as np

from firmware_io.errors import InputError
from firmware_io.files.lines import Lines

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTAINERS = {
    b"PK\x03\x04": "an archive within an archive. Unpack it first",
    b"SQLite format 3": "a database, perhaps a survey. The survey comes before the files to import",
}
_SAMPLE_BYTES = 65_536
_CONTROL_BYTES = re.compile(rb"[\x00-\x08\x0e-\x1f]")
_LONGEST_LINE = 100_000


def decode_lines(name: str, data: bytes, *, any_length: bool = False) -> tuple[Lines, str]:
    """The lines, and the code page if one had to be guessed."""
    encoding = _marked_encoding(data)
    guessed = ""
    if encoding is None:
        _refuse_binary(name, data)
        encoding = guessed = "" if _is_utf8(data) else _code_page(data)
    lines = Lines(data.decode(encoding, errors="replace").encode() if encoding else data)
    if not any(line.strip() for line in lines):
        raise InputError(f"{name}: the file is empty ({len(data)} bytes). Copy it again.")
    lengths = np.diff(lines.edges) - 1
    # XML needs no line breaks.
    if lengths.max() > _LONGEST_LINE and not (any_length or lines[0].lstrip().startswith("<")):
        raise InputError(
            f"{name}, line {lengths.argmax() + 1}: {lengths.max():,} bytes in one line, over the "
            f"limit of {_LONGEST_LINE:,}. Check that it is the right file, with its line breaks."
        )
    return lines, guessed


def _is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode("utf-8"))
    except UnicodeDecodeError:
        return False


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    sample = data[:_SAMPLE_BYTES]
    for encoding, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if sample[high::2].count(0) > 0.35 * len(sample) and 0 not in sample[low::2]:
            return encoding
    return None


def _refuse_binary(name: str, data: bytes) -> None:
    for start, what in _CONTAINERS.items():
        if data.startswith(start):
            raise InputError(f"{name}, byte 0: this is not text but {what}.")
    sample = data[:_SAMPLE_BYTES].rstrip(b"\0") or data[:_SAMPLE_BYTES]
    controls = [found.start() for found in _CONTROL_BYTES.finditer(sample)]
    if len(controls) > 0.05 * len(sample):
        raise InputError(
            f"{name}, byte {controls[0]}: found binary data (0x{sample[controls[0]]:02x}), not "
            "text. Export the instrument's text dump and import that."
        )


def _code_page(data: bytes) -> str:
    """Cyrillic words are runs of high bytes, where western accents stand alone."""
    words = re.findall(rb"[\x80-\xff]{3,}", data[:_SAMPLE_BYTES])
    if not words:
        return "cp1252"
    high = b"".join(words)
    return max(
        ("cp1251", "cp866"),
        key=lambda page: len(re.findall("[А-яіїєІЇЄ]", high.decode(page, errors="replace"))),
    )
