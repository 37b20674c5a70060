"""Results are computed on demand and remembered only until the survey changes."""

from collections.abc import Callable
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

from gmfield.store.store import Store

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_RESULTS_KEPT = 8


def derived(
    compute: Callable[Concatenate[Store, Arguments], Result],
) -> Callable[Concatenate[Store, Arguments], Result]:
    """Memoise `compute(store, *hashable)`. It must not write, and callers must not mutate.

    It sees one moment of the survey, however long it runs beside a logger.
    """
    remembered: dict[Any, Result] = {}

    @wraps(compute)
    def lookup(store: Store, /, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        nonlocal remembered
        with store.reading():
            revision = store.revision
            key = (revision, args, tuple(sorted(kwargs.items())))
            # Replaced whole and never changed in place, so that threads need no lock.
            known = remembered
            if key in known:
                return known[key]
            remembered = {k: result for k, result in known.items() if k[0] == revision}
            del known  # frees stale results before their successors are computed
            result = compute(store, *args, **kwargs)
        remembered = dict([*remembered.items(), (key, result)][-_RESULTS_KEPT:])
        return result

    return lookup
