"""CSV and xlsx, in which users' text never becomes a formula."""

from pathlib import Path

import pandas as pd
import xlsxwriter
from pyproj import CRS

from gmfield.errors import InputError

_MOST_SHEET_ROWS = 1_048_575


def write_csv(table: pd.DataFrame, path: Path, crs: CRS | None) -> None:
    text = {
        name: column.map({cell: _inert(cell) for cell in column.unique()})
        for name, column in table.items()
        if column.dtype.kind != "f"
    }
    table.assign(**text).to_csv(path, index=False, encoding="utf-8", lineterminator="\n")


def _inert(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running a name such as =1+1."""
    is_signed_number = text[:1] in "+-" and text[1:].replace(".", "", 1).isdecimal()
    return f"'{text}" if text.startswith(tuple("=+-@\t\r")) and not is_signed_number else text


def write_xlsx(table: pd.DataFrame, path: Path, crs: CRS | None) -> None:
    if len(table) > _MOST_SHEET_ROWS:
        raise InputError(f"{len(table):,} rows are more than a sheet holds. Export to .csv.")
    with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
        book.set_properties({"comments": f"CRS: {crs or 'local grid'}"})
        sheet = book.add_worksheet()
        sheet.freeze_panes(1, 0)
        sheet.set_column(0, table.shape[1] - 1, 16)
        sheet.write_row(0, 0, list(table))
        for row, cells in enumerate(table.itertuples(index=False), 1):
            for column, cell in enumerate(cells):
                if isinstance(cell, str):
                    sheet.write_string(row, column, cell)
                elif pd.notna(cell):
                    sheet.write_number(row, column, cell)
