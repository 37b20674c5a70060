"""How far the rival bodies are to be believed, and the range of depths that they allow."""

import numpy as np
from scipy.special import stdtr

from gmfield.interpret.bodies import DEPTH, THICKNESS, WIDTH, Source
from gmfield.interpret.solving import Solution

# No depth is better known than this fraction.
_LEAST_SD = 0.003
# What a body fails to fit over its own anomaly shows how far it is from the real one. This is the
# relative error of depth for each part of the anomaly that is missed.
_SD_PER_MISFIT = 3.0
# Misfit of this part of the anomaly halves the logarithm of the odds between shapes.
_HALVING_MISFIT = 0.01
# Real bodies have size. So the interval favours solid rivals by this logarithm of the odds, and
# widens theirs by this factor for the forms that they lack.
_SOLID_ODDS = 1.0
_SOLID_WIDENING = 1.4
# A top is seldom flat, and a narrow high on it hardly shows. It may rise by up to this part of the
# body's lesser size; the pairs are a fraction of that rise and its probability.
_RELIEF = 0.4
_RISES: tuple[tuple[float, float], ...] = ((0.0, 0.75), (0.33, 0.1), (0.67, 0.08), (1.0, 0.07))
# Smooth noise above this part of the anomaly counts as misfit.
_ROUGHEST = 0.03


def shape_weights(solution: Solution, solid_odds: float = 0.0) -> np.ndarray:
    evidence = np.array(
        [fit.log_evidence + solid_odds * fit.source.body.is_finite for fit in solution.fits]
    )
    softening = min(1 + misfit(solution) / _HALVING_MISFIT, 5)
    weights = np.exp((evidence - evidence.max()) / softening)
    return weights / weights.sum()


def misfit(solution: Solution) -> float:
    """The rms residual over the body, beyond the noise elsewhere, as a part of the anomaly."""
    best, used = solution.best, solution.used
    offset_m = best.source.offset_m(used.places)
    reach_m = max(best.source.radius_m + 2 * best.source.scale_m, np.sort(offset_m)[3])
    over = offset_m <= reach_m
    power = used.detrended(solution.residual) ** 2 * used.counts / used.counts.mean()
    # A background that is itself that rough would pass off any misfit as noise.
    noise = np.mean(power[~over]) if np.sum(~over) >= 5 else best.white_sd**2
    noise = min(noise, best.white_sd**2 + (_ROUGHEST * solution.amplitude) ** 2)
    # A stray reading over the body is left out of the fit, but is a sign of trouble all the same.
    strays = solution.spikes[best.source.offset_m(solution.spikes[:, :2]) <= reach_m]
    missed = np.abs(strays[:, 3] - best.field(strays[:, :3])).clip(max=solution.amplitude / 3)
    # The fit has used up some of the readings over the body, where its parameters are decided.
    spare = max(over.sum() + len(strays) - (len(used) - best.freedom) / 2, 2)
    excess = (power[over].sum() + missed @ missed) / spare - (1 + 2 * np.sqrt(2 / spare)) * noise
    return float(np.sqrt(max(excess, 0)) / solution.amplitude)


def depth_range(solution: Solution, part: str) -> tuple[float, float]:
    """The 5 % and 95 % points of the weighted rivals' depths to their top or centre.

    A body with only one depth gives that one; but if the best is known by its centre, such a
    body may be of any size, and so have its top anywhere above.
    """
    extra, rows = np.hypot(_LEAST_SD, _SD_PER_MISFIT * misfit(solution)), []
    for fit, weight in zip(solution.fits, shape_weights(solution, _SOLID_ODDS), strict=True):
        freedom = max(fit.freedom, 2)
        depth_m, spread = _depth(fit.source, part)
        spread = min(np.hypot(spread * np.sqrt(len(solution.used) / freedom), extra), 1.5)
        size_m = min(2 * fit.source.size_m(WIDTH), fit.source.size_m(THICKNESS)) * (part == "top")
        relief_m = min(_RELIEF * size_m, 0.9 * depth_m)
        rises = _RISES
        if part == "top" and fit.source.body.depth_to == solution.best.source.body.depth_to != part:
            relief_m, rises = depth_m, tuple((rise, 0.05) for rise in np.arange(0.025, 1, 0.05))
        for rise, share in rises:
            rows.append((np.log(depth_m - rise * relief_m), spread, freedom, weight * share))
    centres, spreads, freedoms, weights = np.array(rows).T[:, np.array(rows)[:, 3] > 1e-4]
    trial = np.sort((centres + spreads * np.linspace(-4, 4, 17)[:, None]).ravel())
    below = stdtr(freedoms, (trial[:, None] - centres) / spreads) @ weights
    low_m, high_m = np.exp(np.interp([0.05, 0.95], below, trial))
    return float(low_m), float(high_m)


def _depth(source: Source, part: str) -> tuple[float, float]:
    """The depth, and the standard deviation of its logarithm."""
    below_m, slope = source.size_m(THICKNESS) / 2 if part == "centre" else 0.0, np.zeros(9)
    slope[DEPTH], slope[THICKNESS] = 1, below_m / (source.depth_m + below_m)
    widening = _SOLID_WIDENING if source.body.is_finite else 1
    return source.depth_m + below_m, widening * np.sqrt(abs(slope @ source.covariance @ slope))
