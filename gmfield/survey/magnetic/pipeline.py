"""Rover readings from the raw field to the levelled anomaly. Each step keeps its own column."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gmfield.magnetics.crossovers import find_crossovers
from gmfield.magnetics.direction import heading_errors_nt
from gmfield.magnetics.levelling import level_errors_nt
from gmfield.magnetics.microlevelling import corrugation_nt
from gmfield.store.store import Store
from gmfield.survey.derived import derived
from gmfield.survey.flags import flagged
from gmfield.survey.magnetic.bases import base_record, diurnal_nt
from gmfield.survey.magnetic.cleaning import cleaned
from gmfield.survey.magnetic.geometry import in_lines, layout_of, move_to_sensor, usable
from gmfield.survey.magnetic.main_field import add_main_field
from gmfield.survey.positions import located

__all__ = ["LATE_STEPS", "STEPS", "MagneticResult", "magnetic_result", "usable"]

# The columns subtracted from field_nt, in order.
LATE_STEPS = ("terrain_nt", "heading_nt", "level_nt", "microlevel_nt")
STEPS = ("calibration_nt", "compensation_nt", "filter_nt", "diurnal_nt", "igrf_nt", *LATE_STEPS)


@dataclass(frozen=True)
class MagneticResult:
    readings: pd.DataFrame
    base: pd.DataFrame
    # None with no base, or with one datum for each day.
    datum_nt: float | None
    notes: list[str]
    # One row for each value of the readings' `run`.
    lines: pd.DataFrame
    # The most corrected value that each reading has; the same kind for all of them.
    best_nt: np.ndarray
    # What the steps estimated, such as lag_s.
    facts: dict[str, Any]


@derived
def magnetic_result(store: Store) -> MagneticResult:
    notes: list[str] = []
    rover = located(store, "magnetic", "rover")
    readings = cleaned(store, rover.assign(field_nt=rover.get("field_nt", np.nan)), notes)
    base, datum_nt = base_record(store, notes)
    raw = readings["field_nt"].notna()
    # A table may bring an anomaly that someone else has already reduced.
    given = readings.reindex(columns=["anomaly_nt"])["anomaly_nt"].mask(raw)
    readings["diurnal_nt"] = diurnal_nt(store, readings, base, notes)
    readings["corrected_nt"] = readings["clean_nt"] - readings["diurnal_nt"]
    lines = in_lines(store, readings)
    values = _first_filled(readings["corrected_nt"].fillna(given), readings["clean_nt"])
    lag_s = move_to_sensor(store, readings, lines, values, notes)
    facts: dict[str, Any] = {"lag_s": lag_s} if lag_s else {}
    add_main_field(store, readings)
    anomaly = (readings["corrected_nt"] - readings["igrf_nt"]).fillna(given)
    values = _first_filled(anomaly, readings["corrected_nt"], readings["clean_nt"])
    best_nt = _late_steps(store, readings, lines, values, notes, facts)
    readings["anomaly_nt"] = best_nt if anomaly.notna().any() else np.nan
    if anomaly.isna().all() and any(
        n in readings for n in STEPS if n not in ("diurnal_nt", "igrf_nt")
    ):
        readings["processed_nt"] = best_nt
    readings = readings.drop(columns="clean_nt").assign(
        flag_no_time=raw & readings["time"].isna(),
        flag_no_base=raw & readings["diurnal_nt"].isna(),
        flag_no_igrf=raw & readings["igrf_nt"].isna() & ~flagged(readings, "no_fix"),
    )
    notes = list(dict.fromkeys(_notes(store, readings) + notes))
    return MagneticResult(readings, base, datum_nt, notes, lines, best_nt, facts)


def _first_filled(*columns: pd.Series) -> np.ndarray:
    return next((c for c in columns if c.notna().any()), columns[-1]).to_numpy(dtype=float)


def _late_steps(
    store: Store,
    readings: pd.DataFrame,
    lines: pd.DataFrame,
    values: np.ndarray,
    notes: list[str],
    facts: dict[str, Any],
) -> np.ndarray:
    if store.settings["magnetic.terrain"] != "off":
        from gmfield.survey.magnetic.terrain import terrain_nt

        if (found := terrain_nt(store, readings, values, notes, facts)) is not None:
            readings["terrain_nt"], values = found, values - found
    for step in ("heading", "level", "microlevel"):
        if store.settings[f"magnetic.{step}"] not in (False, "off"):
            errors = _line_errors(store, step, readings, lines, values)
            if errors is None:
                notes.append(f"magnetic.{step} did nothing: there are too few lines or crossings.")
            else:
                readings[f"{step}_nt"], values = errors, values - errors
    return values


def _line_errors(
    store: Store, step: str, readings: pd.DataFrame, lines: pd.DataFrame, values: np.ndarray
) -> np.ndarray | None:
    layout, rows = layout_of(readings, lines, values)
    if len(layout.side_by_side) < (5 if step == "microlevel" else 1):
        return None
    if step == "microlevel":
        limits = (
            store.settings[f"magnetic.microlevel_{name}"] for name in ("length_m", "limit_nt")
        )
        errors = corrugation_nt(layout, values[rows], *limits)
    elif step == "heading":
        by_line = heading_errors_nt(layout, values[rows], find_crossovers(layout, values[rows]))
        if by_line is None:
            return None
        errors = by_line[layout.line]
    elif len(crossovers := find_crossovers(layout, values[rows])):
        errors = level_errors_nt(layout, crossovers, store.settings["magnetic.level"])
    else:
        return None
    # A flagged reading takes its neighbours' correction.
    return np.interp(np.arange(len(values)), rows, errors)


def _notes(store: Store, readings: pd.DataFrame) -> list[str]:
    zones = {series.meta.get("zone_known", True) for series in store.series.all("magnetic")}
    uncorrected = flagged(readings, "no_base").any() and not store.series.all("magnetic", "base")
    notes = {
        "There is no base record, so nothing is corrected for variation.": uncorrected
        and readings["diurnal_nt"].isna().all(),
        "Some clocks name no zone and were taken as UTC. Rover and base must agree.": len(zones)
        > 1,
        "IGRF needs degrees and a date up to 2030, which some readings lack.": flagged(
            readings, "no_igrf"
        ).any(),
        "There are no heights, so IGRF is computed at sea level.": readings["igrf_nt"].notna().any()
        and readings["height_m"].isna().all(),
    }
    return [note for note, applies in notes.items() if applies]
