"""What a check finds, and the verdict that follows."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

Verdict = Literal["pass", "warn", "fail"]


@dataclass(frozen=True)
class Finding:
    check: str
    severity: Literal["warn", "fail"]
    message: str
    action: str
    value: float | None = None
    limit: float | None = None
    unit: str = ""
    start: datetime | None = None
    end: datetime | None = None
    easting_m: float | None = None
    northing_m: float | None = None


@dataclass(frozen=True)
class QcResult:
    verdict: Verdict
    # Worst first.
    findings: list[Finding]
    checked: list[str]
    # Checks that lacked their data, which is not a pass.
    not_checked: list[str]


def judge(results: dict[str, list[Finding] | None]) -> QcResult:
    """The verdict from each check's findings; None stands for a check that could not run."""
    checked = [name for name, found in results.items() if found is not None]
    findings = [finding for found in results.values() for finding in found or ()]
    if not checked:
        action = "Import or log readings first."
        findings.append(Finding("no_data", "warn", "There are no readings to check.", action))
    findings.sort(key=lambda finding: finding.severity != "fail")
    verdict: Verdict = findings[0].severity if findings else "pass"
    return QcResult(verdict, findings, checked, [name for name in results if name not in checked])
