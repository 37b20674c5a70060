"""Steps that take minutes, remembered by their inputs: most changes to a survey leave those alone.

What one process has worked out can be handed to another.
"""

import hashlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

import numpy as np
import xarray as xr

Result = TypeVar("Result")

_RESULTS_KEPT = 6
_results: dict[str, Any] = {}
_listener: ContextVar[Callable[[float], None] | None] = ContextVar("listener", default=None)


def remembered(inputs: object, compute: Callable[[], Result]) -> Result:
    """`inputs` is all that the result depends on: plain values, arrays, grids and lists of them."""
    digest = hashlib.sha256()
    _add(digest, inputs)
    if (key := digest.hexdigest()) in (known := _results):
        return known[key]
    adopt({key: (result := compute())})
    return result


def _add(digest: "hashlib._Hash", value: object) -> None:
    if isinstance(value, xr.DataArray):
        value = [value.values, *(value[name].values for name in value.dims)]
    if isinstance(value, list | tuple):
        digest.update(b"[%d" % len(value))
        for item in value:
            _add(digest, item)
    elif isinstance(value, np.ndarray):
        digest.update(f"{value.dtype}{value.shape}".encode())
        digest.update(value.tobytes())
    else:
        digest.update(f"{value!r},".encode())


def results() -> dict[str, Any]:
    return _results


def adopt(found: Mapping[str, Any]) -> None:
    global _results
    # Replaced whole and never changed in place, so that threads need no lock.
    _results = dict([*_results.items(), *found.items()][-_RESULTS_KEPT:])


@contextmanager
def reporting_to(listener: Callable[[float], None]) -> Iterator[None]:
    """The listener is told the fraction done of each costly step, and may raise to cancel."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def report(fraction: float) -> None:
    if listener := _listener.get():
        listener(fraction)
