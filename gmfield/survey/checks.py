"""Every check, run on a survey's processed readings with the survey's limits."""

import math
from typing import Any

import pandas as pd

from gmfield.qc import gravity_network, gravity_readings
from gmfield.qc.findings import Check, Limits, QcResult, judge
from gmfield.qc.gravity_data import GravityData
from gmfield.qc.plan import unfinished
from gmfield.qc.remeasure import remeasure_list
from gmfield.settings.presets import preset_limits
from gmfield.store.store import Store
from gmfield.survey.derived import derived
from gmfield.survey.flags import flagged
from gmfield.survey.gravity.corrections import tide_clashes
from gmfield.survey.gravity.pipeline import gravity_result
from gmfield.survey.magnetic.check_data import faulty_tracks, magnetic_data
from gmfield.survey.magnetic.checking import MAGNETIC_CHECKS, Results, magnetic_findings
from gmfield.survey.magnetic.pipeline import magnetic_result
from gmfield.survey.planning import plan_progress
from gmfield.survey.waivers import with_waivers

GRAVITY_CHECKS = [*gravity_readings.CHECKS, *gravity_network.CHECKS]
_DRONE_M_S, _AIRCRAFT_M_S = 4.0, 22.0


@derived
def check_survey(store: Store) -> QcResult:
    return run_checks(store)


def run_checks(store: Store, now: pd.Timestamp | None = None) -> QcResult:
    """Given the present time, only the checks that can judge a survey as it runs."""
    gravity, results = _gravity_data(store, now), Results()
    has_rover = not flagged(magnetic_result(store).readings, "rejected", "calibration").all()
    conventions, presets = {"plan": "every planned line and station, within 0.45 spacings"}, []
    methods: list[tuple[list[Check[Any]], str, bool]] = [
        (MAGNETIC_CHECKS, _magnetic_preset(store), has_rover or len(magnetic_data(store).base) > 0),
        (GRAVITY_CHECKS, store.settings["qc.gravity_preset"], len(gravity.stations) > 0),
    ]
    for every, preset, present in methods:
        checks, (limits, shown) = [c for c in every if c.live or not now], _limits(store, preset)
        conventions |= {check.name: check.convention.format_map(shown) for check in checks}
        presets += [preset] * present
        if not present:
            results |= dict.fromkeys(check.name for check in checks)
        elif every is MAGNETIC_CHECKS:
            results |= magnetic_findings(store, checks, limits)
        else:
            results |= {check.name: check.run(gravity, limits) for check in checks}
    if not now:
        progress = plan_progress(store)
        results["plan"] = unfinished(progress) if progress else None
    has_readings = has_rover or len(gravity.stations) > 0
    return judge(with_waivers(store, results), conventions, presets, has_readings)


def _limits(store: Store, preset: str) -> tuple[Limits, Limits]:
    """As the checks take them, and as they are shown."""
    chosen = preset_limits(preset) | store.settings.chosen()
    given = {k.removeprefix("qc."): v for k, v in chosen.items() if k.startswith("qc.")}
    return (
        {name: math.inf if value == "off" else value for name, value in given.items()},
        {
            name: f"{value:g}" if isinstance(value, float) else value
            for name, value in given.items()
        },
    )


@derived
def remeasure_table(store: Store) -> pd.DataFrame:
    findings = check_survey(store).findings
    return remeasure_list(findings, faulty_tracks(store, findings), gravity_result(store).stations)


def _magnetic_preset(store: Store) -> str:
    if (chosen := store.settings["qc.magnetic_preset"]) != "auto":
        return chosen
    speed_m_s = magnetic_data(store).speed_m_s
    return (
        "airborne" if speed_m_s > _AIRCRAFT_M_S else "drone" if speed_m_s > _DRONE_M_S else "ground"
    )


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
