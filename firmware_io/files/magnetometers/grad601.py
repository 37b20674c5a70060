"""Bartington Grad601 grids: differences between two fluxgates 1 m apart, with no times."""

import re

import numpy as np

from firmware_io.files import dump
from firmware_io.files.cells import is_number, number
from firmware_io.files.document import Document
from firmware_io.records import Series

_SIZE = re.compile(r"Grid Size\W+(\d{1,3}) ?x ?(\d{1,3})", re.IGNORECASE)
_SAMPLING = re.compile(r"Sampling\W+([1-9]\d?) samples", re.IGNORECASE)
_DUMMIES = (32702, 2047.5)


def _header(document: Document) -> str:
    return " ".join(document.lines[:40]) + (document.beside(".hdr") or b"").decode(errors="replace")


def detect(document: Document) -> bool:
    return bool(_SIZE.search(_header(document)) and _SAMPLING.search(_header(document)))


def read(document: Document) -> list[Series]:
    """XYZ rows, one row for each traverse, or one value to a line. X is along the traverses."""
    rows = [row["values"] for row in dump.parse_rows(document, _parse)]
    size, sampling = _SIZE.search(_header(document)), _SAMPLING.search(_header(document))
    if not rows:
        return []
    if len({len(row) for row in rows}) > 1:
        raise document.error(1, "the rows differ in length, so they cannot be placed. Save again.")
    if len(rows[0]) == 3:
        along_m, across_m, values = np.array(rows).T
    else:
        values = np.ravel(rows)
        count = int(size[1]) * int(sampling[1]) if size and sampling else 0
        if not (size and count) or len(values) % count or len(rows[0]) not in (1, count):
            raise document.error(
                1, f"{len(values)} values do not fill traverses of {count}. Save the grid as XYZ."
            )
        traverse, sample = np.divmod(np.arange(len(values)), count)
        along_m = (sample + 0.5) * int(size[1]) / count
        across_m = (traverse + 0.5) * int(size[2]) / (len(values) // count)
    dummy = np.isin(values, _DUMMIES)
    columns = {"easting_m": along_m, "northing_m": across_m, "flag_dropout": dummy}
    columns |= {"line": np.array([f"{value:g}" for value in across_m])}
    columns |= dict.fromkeys(("anomaly_nt", "gradient_nt_m"), np.where(dummy, np.nan, values))
    document.warn("The grid is local, with x along the traverses, wherever they pointed.")
    return [Series("magnetic", columns, instrument="Grad601")]


def _parse(tokens: list[str]) -> dump.Row | None:
    if "=" in " ".join(tokens) or not any(map(is_number, tokens)):
        return None
    return {"values": [number(token) for token in tokens]}
