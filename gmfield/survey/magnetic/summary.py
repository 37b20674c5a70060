"""The magnetic processing in a few numbers."""

from typing import Any

from gmfield.store.store import Store
from gmfield.survey.flags import flag_counts
from gmfield.survey.magnetic.pipeline import magnetic_result


def magnetic_summary(store: Store) -> dict[str, Any]:
    result = magnetic_result(store)
    return {
        "readings": len(result.readings),
        "corrected": int(result.readings["corrected_nt"].count()),
        "base_readings": len(result.base),
        "datum_nt": result.datum_nt,
        "flags": flag_counts(result.readings),
        "notes": result.notes,
    }
