"""CSV and xlsx, in which users' text never becomes a formula."""

from pathlib import Path

import pandas as pd
import xlsxwriter
from pyproj import CRS
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.worksheet import Worksheet

from gmfield.errors import InputError
from gmfield.scratch import scratch_folder
from gmfield.tables.cells import printable

_ROWS_AT_ONCE = 50_000
_MOST_SHEET_ROWS = 1_048_575


def write_csv(table: pd.DataFrame, path: Path, crs: CRS | None) -> None:
    """Takes the table as it is, and makes it printable part by part, since it may be huge."""
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join(_quoted(str(name)) for name in table) + "\n")
        for start in range(0, len(table), _ROWS_AT_ONCE):
            part = printable(table.iloc[start : start + _ROWS_AT_ONCE])
            rows = zip(*(_cells(column) for _, column in part.items()), strict=True)
            file.write("\n".join(map(",".join, rows)) + "\n")


def _cells(column: pd.Series) -> list[str]:
    if column.dtype.kind == "f":
        return ["" if text == "nan" else text for text in map(repr, column.tolist())]
    if str(column.name).endswith("_utc"):
        return column.tolist()
    return column.map({cell: _quoted(_inert(cell)) for cell in column.unique()}).tolist()


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if set(text) & set(',"\r\n') else text


def _inert(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running a name such as =1+1."""
    is_signed_number = text[:1] in "+-" and text[1:].replace(".", "", 1).isdecimal()
    return f"'{text}" if text.startswith(tuple("=+-@\t\r")) and not is_signed_number else text


def write_xlsx(table: pd.DataFrame, path: Path, crs: CRS | None) -> None:
    if len(table) > _MOST_SHEET_ROWS:
        raise InputError(f"{len(table):,} rows are more than a sheet holds. Export to .csv.")
    with scratch_folder() as folder:
        # Not in a with block, which on Ctrl-C would first pack all the rows so far.
        book = xlsxwriter.Workbook(path, {"constant_memory": True, "tmpdir": folder})
        book.set_properties({"comments": f"CRS: {crs or 'local grid'}"})
        _fill(book.add_worksheet(), table)
        try:
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None


def _fill(sheet: Worksheet, table: pd.DataFrame) -> None:
    sheet.freeze_panes(1, 0)
    sheet.set_column(0, table.shape[1] - 1, 16)
    sheet.write_row(0, 0, list(table))
    for row, cells in enumerate(table.itertuples(index=False), 1):
        for column, cell in enumerate(cells):
            if isinstance(cell, str):
                sheet.write_string(row, column, cell)
            elif pd.notna(cell):
                sheet.write_number(row, column, cell)
