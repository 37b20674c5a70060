"""Control repeats, of gravity stations or magnetic readings."""

from gmfield.qc.findings import Finding


def repeat_findings(
    check: str, share: tuple[float, float], error: tuple[float, float], unit: str
) -> list[Finding]:
    """`share` is the percentage repeated and its least; `error` is one reading's, and its most."""
    findings = []
    if share[0] < share[1] < float("inf"):
        message = f"Only {share[0]:.1f} % has been measured twice."
        action = "Repeat more of it, so that the survey's error is known."
        findings.append(Finding(check, "warn", message, action, *share, "% repeated"))
    if error[0] > error[1]:
        message = f"By the repeats, one reading is good to only {error[0]:.3g} {unit}."
        action = "Find the cause before going on, then repeat the worst places."
        findings.append(Finding(check, "fail", message, action, *error, unit))
    return findings
