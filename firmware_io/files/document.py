"""One file being read: its lines, what the user said about it, and what the reader found."""

import datetime
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

from firmware_io.errors import InputError
from firmware_io.files.lines import Lines
from firmware_io.files.text import decode_lines
from firmware_io.records import Role, Series

DateOrder = Literal["dmy", "mdy"]
# Given an ending such as ".dfn", the content of the file with the same stem, if there is one.
Beside = Callable[[str], bytes | None]
# Told the fraction done.
Progress = Callable[[float], None]


def ignore_progress(fraction: float) -> None:
    pass


@dataclass(frozen=True)
class ReadOptions:
    role: Role | Literal["dem"] | None = None
    # The day of the first reading, for a file that has none.
    date: datetime.date | None = None
    date_order: DateOrder | None = None
    # Hours that the file's clock is ahead of UTC.
    utc_offset_h: float | None = None
    crs: str | None = None
    # Our column name to the file's heading.
    columns: Mapping[str, str] = field(default_factory=dict)
    allow_truncated: bool = False
    # The reader to use, for a file that has lost the header it is known by.
    format: str | None = None
    # The one sheet of a workbook to read.
    sheet: str | None = None
    # For dial readings: the path of a calibration table and which meter's, or mGal per division.
    calibration: str | None = None
    meter: str | None = None
    dial_constant: float | None = None
    # For work that needs only differences of time: no date or zone is asked for.
    relative_time: bool = False


@dataclass(frozen=True)
class Skipped:
    line: int
    reason: str


@dataclass
class Decoded:
    format: str
    series: list[Series]
    warnings: list[str]
    skipped: list[Skipped]


class Document:
    def __init__(
        self,
        name: str,
        data: bytes,
        options: ReadOptions,
        beside: Beside = lambda _: None,
        progress: Progress = ignore_progress,
    ) -> None:
        self.progress = progress
        self.name = name
        self.options = options
        self.data = data
        self.beside = beside
        self.warnings: list[str] = []
        self.skipped: list[Skipped] = []
        # Set when `relative_time` let a stand-in date through.
        self.undated = False
        # Found when first needed.
        self.date_order: DateOrder | None = None

    @cached_property
    def lines(self) -> Lines:
        """The text. Refuses a binary file."""
        lines, code_page = decode_lines(self.name, self.data)
        if code_page:
            self.warn(f"The text is not Unicode and was read as {code_page}. Check accented names.")
        return lines

    def error(self, line: int, message: str) -> InputError:
        return InputError(f"{self.name}, line {line}: {message}")

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def skip(self, line: int, reason: str, *, may_end_file: bool = False) -> None:
        """Record a row that cannot be read. If the file stops within that row, it is cut off."""
        if self.is_unterminated(line) and not (may_end_file or self.options.allow_truncated):
            raise self.error(
                line,
                f"the file is truncated: it ends in the middle of a row ({self.quote(line)}). "
                "Copy or dump it again, or keep the complete rows with --allow-truncated.",
            )
        self.skipped.append(Skipped(line, f"{reason}: {self.quote(line)}"))

    def is_unterminated(self, line: int) -> bool:
        return line == len(self.lines)

    def quote(self, line: int) -> str:
        text = self.lines[line - 1].strip()
        return repr(text if len(text) <= 60 else text[:57] + "...")


class Reader(NamedTuple):
    format: str
    detect: Callable[[Document], bool]
    read: Callable[[Document], list[Series]]
    # Binary readers look at `data`, and are asked before any reader of `lines`.
    binary: bool = False
    # Whether a real file of this format has been read.
    tested: bool = True
