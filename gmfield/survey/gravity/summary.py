"""The gravity processing in a few numbers."""

from typing import Any

from gmfield.store.store import Store
from gmfield.survey.flags import flag_counts
from gmfield.survey.gravity.pipeline import gravity_result


def gravity_summary(store: Store) -> dict[str, Any]:
    result = gravity_result(store)
    return {
        "readings": len(result.readings),
        "stations": len(result.stations),
        "loops": len(result.loops),
        "flags": flag_counts(result.stations),
        "notes": result.notes,
    }
