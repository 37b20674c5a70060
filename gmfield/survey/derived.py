"""Results are computed on demand and remembered only until the survey changes."""

import threading
from collections.abc import Callable
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar
from weakref import WeakValueDictionary

from gmfield.store.store import Store

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_RESULTS_KEPT = 8
_turns: "WeakValueDictionary[object, threading.Lock]" = WeakValueDictionary()
_turns_lock = threading.Lock()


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
            # A page asks several things at once, and all but one wait for what they share.
            with _turn_for((compute, key)):
                # Replaced whole and never changed in place, so that reading needs no lock.
                known = remembered
                if key in known:
                    return known[key]
                remembered = {k: result for k, result in known.items() if k[0] == revision}
                del known  # frees stale results before their successors are computed
                result = compute(store, *args, **kwargs)
                remembered = dict([*remembered.items(), (key, result)][-_RESULTS_KEPT:])
        return result

    return lookup


def _turn_for(key: object) -> "threading.Lock":
    with _turns_lock:
        return _turns.setdefault(key, threading.Lock())
