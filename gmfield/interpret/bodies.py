"""The anomalies of simple bodies along a profile.

Each gives curves whose weighted sum is its anomaly. For magnetics the weights take up every
direction of magnetisation and of the main field, so neither need be known. `u` is distance from
the body and `w` its half-width, both in units of its depth.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

FieldKind = Literal["magnetic", "gravity"]


@dataclass(frozen=True)
class Body:
    shape: str
    depth_to: Literal["top", "centre"]
    curves: Callable[[np.ndarray, float], list[np.ndarray]]
    has_width: bool = False


def _over_r(power: int, *numerators: int) -> Callable[[np.ndarray, float], list[np.ndarray]]:
    return lambda u, _: [u**n / (1 + u * u) ** (power / 2) for n in numerators]


def _parts(field: np.ndarray) -> list[np.ndarray]:
    return [field.real, field.imag]


BODIES: dict[FieldKind, tuple[Body, ...]] = {
    "magnetic": (
        Body("sphere", "centre", _over_r(5, 0, 1, 2)),
        Body("cylinder", "centre", lambda u, _: _parts((u + 1j) ** -2)),
        Body("pipe", "top", _over_r(3, 0, 1)),
        Body("thin sheet", "top", _over_r(2, 0, 1)),
        Body("thick sheet", "top", lambda u, w: _parts(np.log((u + w + 1j) / (u - w + 1j))), True),
        Body("contact", "top", lambda u, _: [np.arctan(u), np.log1p(u * u)]),
    ),
    "gravity": (
        Body("sphere", "centre", _over_r(3, 0)),
        Body("cylinder", "centre", _over_r(2, 0)),
        Body("pipe", "top", _over_r(1, 0)),
        Body("step", "centre", lambda u, _: [np.arctan(u)]),
        Body("slab", "centre", lambda u, w: [np.arctan(u + w) - np.arctan(u - w)], True),
    ),
}
