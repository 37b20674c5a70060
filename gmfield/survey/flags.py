"""Why a row is doubtful: a bool column `flag_<reason>` inside, one text column outside."""

from collections.abc import Iterator
from typing import Protocol

import numpy as np
import pandas as pd

_PREFIX = "flag_"


class Table(Protocol):
    """As much of a DataFrame as is needed to read its flags."""

    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[str]: ...
    def __contains__(self, name: str, /) -> bool: ...
    def __getitem__(self, name: str, /) -> pd.Series: ...


def reasons_in(frame: Table) -> list[str]:
    return [str(name).removeprefix(_PREFIX) for name in frame if str(name).startswith(_PREFIX)]


def flagged(frame: Table, *reasons: str) -> np.ndarray:
    """A mask of the rows with any of these flags, or with any flag at all if none is named."""
    mask = np.zeros(len(frame), dtype=bool)
    for reason in reasons or reasons_in(frame):
        if _PREFIX + reason in frame:
            mask |= frame[_PREFIX + reason].to_numpy(dtype=bool, na_value=False)
    return mask


def with_flags_text(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with its flag columns folded into a last column, `flags`, such as no_fix;spike."""
    reasons = sorted(reasons_in(frame))
    bits = np.zeros(len(frame), dtype=np.uint64)
    for place, reason in enumerate(reasons):
        bits |= flagged(frame, reason).astype(np.uint64) << np.uint64(place)
    codes, combinations = pd.factorize(bits)
    texts = [
        ";".join(reason for place, reason in enumerate(reasons) if int(combination) >> place & 1)
        for combination in combinations
    ]
    kept = frame.drop(columns=[_PREFIX + reason for reason in reasons])
    return kept.assign(flags=pd.array(texts, dtype="str").take(codes))


def flag_counts(frame: Table) -> dict[str, int]:
    counts = {reason: int(flagged(frame, reason).sum()) for reason in reasons_in(frame)}
    return {reason: count for reason, count in counts.items() if count}
