"""The offline field companion for gravity and magnetic surveys.

The names in `__all__` are the public interface. Every submodule is private and may change.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Imported on first use, so that the command line and the logger start without pandas or scipy.
_MODULE_OF = {
    "InputError": "errors",
    "Survey": "survey.api",
    "SurveyFileError": "errors",
    "estimate_depth": "interpret.depth",
    "igrf": "forward.igrf",
    "make_grid": "grids.gridding",
    "prism_gravity": "forward.prisms",
    "read_grid": "grids.reading",
}

__all__ = list(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'gmfield' has no attribute {name!r}")
    return getattr(import_module(f"gmfield.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return __all__
