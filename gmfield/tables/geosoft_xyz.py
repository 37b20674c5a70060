"""Geosoft XYZ: rows split by blanks, under a marker for each line."""

from pathlib import Path

import pandas as pd
from pyproj import CRS


def write_xyz(table: pd.DataFrame, path: Path, crs: CRS | None) -> None:
    """Blanks within text become underscores, and a missing value is *."""
    words = {
        name: column.str.replace(r'[\s,;"]|^/', "_", regex=True).replace("", "*")
        for name, column in table.items()
        if column.dtype.kind != "f"
    }
    rows = table.assign(**words)
    line = rows.pop("line") if "line" in rows else pd.Series("*", rows.index)
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.write(f"/ CRS: {' '.join(str(crs or 'local grid').split())}\n/ {' '.join(rows)}\n")
        for _, run in rows.groupby((line != line.shift()).cumsum()):
            file.write(f"Line {line[run.index[0]].replace('*', '0')}\n")
            run.to_csv(file, sep=" ", na_rep="*", header=False, index=False, lineterminator="\n")
