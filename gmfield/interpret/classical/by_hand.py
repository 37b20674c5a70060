"""The hand rules applied to a fitted anomaly, and the lines that show them."""

from dataclasses import replace

import numpy as np

from gmfield.interpret.classical import rules
from gmfield.interpret.classical.case import Case
from gmfield.interpret.classical.rules import Inapplicable
from gmfield.interpret.results import Construction, MethodEstimate

_HAND_RULES = ("half-width", "tangents", "area ratio", "characteristic points")


def hand_estimates(case: Case) -> list[MethodEstimate]:
    try:
        curves = {"Z" if case.is_magnetic else "gravity": _hand_curve(case)}
    except Inapplicable as why:
        return [MethodEstimate(method, reason=str(why)) for method in _HAND_RULES]
    if case.is_magnetic and case.body.is_long:
        curves |= {"H": case.anomaly.upright.imag, "modulus": np.abs(case.anomaly.upright)}
    first, *others = (
        rules.hand_rules(case.x, curve, case.body.shape, name) for name, curve in curves.items()
    )
    known = {estimate.method: estimate for estimate in first}
    lacking = f"there is no such rule for {case.assumed}"
    return [known.get(name, MethodEstimate(name, reason=lacking)) for name in _HAND_RULES] + [
        replace(estimate, method=f"{estimate.method} on {name}")
        for name, estimates in zip([*curves][1:], others, strict=True)
        for estimate in estimates
        if estimate.method in _HAND_RULES[:2]
    ]


def construction(case: Case, position_m: float) -> Construction | None:
    try:
        x, curve = case.x, _hand_curve(case)
        is_step = case.body.shape == "step"
        half = np.empty(0) if is_step else rules.crossings(x, curve, curve.max() / 2)
    except Inapplicable:
        return None
    sign = 1 if case.is_magnetic or is_step else np.sign(case.source.weights[0])

    def placed(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        return np.column_stack([position_m + x * case.stretch, sign * y])

    shown = case.anomaly.measured
    return Construction(
        "as if magnetised vertically" if case.is_magnetic else "less the background",
        placed(x[shown], curve[shown]),
        placed(half, np.full(len(half), curve.max() / 2)),
        [placed(*line.T) for line in rules.tangents(x, curve)],
    )


def _hand_curve(case: Case) -> np.ndarray:
    if (case.body.shape, "Z" if case.is_magnetic else "gravity") not in rules.RULES:
        raise Inapplicable(f"there is no such rule for {case.assumed}")
    anomaly = case.anomaly
    if min(-anomaly.span_m[0], anomaly.span_m[1]) < 1.5 * case.source.depth_m:
        raise Inapplicable("the readings do not cover both flanks")
    if case.body.shape == "step":
        return anomaly.values - anomaly.values.min()
    return anomaly.symmetric
