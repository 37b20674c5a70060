"""Any delimited text as headings and rows: finds the separator, header and decimal mark."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from firmware_io.files.cells import is_number
from firmware_io.files.document import Document
from firmware_io.files.headings import known_name

_SAMPLE_LINES = 200
_LONGEST_LINE = 100_000
_MISSING = {"", "*", "-", "--", "na", "n/a", "#n/a", "nan", "null", "none"}
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}([,' ]\d{3})+(\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}([.' ]\d{3})+(,\d*)?"),
}
_PLAIN_CHARACTERS = str.maketrans("\u2212\u00a0\u202f０１２３４５６７８９．－", "-  0123456789.-")


@dataclass
class Table:
    document: Document
    separator: str
    header_line: int
    headings: list[str]
    line_numbers: list[int]
    rows: list[list[str]]

    def add(self, line_number: int, row: list[str]) -> None:
        self.line_numbers.append(line_number)
        self.rows.append(row)

    def texts(self, column: int) -> list[str]:
        return [row[column].strip() for row in self.rows]

    def numbers(self, column: int) -> tuple[np.ndarray, np.ndarray]:
        """The values, NaN where missing, and a mask of the cells that are not numbers at all."""
        texts = self.texts(column)
        try:
            # The quick way, for the usual clean column.
            if self._decimal_mark == "." and "_" not in "".join(texts):
                values = np.array(texts, dtype=float)
                return np.where(np.isinf(values), np.nan, values), np.isinf(values)
        except ValueError:
            pass
        values = np.array([self._number(text) for text in texts], dtype=float)
        return np.where(np.isinf(values), np.nan, values), np.isinf(values)

    def _number(self, text: str) -> float:
        """NaN for a missing value, and infinity for one that is not a number."""
        text = text.translate(_PLAIN_CHARACTERS)
        if text.lower() in _MISSING:
            return np.nan
        if grouped := _GROUPED[self._decimal_mark].fullmatch(text):
            text = text.replace(grouped[1][0], "")
        return float(text.replace(",", ".")) if is_number(text) else np.inf

    @cached_property
    def _decimal_mark(self) -> str:
        sample = [
            (line, cell.strip().translate(_PLAIN_CHARACTERS).replace(" ", ""))
            for line, row in zip(self.line_numbers, self.rows[: 5 * _SAMPLE_LINES], strict=False)
            for cell in row
        ]
        votes: Counter[str] = Counter()
        for _, cell in sample:
            for mark, other in (".,", ",."):
                # 52,078 could be either; 52,0785 and 1.052,078 could not.
                plain = is_number(cell) and not _GROUPED[other].fullmatch(cell)
                votes[mark] += mark in cell and (plain or bool(_GROUPED[mark].fullmatch(cell)))
        if votes.total():
            return votes.most_common(1)[0][0]
        for line, cell in sample:
            if "," in cell and is_number(cell):
                if self.separator == ";":
                    return ","
                raise self.document.error(
                    line,
                    f"the comma in {cell} may mark decimals or thousands. "
                    "Save the table with decimal points and no thousands separator.",
                )
        return "."


def split_table(document: Document) -> Table | None:
    """The table in a document, or None if it has no rows of numbers."""
    lines = [
        (number, line)
        for number, line in enumerate(document.lines, 1)
        if line.strip(' \t,;"|') and not line.lower().startswith("sep=")
    ]
    separator, width = _separator([line for _, line in lines[:_SAMPLE_LINES]])
    rows = list(_split(document, lines, separator))
    start = next((i for i, (_, row) in enumerate(rows) if _is_data(row, width)), None)
    if start is None:
        return None
    header_line, headings = _header(rows[:start], width) or (
        rows[start][0],
        [str(place + 1) for place in range(width)],
    )
    table = Table(document, separator, header_line, headings, [], [])
    for number, _ in rows[:start]:
        if number > header_line:
            document.skip(number, "not a row of values")
    for number, row in rows[start:]:
        _add_row(table, number, row)
    return table


def _cells(line: str, separator: str) -> list[str]:
    if '"' not in line:
        return line.split() if separator == " " else line.split(separator)
    # One line at a time, so that a stray quote cannot swallow the rows after it.
    text = line.strip() if separator == " " else line
    return next(csv.reader([text], delimiter=separator, skipinitialspace=True))


def _split(
    document: Document, lines: list[tuple[int, str]], separator: str
) -> Iterator[tuple[int, list[str]]]:
    for number, line in lines:
        if len(line) > _LONGEST_LINE:
            raise document.error(number, f"{len(line)} characters in one line: not a table.")
        yield number, _cells(line, separator)


def _separator(sample: Sequence[str]) -> tuple[str, int]:
    """The separator that splits the most lines into equally many cells, and that many."""
    best = (0, ",", 1)
    for separator in "\t;|, ":
        rows = [_cells(line[:_LONGEST_LINE], separator) for line in sample]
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
    plain = [cell.translate(_PLAIN_CHARACTERS).replace(" ", "") for cell in filled]
    numeric = sum(is_number(cell) or bool(re.match(r"[-NSEW]?\d+[°º]", cell)) for cell in plain)
    return numeric > names and (2 * len(filled) > width or numeric > 1)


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


def _add_row(table: Table, number: int, row: list[str]) -> None:
    document, width = table.document, len(table.headings)
    if row[0].lstrip().startswith("#"):
        document.skip(number, "disabled with #")
    elif len(row) < width or any(cell.strip() for cell in row[width:]):
        document.skip(number, f"{len(row)} values under {width} headings")
    elif document.is_unterminated(number) and _is_cut_short(row[-1], table.rows):
        document.skip(number, "the last value is cut short")
    else:
        table.add(number, row)


def _is_cut_short(last: str, rows: list[list[str]]) -> bool:
    """Whether it has under half the characters of every cell above, or breaks a fixed width."""
    lengths = {len(row[-1].strip()) for row in rows[-50:]}
    if len(rows) < 10:
        return False
    return len(last.strip()) < min(lengths) * (1 if len(lengths) == 1 else 0.5)
