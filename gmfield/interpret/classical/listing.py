"""Every classical method applied to one anomaly, or the reason why it does not apply."""

import numpy as np

from gmfield.interpret.classical import either_field, gravity, magnetic
from gmfield.interpret.classical.by_hand import hand_estimates
from gmfield.interpret.classical.case import Case, Method
from gmfield.interpret.classical.rules import Inapplicable
from gmfield.interpret.results import MethodEstimate, Quantity


def method_estimates(case: Case) -> list[MethodEstimate]:
    methods = either_field.METHODS | (magnetic.METHODS if case.is_magnetic else gravity.METHODS)
    return hand_estimates(case) + [_attempt(name, method, case) for name, method in methods.items()]


def _attempt(name: str, method: Method, case: Case) -> MethodEstimate:
    try:
        assumes, answer, part = method(case)
    except Inapplicable as why:
        return MethodEstimate(name, reason=str(why))
    if isinstance(answer, Quantity):
        return MethodEstimate(name, assumes, quantity=answer)
    if not 0 < answer < np.inf:
        return MethodEstimate(name, assumes, reason="it puts the source above the sensor")
    return MethodEstimate(name, assumes, float(answer), part)
