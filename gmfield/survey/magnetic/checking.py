"""The magnetic checks. A season is judged a part at a time, and its lines as a whole."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from gmfield.qc import magnetic_base, magnetic_lines, magnetic_signal, magnetic_track
from gmfield.qc.findings import Check, Finding, Limits
from gmfield.qc.magnetic_data import MagneticData
from gmfield.sampling import epoch_seconds
from gmfield.store.cache import Computed, Entry
from gmfield.store.store import Store
from gmfield.survey.magnetic.check_data import PartView, base_around, magnetic_data
from gmfield.survey.magnetic.geometry import usable
from gmfield.survey.magnetic.pipeline import MagneticResult, magnetic_result
from gmfield.survey.magnetic.readings import Part
from gmfield.survey.progress import stepping

MAGNETIC_CHECKS = [
    *magnetic_base.CHECKS,
    *magnetic_track.CHECKS,
    *magnetic_signal.CHECKS,
    *magnetic_lines.CHECKS,
]
# By check; None where it lacked its data.
Results = dict[str, list[Finding] | None]
Checks = Sequence[Check[MagneticData]]
_NONE_LATER = np.empty((3, 0))
_TEXTS, _NUMBERS = ("message", "action", "unit"), ("value", "limit", "easting_m", "northing_m")


def magnetic_findings(store: Store, checks: Checks, limits: Limits) -> Results:
    result, data = magnetic_result(store), magnetic_data(store)
    is_season = len(result.readings.parts) > 1
    by_part = [check for check in checks if is_season and not check.whole]
    results: Results = dict.fromkeys(check.name for check in checks)
    # The latest part first, since that is where the crew can still act.
    found = (
        [*_in_parts(store, result, by_part, _with_nominals(limits, data))][::-1] if by_part else []
    )
    found += [(check.name, check.run(data, limits)) for check in checks if check not in by_part]
    for name, findings in found:
        if findings is not None:
            results[name] = [*(results[name] or ()), *findings]
    return results


def _with_nominals(limits: Limits, season: MagneticData) -> Limits:
    """A day flown too high or too fast is only so against the season's medians.

    They are rounded, so that a new day seldom changes them.
    """
    found, lines = dict(limits), season.layout.lines
    known_m = season.clearance_m[np.isfinite(season.clearance_m)]
    if np.isinf(limits["clearance_m"]) and len(known_m) and 0 < limits["height_m"] < np.inf:
        step_m = limits["height_m"] / 10
        found["clearance_m"] = round(float(np.median(known_m)) / step_m) * step_m
    if np.isinf(limits["sample_m"]) and len(lines):
        steps_m, weights = lines["length_m"] / (lines["readings"] - 1), lines["readings"]
        usual_m = np.quantile(steps_m, 0.5, method="inverted_cdf", weights=weights)
        found["sample_m"] = float(f"{usual_m:.2g}") or np.inf
    return found


def _in_parts(
    store: Store, result: MagneticResult, checks: Checks, limits: Limits
) -> Iterator[tuple[str, list[Finding] | None]]:
    def judged(part: Part, step: str, chosen: Checks, later: np.ndarray) -> Entry:
        view = PartView.of(store, result, part)
        return part.remembered(
            step,
            lambda: [view.inputs(), [check.name for check in chosen], limits, later],
            lambda: _packed(replace(view.data(), later=later), chosen, limits),
        )

    parts = result.readings.parts
    alone = [judged(part, "checked", checks, _NONE_LATER) for part in stepping("Checking", parts)]
    for part, entry, later in zip(parts, alone, _later_visits(result, alone), strict=True):
        results = _unpacked(entry, part)
        if later.size:
            faulty = [check for check in checks if results[check.name]]
            results |= _unpacked(judged(part, "revisited", faulty, later), part)
        yield from results.items()


def _later_visits(result: MagneticResult, judged: list[Entry]) -> Iterator[np.ndarray]:
    """For each part, the later parts' good readings near its faults: easting, northing and time."""
    widest_m = max(entry.facts["reach_m"] for entry in judged)
    visits, faulty = [], np.empty(0, dtype=np.int64)
    for part, entry in zip(result.readings.parts, judged, strict=True):
        visit = _NONE_LATER
        if len(faulty):
            every = np.array([part["easting_m"], part["northing_m"], epoch_seconds(part["time"])])
            good = every[:, usable(part) & np.isfinite(every.sum(0) + result.best_nt[part.rows])]
            visit = good[:, np.isin(_cells(good, 6 * widest_m), faulty)]
        visits.append(visit)
        faulty = np.union1d(faulty, _cells_around(entry["faults"], 6 * widest_m))
    for number, entry in enumerate(judged, 1):
        # In cells of the part's own size, so that the choice does not change with each new day.
        side_m = 3 * entry.facts["reach_m"]
        around = _cells_around(entry["faults"], side_m)
        near = [v[:, np.isin(_cells(v, side_m), around)] for v in visits[number:] if len(around)]
        yield np.hstack([_NONE_LATER, *near])


def _cells(places: np.ndarray, side_m: float) -> np.ndarray:
    column, row = np.floor(places[:2] / side_m).astype(np.int64)
    return (column << 32) + row


def _cells_around(places: np.ndarray, side_m: float) -> np.ndarray:
    steps = [(column << 32) + row for column in (-1, 0, 1) for row in (-1, 0, 1)]
    return np.unique(np.unique(_cells(places, side_m))[:, None] + steps)


def _packed(data: MagneticData, checks: Checks, limits: Limits) -> Computed:
    arrays: dict[str, np.ndarray] = {}
    span = data.rover["time"].min(), data.rover["time"].max()

    def fields(found: Finding) -> dict[str, object]:
        if found.start is None and pd.notna(span[0]):
            dates = " to ".join(dict.fromkeys(f"{end:%Y-%m-%d}" for end in span))
            message = f"{found.message} This concerns {dates}."
            found = replace(found, message=message, start=span[0], end=span[1])
        arrays[rows := str(len(arrays))] = np.asarray(found.rows, dtype=np.int64)
        return (
            {"rows": rows, "ends": [end and str(end) for end in (found.start, found.end)]}
            | {name: getattr(found, name) for name in ("check", "severity", *_TEXTS)}
            | {name: np.asarray(getattr(found, name)).item() for name in _NUMBERS}
        )

    results: dict[str, object] = {}
    for check in checks:
        findings = check.run(data, limits)
        results[check.name] = None if findings is None else [fields(found) for found in findings]
    faults = np.hstack([_NONE_LATER[:2], *data.faults])
    faults = faults[:, np.isfinite(faults).all(axis=0)]
    arrays["faults"] = faults[:, np.unique(_cells(faults, data.reach_m / 2), return_index=True)[1]]
    return arrays, {"results": results, "reach_m": data.reach_m}


def _unpacked(entry: Entry, part: Part) -> Results:
    def finding(fields: dict) -> Finding:
        kept = dict(fields)
        start, end = (text and pd.Timestamp(text) for text in kept.pop("ends"))
        rows = entry[kept.pop("rows")] + part.rows.start
        return Finding(**kept, start=start, end=end, rows=rows)

    return {
        name: found and [*map(finding, found)] for name, found in entry.facts["results"].items()
    }


def clock_notes(store: Store) -> list[str]:
    """The one check that processing itself should speak of."""
    result, max_gap_s = magnetic_result(store), store.settings["magnetic.base_max_gap_s"]

    def checked(part: Part, base: pd.DataFrame) -> Computed:
        rover = part.frame(["time", "field_nt", "series"])
        found = magnetic_base.hours_apart_finding(rover, base, max_gap_s)
        return {}, [f"{each.message} {each.action}" for each in found or ()]

    notes = []
    for part in result.readings.parts:
        base, inputs = base_around(result, part, max_gap_s)
        notes += part.remembered("clock", partial(list, inputs), partial(checked, part, base)).facts
    return list(dict.fromkeys(notes))
