"""A rover's readings as parts whose columns stay on disk until they are asked for.

A season is too large to hold whole. Both classes give columns as a DataFrame does.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gmfield.store.cache import Cache, Computed, Entry


class Part:
    """Readings that are processed together, usually a day's. Its rows count from 0."""

    def __init__(self, name: str, cache: Cache | None) -> None:
        self.name, self._cache = name, cache
        self._columns: dict[str, Callable[[Part], Any]] = {}
        # Stands for everything that the stored columns were made from.
        self.key = ""
        # Its rows among all the readings, and its lines among all the lines.
        self.rows = self.runs = slice(0, 0)

    def remembered(
        self, step: str, inputs: Callable[[], object], compute: Callable[[], Computed]
    ) -> Entry:
        """`inputs` gives what the step depends on besides the steps that have added columns."""
        if self._cache is None:
            return Entry(compute())
        return self._cache.remembered(f"{self.name}-{step}", [self.key, inputs()], compute)

    def add_step(
        self,
        step: str,
        inputs: Callable[[], object],
        compute: Callable[[], tuple[pd.DataFrame, Any]],
    ) -> Any:
        """Take on the columns that `compute` gives, and return its facts."""
        entry = self.remembered(step, inputs, lambda: _packed(*compute()))
        count, texts, facts = entry.facts
        self.key, self.rows = entry.key, slice(self.rows.start, self.rows.start + count)
        for name in entry.names:
            self.derive(name, partial(_unpacked, entry, name, texts.get(name)))
        return facts

    def derive(self, name: str, formula: Callable[["Part"], Any]) -> None:
        """A column that is worked out whenever it is asked for."""
        self._columns[name] = formula

    def __len__(self) -> int:
        return self.rows.stop - self.rows.start

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __contains__(self, name: str) -> bool:
        return name in self._columns

    def __getitem__(self, name: str) -> pd.Series:
        """A column that this part lacks is missing in every row."""
        if name not in self:
            return pd.Series(np.full(len(self), False if name.startswith("flag_") else np.nan))
        return pd.Series(self._columns[name](self), copy=False)

    def frame(self, names: Iterable[str] | None = None) -> pd.DataFrame:
        return pd.DataFrame({name: self[name] for name in names or self}, copy=False)


def _packed(frame: pd.DataFrame, facts: Any) -> Computed:
    arrays, texts = {}, {}
    for name, column in frame.items():
        if column.dtype.kind == "O":
            codes, names = pd.factorize(column)
            arrays[name], texts[name] = codes.astype(np.min_scalar_type(len(names))), list(names)
        else:
            arrays[name] = column.to_numpy()
    return arrays, [len(frame), texts, facts]


def _unpacked(entry: Entry, name: str, texts: list[str] | None, _: Part) -> Any:
    return entry[name] if texts is None else pd.array(texts, dtype="str").take(entry[name])


class Readings:
    """The parts, one after another. Each use of a column reads it again."""

    def __init__(self, parts: Sequence[Part]) -> None:
        self.parts = parts
        self._held: dict[str, np.ndarray] = {}
        start = 0
        for part in parts:
            part.rows = slice(start, start := start + len(part))

    def __len__(self) -> int:
        return self.parts[-1].rows.stop

    def __iter__(self) -> Iterator[str]:
        return iter(dict.fromkeys(name for part in self.parts for name in part))

    def __contains__(self, name: str) -> bool:
        return any(name in part for part in self.parts)

    def __getitem__(self, name: str) -> pd.Series:
        if name in self._held:
            return pd.Series(self._held[name], copy=False)
        return self.column(name, None)

    def __setitem__(self, name: str, values: np.ndarray) -> None:
        """Held in memory."""
        self._held[name] = values
        self.derive(name, lambda part: values[part.rows])

    def derive(self, name: str, formula: Callable[[Part], Any]) -> None:
        for part in self.parts:
            part.derive(name, formula)

    def has_any(self, name: str) -> bool:
        return any(name in part and part[name].notna().any() for part in self.parts)

    def joined(self, of_part: Callable[[Part], ArrayLike], dtype: type = float) -> np.ndarray:
        """One value for each reading, worked out a part at a time."""
        values: np.ndarray = np.empty(len(self), dtype)
        for part in self.parts:
            values[part.rows] = of_part(part)
        return values

    def column(self, name: str, mask: np.ndarray | None) -> pd.Series:
        """Only the rows of a mask, counted from 0."""
        if mask is None and len(self.parts) == 1:
            return self.parts[0][name]
        mask = np.ones(len(self), dtype=bool) if mask is None else mask
        wanted = [part for part in self.parts if mask[part.rows].any()] or self.parts[:1]
        chosen = (part[name].array[mask[part.rows]] for part in wanted)
        if (first := next(chosen)).dtype.kind == "O":
            return pd.concat(map(pd.Series, [first, *chosen]), ignore_index=True)
        # Filled in place, since joining would hold it twice.
        values, end = np.empty(np.count_nonzero(mask), np.asarray(first).dtype), len(first)
        values[:end] = first
        for piece in chosen:
            values[end : (end := end + len(piece))] = piece
        return pd.Series(values, copy=False)

    def frame(
        self, names: Iterable[str] | None = None, mask: np.ndarray | None = None
    ) -> pd.DataFrame:
        """Its index counts among all the readings."""
        frame = pd.DataFrame({name: self.column(name, mask) for name in names or self}, copy=False)
        return frame if mask is None else frame.set_axis(np.flatnonzero(mask))
