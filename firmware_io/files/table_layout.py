"""Any delimited text as a table: finds its separator and header, and cuts its rows."""

import csv
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

import numpy as np

from firmware_io.files.cells import PLAIN_CHARACTERS, is_number
from firmware_io.files.document import Document
from firmware_io.files.headings import known_name
from firmware_io.files.scanning import plain_rows
from firmware_io.files.table import Table

_SAMPLE_LINES = 200
# A table's rows start within this many filled lines.
_HEAD_LINES = 1200


class TextTable(Table):
    """The rows after the header line. With `open_ended`, cells beyond the headings are allowed."""

    def __init__(
        self,
        document: Document,
        separator: str,
        header_line: int,
        headings: list[str],
        *,
        open_ended: bool = False,
    ) -> None:
        super().__init__(document, separator, header_line, headings)
        self._open_ended = open_ended
        self.first_line = header_line + 1

    def sample(self) -> list[tuple[int, list[str]]]:
        below = (pair for pair in _filled(self.document) if pair[0] >= self.first_line)
        rows = ((number, split_cells(line, self.separator)) for number, line in below)
        return [pair for pair in islice(rows, 1000) if len(pair[1]) >= len(self.headings)]

    def load(self, places: Iterable[int]) -> None:
        lines, wanted = self.document.lines, list(places)
        widths = (len(self.headings), math.inf if self._open_ended else len(self.headings))
        numbers: list[np.ndarray] = []
        parts: dict[int, list[np.ndarray]] = {place: [] for place in wanted}
        for block in lines.blocks(self.first_line - 1):
            plain = plain_rows(lines, block, self.separator, widths, wanted)
            others = np.setdiff1d(np.arange(*block), plain.lines, assume_unique=True).tolist()
            rows = [(line + 1, row) for line in others if (row := self._row(line + 1))]
            other_numbers, other_cells = self._as_columns(rows, wanted)
            joined = np.r_[plain.lines + 1, other_numbers]
            order = np.argsort(joined, kind="stable")
            numbers.append(joined[order])
            for place in wanted:
                cells = np.concatenate([plain.cells[place], other_cells[place]])
                parts[place].append(cells.take(order))
            self.document.progress(0.5 * block[1] / len(lines))
        if numbers:
            self.line_numbers = np.concatenate(numbers)
            self.cells = {place: np.concatenate(parts.pop(place)) for place in wanted}

    def _row(self, number: int) -> list[str] | None:
        document, width = self.document, len(self.headings)
        if not _is_filled(line := document.lines[number - 1]):
            return None
        row = split_cells(line, self.separator)
        if row[0].lstrip().startswith("#"):
            document.skip(number, "disabled with #")
        elif len(row) < width or (
            not self._open_ended and any(cell.strip() for cell in row[width:])
        ):
            document.skip(number, f"{len(row)} values under {width} headings")
        elif document.is_unterminated(number) and self._is_cut_short(row[-1], number):
            document.skip(number, "the last value is cut short")
        else:
            return row
        return None

    def _is_cut_short(self, last: str, number: int) -> bool:
        """Whether it has under half the characters of every cell above, or breaks a fixed width."""
        above = self.document.lines[max(self.first_line, number - 50) - 1 : number - 1]
        lengths = [len(split_cells(x, self.separator)[-1].strip()) for x in above if _is_filled(x)]
        if len(lengths) < 10:
            return False
        return len(last.strip()) < min(lengths) * (1 if len(set(lengths)) == 1 else 0.5)


def split_table(document: Document) -> TextTable | None:
    """The table in a document, or None if it has no rows of numbers."""
    lines = list(islice(_filled(document), _HEAD_LINES))
    separator, width = _separator([line for _, line in lines[:_SAMPLE_LINES]])
    rows = [(number, split_cells(line, separator)) for number, line in lines]
    start = next((i for i, (_, row) in enumerate(rows) if _is_data(row, width)), None)
    if start is None:
        headed = (
            i + 1
            for i, (_, row) in enumerate(rows[:-1])
            if sum(map(bool, map(known_name, row))) > 1
        )
        start = next((i for i in headed if _is_sparse_reading(rows[i][1], width)), None)
    if start is None:
        return None
    while start and _is_sparse_reading(rows[start - 1][1], width):
        start -= 1
    header_line, headings = _header(rows[:start], width) or (
        rows[start][0],
        [str(place + 1) for place in range(width)],
    )
    table = TextTable(document, separator, header_line, headings)
    table.first_line = rows[start][0]
    for number, _ in rows[:start]:
        if number > header_line:
            document.skip(number, "not a row of values")
    return table


def _is_filled(line: str) -> bool:
    return bool(line.strip(' \t,;"|').strip()) and not line.lower().startswith("sep=")


def _filled(document: Document) -> Iterator[tuple[int, str]]:
    return ((number, line) for number, line in enumerate(document.lines, 1) if _is_filled(line))


def split_cells(line: str, separator: str) -> list[str]:
    if '"' not in line:
        return line.split() if separator == " " else line.split(separator)
    # One line at a time, so that a stray quote cannot swallow the rows after it.
    text = line.strip() if separator == " " else line
    return next(csv.reader([text[:100_000]], delimiter=separator, skipinitialspace=True))


def _separator(sample: Sequence[str]) -> tuple[str, int]:
    """The separator that splits the most lines into equally many cells, and that many."""
    best = (0, ",", 1)
    for separator in "\t;|, ":
        rows = [split_cells(line, separator) for line in sample]
        widths = Counter(len(row) for row in rows if len(row) > 1)
        for width, count in widths.most_common(1):
            # Later separators also occur inside cells, so they must do clearly better.
            if count > 1.5 * best[0]:
                best = (count, separator, width)
    return best[1:]


def _is_data(row: list[str], width: int) -> bool:
    filled = [cell.strip() for cell in row if cell.strip()]
    if len(filled) < 2 or 2 * len(row) <= width or filled[0][0] in "#/":
        return False
    names = sum(known_name(cell) is not None for cell in filled)
    plain = [cell.translate(PLAIN_CHARACTERS).replace(" ", "") for cell in filled]
    numeric = sum(is_number(cell) or bool(re.match(r"[-NSEW]?\d+[°º]", cell)) for cell in plain)
    return numeric > names and (2 * len(filled) > width or numeric > 1)


def _is_sparse_reading(row: list[str], width: int) -> bool:
    """A time and a value with little else, as before the first fix. Alone it could be a title."""
    filled = [cell.strip() for cell in row if cell.strip()]
    is_headed = any(known_name(cell) for cell in filled) or row[0].lstrip().startswith(("#", "/"))
    has_time = any(re.search(r"\d:\d\d", cell) for cell in filled)
    has_value = any(is_number(cell.translate(PLAIN_CHARACTERS)) for cell in filled)
    return len(row) >= width and has_time and has_value and not is_headed


def _header(above: list[tuple[int, list[str]]], width: int) -> tuple[int, list[str]] | None:
    """Of the lines above the data, the one most like headings; titles and units are not."""
    candidates = []
    for number, row in above:
        cells = [cell.strip() for cell in row]
        if cells[0] in ("#", "/") and len(cells) > width:
            cells = cells[1:]
        cells[0] = cells[0].lstrip("#/ ")
        filled = sum(map(bool, cells))
        if 2 * filled > width or (filled > 1 and len(cells) >= width):
            known = sum(known_name(cell) is not None for cell in cells)
            candidates.append(((known, filled, number), cells))
    if not candidates:
        return None
    (_, _, number), cells = max(candidates)
    return number, cells
