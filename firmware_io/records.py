"""Readings as columns: what every file reader and wire decoder hands over.

Columns are one-dimensional NumPy arrays of one length: float64 (NaN where missing),
datetime64[ns] (UTC, NaT where missing), bool or str. A column that a source lacks is left out.
A bool column named `flag_<reason>` marks doubtful rows, which are never dropped.
docs/survey-file.md lists the columns of each kind.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

if TYPE_CHECKING:
    import numpy as np

# A stream is logged values that no pipeline reduces, such as an altimeter's.
Kind: TypeAlias = Literal["magnetic", "gravity", "fixes", "stations", "stream", "corrections"]
Role: TypeAlias = Literal["rover", "base", "positions"]
Columns: TypeAlias = "dict[str, np.ndarray]"


@dataclass
class Series:
    """Rows of one kind from one instrument, in the order they were measured."""

    kind: Kind
    columns: Columns
    role: Role = "rover"
    # Model and serial number, such as "CG-5 9379", so that two meters are never mixed.
    instrument: str = ""
    # JSON facts that hold for every row, such as "crs" or "zone_known".
    meta: dict[str, Any] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))


def flag_implausible_field(columns: Columns) -> None:
    """Flag total fields that no working magnetometer reads on Earth, even over iron ore."""
    columns["flag_dropout"] = ~((columns["field_nt"] >= 10_000) & (columns["field_nt"] <= 250_000))
