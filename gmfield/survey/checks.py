"""Every check, run on a survey's processed readings with the survey's limits."""

from gmfield.qc import gravity, magnetic
from gmfield.qc.findings import Finding, QcResult, judge
from gmfield.store.store import Store
from gmfield.survey.derived import derived
from gmfield.survey.flags import flagged
from gmfield.survey.gravity.pipeline import gravity_result
from gmfield.survey.magnetic.pipeline import magnetic_result


@derived
def check_survey(store: Store) -> QcResult:
    return judge(_magnetic_checks(store) | _gravity_checks(store))


def _gravity_checks(store: Store) -> dict[str, list[Finding] | None]:
    result = gravity_result(store)
    if result.loops.empty:
        return dict.fromkeys(("loop_closure", "network"))
    untied, inconsistent = (
        result.stations["station"][flagged(result.stations, reason)].tolist()
        for reason in ("not_tied", "inconsistent")
    )
    return {
        "loop_closure": gravity.loop_closure(result.loops, store.settings["qc.loop_closure_mgal"]),
        "network": gravity.network(untied, inconsistent),
    }


def _is_logged(store: Store, series_id: int) -> bool:
    ports = {source.id for source in store.sources.all() if source.origin == "port"}
    return any(s.id == series_id and s.source_id in ports for s in store.series.all())


def _magnetic_checks(store: Store) -> dict[str, list[Finding] | None]:
    result, limits = magnetic_result(store), store.settings
    rover, base = (frame[~flagged(frame, "rejected")] for frame in (result.readings, result.base))
    results: dict[str, list[Finding] | None] = dict.fromkeys(("base_coverage", "lost_fix"))
    if len(rover):
        no_fix, uncovered = flagged(rover, "no_fix"), flagged(rover, "no_base")
        if _is_logged(store, rover["series"].iloc[-1]):
            no_fix = magnetic.settled(rover, no_fix, limits["survey.max_fix_gap_s"])
            uncovered = magnetic.settled(rover, uncovered, limits["qc.base_lag_s"])
        results["lost_fix"] = magnetic.lost_fix(rover, no_fix, limits["qc.lost_fix_readings"])
        timed = rover["time"].notna().to_numpy()
        if timed.any():
            results["base_coverage"] = magnetic.base_coverage(rover, uncovered & timed)
    sensors = {name: frame for name, frame in (("rover", rover), ("base", base)) if len(frame)}
    for check, reasons in (("spike", ["spike"]), ("dropout", ["dropout", "poor_quality"])):
        found = [
            finding
            for sensor, frame in sensors.items()
            for finding in magnetic.bad_readings(
                check, sensor, frame, flagged(frame, *reasons), limits["qc.spike_percent"]
            )
        ]
        results[check] = found if sensors else None
    return results
