"""Loading the processing code on first use, so that the browser starts plotly.js meanwhile."""

import threading
from importlib import import_module

from fastapi import Depends

_LOADING = threading.Lock()


def _load() -> None:
    # Two threads that import SciPy at once can each meet the other's half-made modules.
    with _LOADING:
        import_module("gmfield.survey.checks")
        import_module("gmfield.survey.targets")


NEEDS_PIPELINE = [Depends(_load)]
