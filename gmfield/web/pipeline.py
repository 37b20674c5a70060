"""Loading the processing code on first use, so that the browser starts plotly.js meanwhile."""

import threading
from importlib import import_module

from fastapi import Depends

_LOADING = threading.Lock()


def _load() -> None:
    # Two threads that import SciPy at once can each meet the other's half-made modules.
    with _LOADING:
        for name in ("checks", "exporting", "importing", "maps", "models", "targets"):
            import_module(f"gmfield.survey.{name}")
        import_module("scipy.signal")


NEEDS_PIPELINE = [Depends(_load)]
