"""One simple body and a linear background, fitted to a profile by least squares."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from gmfield.interpret.bodies import Body

# Half-width over depth. Any narrower, and a body with width is just its thin rival again.
_WIDTH_RANGE = (0.7, 20.0)


@dataclass(frozen=True)
class BodyFit:
    body: Body
    position_m: float
    depth_m: float
    half_width_m: float
    fitted: np.ndarray
    # The fitted curve without its background.
    anomaly: np.ndarray
    squared_misfit: float
    parameter_count: int
    # Standard deviation of ln(depth), per unit of independent noise.
    log_depth_sensitivity: float


def fit_body(body: Body, distance_m: np.ndarray, values: np.ndarray, centre_m: float) -> BodyFit:
    """Position, depth and width are searched; the weights and background follow linearly."""
    span_m = np.ptp(distance_m)
    x = (distance_m - centre_m) / span_m
    scale = np.ptp(values) or 1.0
    scaled = (values - values.mean()) / scale

    def solve(guess: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        curves = body.curves((x - guess[0]) / np.exp(guess[1]), np.exp(guess[-1]))
        design = np.column_stack([np.ones_like(x), x, *curves])
        return design, np.linalg.lstsq(design, scaled)[0]

    def residual(guess: np.ndarray) -> np.ndarray:
        design, weights = solve(guess)
        return design @ weights - scaled

    shallowest = np.log(0.3 * np.diff(x).min().clip(1e-3))
    widths = [[np.log(ratio)] for ratio in (1, 3, 9)] if body.has_width else [[]]
    starts = [
        np.array([np.clip(shift * np.exp(depth), x[0], x[-1]), depth, *width])
        for depth in np.linspace(shallowest, 0, 12)[1:-1]
        for shift in (-1.5, -0.5, 0, 0.5, 1.5)
        for width in widths
    ]
    bounds = np.array([(x[0], x[-1]), (shallowest, 0.0), np.log(_WIDTH_RANGE)])[: len(starts[0])]
    start = min(starts, key=lambda guess: np.sum(residual(guess) ** 2))
    best = least_squares(residual, start, bounds=bounds.T, max_nfev=60)
    design, weights = solve(best.x)
    # The identity is a weak prior that keeps an undetermined depth's variance finite.
    covariance = np.linalg.inv(best.jac.T @ best.jac + 1e-12 * np.eye(len(start)))
    depth_m = float(np.exp(best.x[1]) * span_m)
    return BodyFit(
        body,
        position_m=float(centre_m + best.x[0] * span_m),
        depth_m=depth_m,
        half_width_m=depth_m * float(np.exp(best.x[2])) if body.has_width else 0.0,
        fitted=values.mean() + scale * design @ weights,
        anomaly=scale * design[:, 2:] @ weights[2:],
        squared_misfit=float(2 * best.cost + 1e-14) * scale**2,
        parameter_count=len(start) + len(weights),
        log_depth_sensitivity=float(np.sqrt(abs(covariance[1, 1]))) / scale,
    )
