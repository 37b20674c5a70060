"""The least misfit that blocks within their bounds can reach, with no preference among models."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from gmfield.inversion.problem import Problem, rms

# Each round is as long as all before it. The first two always run.
_ROUNDS = (100, 100, 200, 400, 800, 1600)
# The misfit creeps down for thousands of iterations, by about as much in each round.
_ROUNDS_TO_COME = 8


@dataclass(frozen=True)
class BoundedFit:
    model: np.ndarray
    residual: np.ndarray
    # What far more iterations might reach. Only this can rule a model out.
    floor: float


def least_misfit(
    problem: Problem, start: np.ndarray, enough: float, check: Callable[[], None]
) -> BoundedFit:
    """By L-BFGS-B, until it is clear whether the misfit can be brought down to `enough`."""
    sums = problem.absolute_sums()
    scale = np.maximum(sums, 1e-12 * sums.max()) ** -0.5
    bounds = optimize.Bounds(problem.lower / scale, problem.upper / scale)

    def half_square(scaled: np.ndarray) -> tuple[float, np.ndarray]:
        check()
        residual = problem.forward(scale * scaled) - problem.target
        return residual @ residual / 2, scale * problem.transposed(residual)

    model, before = start, np.inf
    for iterations in _ROUNDS:
        options = {"maxiter": iterations, "maxcor": 5, "ftol": 0, "gtol": 0}
        found = optimize.minimize(
            half_square, model / scale, jac=True, method="L-BFGS-B", bounds=bounds, options=options
        )
        model = scale * found.x
        residual = problem.forward(model) - problem.target
        misfit = rms(residual)
        floor = misfit - _ROUNDS_TO_COME * (before - misfit)
        if before < np.inf and not floor <= enough < misfit:
            break
        before = misfit
    return BoundedFit(model, residual, min(floor, misfit))
