"""Checks on magnetic readings. Each gathers its rows into a few stretches a crew can act on."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from gmfield.qc.findings import Finding

# More stretches than this are merged across their shortest gaps, to keep the list on one screen.
_MOST_STRETCHES = 4


def settled(readings: pd.DataFrame, lacking: np.ndarray, lag_s: float) -> np.ndarray:
    """The mask less the newest readings, whose base sample or fix may still be on its way."""
    if lacking.all():
        return lacking
    last_good = np.flatnonzero(~lacking)[-1]
    waited = readings["time"].iloc[-1] - readings["time"].iloc[last_good]
    pending = (np.arange(len(lacking)) > last_good) & (waited <= pd.Timedelta(seconds=lag_s))
    return lacking & ~pending


def base_coverage(readings: pd.DataFrame, uncovered: np.ndarray) -> list[Finding]:
    """Readings with no base record around them."""
    return [
        Finding(
            "base_coverage",
            "fail",
            f"No base record covers {_count(rows, 'reading')}{_when(readings, rows)}.",
            "Import the base file, check both clocks, or measure again with a base running.",
            len(rows),
            0,
            "readings",
            **_place(readings, rows),
        )
        for rows in _stretches(uncovered)
    ]


def lost_fix(readings: pd.DataFrame, no_fix: np.ndarray, limit_readings: float) -> list[Finding]:
    """Readings with no position: a failure where more than the limit come in a row."""
    findings = []
    for rows in _stretches(no_fix):
        longest = max(map(len, np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)))
        failed = longest > limit_readings
        findings.append(
            Finding(
                "lost_fix",
                "fail" if failed else "warn",
                f"No position for {_count(rows, 'reading')}{_when(readings, rows)}.",
                "Walk this stretch again with a fix."
                if failed
                else "Check the map for a hole here.",
                longest,
                limit_readings,
                "readings in a row",
                **_place(readings, rows),
            )
        )
    return findings


def bad_readings(
    check: str, sensor: str, readings: pd.DataFrame, bad: np.ndarray, limit_percent: float
) -> list[Finding]:
    """Spikes or dropouts of the rover or base: a failure above a share of all its readings."""
    percent = 100 * float(bad.mean())
    action = {
        "rover": "Look for loose cables and metal on the operator; repeat the spot if it matters.",
        "base": "Keep people and vehicles away from the base, and check its sensor and cable.",
    }[sensor]
    return [
        Finding(
            check,
            "fail" if percent > limit_percent else "warn",
            f"The {sensor} has {_count(rows, check)}{_when(readings, rows)}.",
            action,
            percent,
            limit_percent,
            f"% of all {sensor} readings",
            **_place(readings, rows),
        )
        for rows in _stretches(bad, most=2)
    ]


def _stretches(mask: np.ndarray, most: int = _MOST_STRETCHES) -> Iterator[np.ndarray]:
    rows = np.flatnonzero(mask)
    if len(rows):
        gaps = np.diff(rows)
        widest = np.argsort(-gaps, kind="stable")[: most - 1]
        yield from np.split(rows, np.sort(widest[gaps[widest] > 1]) + 1)


def _place(readings: pd.DataFrame, rows: np.ndarray) -> dict[str, Any]:
    """A row that lost its time or position is placed by the nearest rows that have them."""

    def nearest(name: str, row: int, step: int) -> Any:
        if name not in readings:
            return None
        for direction in (step, -step):
            known = readings[name].iloc[row::direction].dropna()
            if len(known):
                return known.iloc[0]
        return None

    return {
        "start": nearest("time", rows[0], -1),
        "end": nearest("time", rows[-1], 1),
        "easting_m": nearest("easting_m", rows[0], -1),
        "northing_m": nearest("northing_m", rows[0], -1),
    }


def _when(readings: pd.DataFrame, rows: np.ndarray) -> str:
    place = _place(readings, rows)
    start, end = place["start"], place["end"]
    lines = (
        [name for name in readings["line"].iloc[rows].unique() if name]
        if "line" in readings
        else []
    )
    shown = ", ".join(lines[:4]) + (", ..." if len(lines) > 4 else "")
    where = f" on line{'s' * (len(lines) > 1)} {shown}" if lines else ""
    if start is None:
        return where
    until = f" to {end:%H:%M:%S}" if end.date() == start.date() else f" to {end:%Y-%m-%d %H:%M:%S}"
    return f"{where}, {start:%Y-%m-%d %H:%M:%S}{until * (end != start)} UTC"


def _count(rows: np.ndarray, noun: str) -> str:
    return f"{len(rows):,} {noun}{'s' * (len(rows) > 1)}"
