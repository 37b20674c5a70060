"""Checks on gravity loops and stations."""

import pandas as pd

from gmfield.qc.findings import Finding


def loop_closure(loops: pd.DataFrame, limit_mgal: float) -> list[Finding]:
    """Loops that never came back to their base, or came back to another value."""
    findings = []
    for loop in loops.to_dict("records"):
        name = f"The loop from station {loop['station']} at {loop['start']:%Y-%m-%d %H:%M} UTC"
        closure_mgal = loop["closure_mgal"]
        span = {"limit": limit_mgal, "unit": "mGal", "start": loop["start"], "end": loop["end"]}
        if not loop["closed"]:
            message = f"{name} is still open, so its drift is not measured."
            action = f"Read station {loop['station']} again before you leave."
            findings.append(Finding("loop_closure", "warn", message, action, **span))
        elif abs(closure_mgal) > limit_mgal:
            message = f"{name} closes {closure_mgal:+.3f} mGal off, after tide and before drift."
            action = "Read some of its stations again to find a tare, and check the base's name."
            findings.append(Finding("loop_closure", "fail", message, action, closure_mgal, **span))
    return findings


def network(untied: list[str], inconsistent: list[str]) -> list[Finding]:
    """Stations that got no value, or whose visits disagree, by name."""
    problems = (
        (untied, "are not tied to the rest", "Read one of them and a tied station in one loop."),
        (inconsistent, "read differently on each visit", "Read them again, and check their names."),
    )
    return [
        Finding(
            "network",
            "warn",
            f"These stations {problem}: {', '.join(names[:12])}{', ...' * (len(names) > 12)}",
            action,
            len(names),
            0,
            "stations",
        )
        for names, problem, action in problems
        if names
    ]
