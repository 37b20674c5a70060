"""Telling whoever started the processing how far it has come."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")
# Given the step's name and the fraction of it that is done.
Listener = Callable[[str, float], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def reporting_to(listener: Listener) -> Iterator[None]:
    """The listener may raise to cancel."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def report(step: str, fraction: float) -> None:
    if listener := _listener.get():
        listener(step, fraction)


def stepping(step: str, items: Sequence[Item]) -> Iterator[Item]:
    """The items, reporting before each and after the last. One alone is no progress to show."""
    for done, item in enumerate(items):
        if len(items) > 1:
            report(step, done / len(items))
        yield item
    if len(items) > 1:
        report(step, 1.0)
