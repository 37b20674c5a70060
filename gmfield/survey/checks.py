"""Every check, run on a survey's processed readings with the survey's limits."""

import math
from typing import Any

import numpy as np
import pandas as pd

from gmfield.qc import (
    gravity_network,
    gravity_readings,
    magnetic_base,
    magnetic_lines,
    magnetic_signal,
    magnetic_track,
)
from gmfield.qc.findings import Check, Finding, QcResult, judge
from gmfield.qc.gravity_data import GravityData
from gmfield.qc.magnetic_data import MagneticData
from gmfield.qc.plan import unfinished
from gmfield.qc.remeasure import remeasure_list
from gmfield.settings.presets import preset_limits
from gmfield.store.store import Store
from gmfield.survey.derived import derived
from gmfield.survey.flags import flagged
from gmfield.survey.gravity.corrections import tide_clashes
from gmfield.survey.gravity.pipeline import gravity_result
from gmfield.survey.magnetic.crossings import survey_crossovers
from gmfield.survey.magnetic.geometry import layout_of
from gmfield.survey.magnetic.pipeline import magnetic_result, usable
from gmfield.survey.planning import plan_progress, survey_plan
from gmfield.survey.waivers import with_waivers

MAGNETIC_CHECKS = [
    *magnetic_base.CHECKS,
    *magnetic_track.CHECKS,
    *magnetic_signal.CHECKS,
    *magnetic_lines.CHECKS,
]
GRAVITY_CHECKS = [*gravity_readings.CHECKS, *gravity_network.CHECKS]
_DRONE_M_S, _AIRCRAFT_M_S = 4.0, 22.0


@derived
def check_survey(store: Store) -> QcResult:
    return run_checks(store)


def run_checks(store: Store, now: pd.Timestamp | None = None) -> QcResult:
    """Given the present time, only the checks that can judge a survey as it runs."""
    magnetic, gravity = magnetic_data(store), _gravity_data(store, now)
    results: dict[str, list[Finding] | None] = {}
    conventions, presets = {"plan": "every planned line and station, within 0.45 spacings"}, []
    methods: list[tuple[list[Check[Any]], Any, str, bool]] = [
        (
            MAGNETIC_CHECKS,
            magnetic,
            _magnetic_preset(store, magnetic),
            len(magnetic.rover) + len(magnetic.base) > 0,
        ),
        (GRAVITY_CHECKS, gravity, store.settings["qc.gravity_preset"], len(gravity.stations) > 0),
    ]
    for checks, data, preset, present in methods:
        given = {
            k.removeprefix("qc."): v
            for k, v in (preset_limits(preset) | store.settings.chosen()).items()
        }
        limits = {name: math.inf if value == "off" else value for name, value in given.items()}
        shown = {
            name: f"{value:g}" if isinstance(value, float) else value
            for name, value in given.items()
        }
        presets += [preset] * present
        for check in (check for check in checks if check.live or not now):
            results[check.name] = check.run(data, limits) if present else None
            conventions[check.name] = check.convention.format_map(shown)
    if not now:
        progress = plan_progress(store)
        results["plan"] = unfinished(progress) if progress else None
    return judge(
        with_waivers(store, results),
        conventions,
        presets,
        len(magnetic.rover) + len(gravity.stations) > 0,
    )


@derived
def remeasure_table(store: Store) -> pd.DataFrame:
    findings = check_survey(store).findings
    return remeasure_list(findings, magnetic_data(store), gravity_result(store).stations)


def _magnetic_preset(store: Store, data: MagneticData) -> str:
    if (chosen := store.settings["qc.magnetic_preset"]) != "auto":
        return chosen
    speed_m_s = data.layout.step_m / data.step_s
    return (
        "airborne" if speed_m_s > _AIRCRAFT_M_S else "drone" if speed_m_s > _DRONE_M_S else "ground"
    )


@derived
def magnetic_data(store: Store) -> MagneticData:
    result = magnetic_result(store)
    kept = ~flagged(result.readings, "rejected", "calibration")
    rover, values = (result.readings if kept.all() else result.readings[kept]), result.best_nt[kept]
    ports = {source.id for source in store.sources.all() if source.origin == "port"}
    logged = [series.id for series in store.series.all() if series.source_id in ports]
    sound, on_lines = usable(rover), layout_of(rover, result.lines, values)
    return MagneticData(
        rover,
        result.base[~flagged(result.base, "rejected")],
        values,
        sound,
        _clearance_m(store, rover),
        *on_lines,
        *(
            layout_of(rover, result.lines, np.zeros(len(rover)))
            if np.isnan(values[sound]).any()
            else on_lines
        ),
        survey_crossovers(store),
        survey_plan(store),
        store.settings["magnetic.base_max_gap_s"],
        store.settings["survey.max_fix_gap_s"] * rover["series"].iloc[-1:].isin(logged).any(),
    )


def _clearance_m(store: Store, rover: pd.DataFrame) -> np.ndarray:
    clearance_m = rover.reindex(columns=["clearance_m"])["clearance_m"].to_numpy()
    if store.documents.all("dem") and len(rover):
        from gmfield.grids.ground import Ground
        from gmfield.survey.dems import survey_dems

        places = rover[["easting_m", "northing_m"]].to_numpy().T
        for ground in map(Ground, survey_dems(store)):
            above_m = rover["height_m"].to_numpy() - ground.at(*np.nan_to_num(places))
            lacking = np.isnan(clearance_m) & (ground.to_edge_m(*places) > 0)
            clearance_m = np.where(lacking, above_m, clearance_m)
    return clearance_m


def _gravity_data(store: Store, now: pd.Timestamp | None) -> GravityData:
    result = gravity_result(store)
    return GravityData(
        result.readings,
        result.occupations,
        result.loops,
        result.stations,
        result.adjustment,
        tide_clashes(store, result.readings) if result.adjustment else None,
        store.settings["gravity.remove_faults"],
        now,
    )
