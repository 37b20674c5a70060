"""Rejecting, renaming and re-timing readings, in a way that can be undone."""

from typing import Any

from gmfield.errors import InputError
from gmfield.store.edits import Action, Selection
from gmfield.store.frames import edited_series, selected
from gmfield.store.store import Store


def make_edit(
    store: Store, action: Action, selection: Selection, value: Any = None, reason: str = ""
) -> tuple[int, int]:
    """The edit's number and how many rows it touches. One that touches none is refused."""
    if selection == Selection():
        raise InputError("Say which readings: --line, --station, --role, --file, --start or --end.")
    loaded = edited_series(store, selection.kind, selection.role)
    count = sum(int(selected(selection, series, columns).sum()) for series, columns in loaded)
    if not count:
        raise InputError("No readings match, so nothing was changed. Times are UTC.")
    return store.edits.add(action, selection, value, reason), count


def source_named(store: Store, name: str) -> int:
    sources = store.sources.all()
    found = [source.id for source in sources if source.name == name]
    if len(found) != 1:
        names = ", ".join(source.name for source in sources)
        raise InputError(f"{len(found)} sources are named {name!r}. The survey has: {names}.")
    return found[0]
