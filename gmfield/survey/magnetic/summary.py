"""The magnetic processing in a few numbers, and in a figure."""

from typing import TYPE_CHECKING, Any

import numpy as np

from gmfield.store.store import Store
from gmfield.survey.flags import flag_counts
from gmfield.survey.magnetic.checking import clock_notes
from gmfield.survey.magnetic.crossings import survey_crossovers
from gmfield.survey.magnetic.pipeline import STEPS, magnetic_result, usable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_DRAWN = 500_000


def magnetic_summary(store: Store) -> dict[str, Any]:
    result, crossovers = magnetic_result(store), survey_crossovers(store)
    readings, ties = result.readings, int(result.lines["tie"].sum())
    summary: dict[str, Any] = {
        "readings": len(readings),
        "corrected": sum(int(part["corrected_nt"].count()) for part in readings.parts),
        "base_readings": len(result.base),
        "datum_nt": result.datum_nt,
        "lines": len(result.lines) - ties,
        "ties": ties,
        "crossovers": len(crossovers),
    }
    if len(crossovers):
        rms = {
            side: np.sqrt(np.mean(crossovers[f"{side}_nt"] ** 2)) for side in ("before", "after")
        }
        summary["crossover_rms_nt"] = rms
    if "heading_nt" in readings:
        summary["heading_range_nt"] = np.ptp(readings["heading_nt"])
    facts = {name: value for name, value in result.facts.items() if name != "energy_curve"}
    notes = [*result.notes, *clock_notes(store)]
    return summary | facts | {"flags": flag_counts(readings), "notes": notes}


def steps_figure(store: Store) -> "Figure | None":
    """Before and after each step that did anything."""
    from gmfield.magnetics.drawing import Step, draw_steps

    result = magnetic_result(store)
    drawn = np.zeros(len(result.readings), dtype=bool)
    drawn[:: 1 + len(drawn) // _MOST_DRAWN] = True
    on_line = drawn
    if len(result.lines):
        on_line = result.readings["run"].to_numpy() == result.lines["readings"].argmax()
    drawn = drawn | on_line
    readings, best_nt = result.readings.frame(None, drawn), result.best_nt[drawn]
    sound = usable(readings) & np.isfinite(best_nt)
    if not sound.any():
        return None
    filled = [name for name in STEPS if name in readings and readings[name][sound].notna().all()]
    if readings["anomaly_nt"].isna().all():
        filled = [name for name in filled if name != "igrf_nt"]
    values = np.where(sound, best_nt + readings[filled].sum(axis=1), np.nan)
    now = readings[["easting_m", "northing_m"]].to_numpy().T
    places = (
        now - readings.reindex(columns=["shift_east_m", "shift_north_m"], fill_value=0).to_numpy().T
    )
    steps: list[Step] = []
    if (~sound & readings["field_nt"].notna()).any():
        steps.append(("flags", readings["field_nt"].to_numpy(), values, places, places))
    for name in STEPS:
        if name == "igrf_nt" and "shift_east_m" in readings:
            steps.append(("lag and offset", values, values, places, now))
            places = now
        if name in filled:
            after = values - readings[name].to_numpy()
            steps.append(
                (name.removesuffix("_nt").replace("igrf", "IGRF"), values, after, places, places)
            )
            values = after
    first, last = np.flatnonzero(on_line[drawn])[[0, -1]]
    energy = result.facts.get("energy_curve")
    curve = (energy[0], energy[1], result.facts["terrain_radius_m"]) if energy is not None else None
    return draw_steps(steps, slice(first, last + 1), curve) if steps else None
