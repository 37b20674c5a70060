"""sqlite-utils, imported without pandas.

It imports pandas where it can, only to recognise pandas' types. We never pass it any, and the
import would double the time the logger takes to start.
"""

import sys

_hide_pandas = "pandas" not in sys.modules
if _hide_pandas:
    sys.modules["pandas"] = None  # type: ignore[assignment]
try:
    from sqlite_utils import Database, Migrations
finally:
    if _hide_pandas:
        del sys.modules["pandas"]

__all__ = ["Database", "Migrations"]
