"""The depth of an anomaly on a profile, by letting simple bodies compete."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from gmfield.arrays import broadcast, numbers
from gmfield.errors import InputError
from gmfield.interpret.bodies import BODIES, FieldKind
from gmfield.interpret.fitting import BodyFit, fit_body

_FEWEST_POINTS = 9
_MOST_POINTS = 300
# Real bodies are not ideal, so no number of readings may rule a rival shape out as firmly as
# statistics would, and no depth is better known than this fraction.
_MOST_INDEPENDENT_POINTS = 20
_LEAST_RELATIVE_SD = 0.03
# Nor may the interval drop a shape for missing the data by only this fraction of the anomaly.
_SHAPE_TOLERANCE = 0.02


@dataclass(frozen=True)
class ShapeEstimate:
    shape: str
    depth_to: str
    depth_m: float
    position_m: float
    rms: float
    # How well the data support this shape; the weights of all shapes sum to 1.
    weight: float


@dataclass(frozen=True)
class DepthEstimate:
    """Depths are below the sensor. They are None if there is no estimate; `warnings` says why."""

    depth_m: float | None = None
    depth_low_m: float | None = None
    depth_high_m: float | None = None
    depth_to: str | None = None
    shape: str | None = None
    position_m: float | None = None
    estimates: list[ShapeEstimate] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class ProfileFit:
    """An estimate with its profile, and the fitted curve, which is NaN outside the window."""

    estimate: DepthEstimate
    distance_m: np.ndarray
    values: np.ndarray
    fitted: np.ndarray


def estimate_depth(
    distance_m: ArrayLike, values: ArrayLike, kind: FieldKind = "magnetic"
) -> DepthEstimate:
    """Depth below the sensor of a profile's strongest anomaly, with a 90 % interval.

    `kind` is "magnetic" or "gravity". Points may be unsorted, uneven or repeated, and NaN is left
    out. The profile should be level and cross the body squarely, or the depth comes out too great.
    """
    return fit_profile(distance_m, values, kind).estimate


def fit_profile(
    distance_m: ArrayLike, values: ArrayLike, kind: FieldKind, near_m: float | None = None
) -> ProfileFit:
    """As `estimate_depth`, for the anomaly at `near_m` if that is given."""
    if kind not in BODIES:
        raise InputError(f"kind: found {kind!r}, expected 'magnetic' or 'gravity'.")
    x, y = _sorted_profile(distance_m, values)
    fitted = np.full(len(x), np.nan)
    if len(x) < _FEWEST_POINTS:
        reason = f"No estimate: {len(x)} positions are too few. Measure at least {_FEWEST_POINTS}."
        return ProfileFit(DepthEstimate(warnings=[reason]), x, y, fitted)
    centre_m, reach_m = _find_anomaly(x, y, near_m)
    # The first fit only sizes the window of the second.
    for _ in range(2):
        window_x, window_y = _window(x, y, centre_m, reach_m)
        if len(window_x) < _FEWEST_POINTS:
            reason = "No estimate: the readings here crowd into a few places. Spread them out."
            return ProfileFit(DepthEstimate(warnings=[reason]), x, y, fitted)
        fits = [fit_body(body, window_x, window_y, centre_m) for body in BODIES[kind]]
        independent = _independent_points(
            window_y - min(fits, key=lambda f: f.squared_misfit).fitted
        )
        weights = _weights(fits, independent)
        best = fits[int(np.argmax(weights))]
        centre_m, reach_m = best.position_m, best.half_width_m + 6 * best.depth_m
    if not _is_significant(best, window_x, window_y, independent, len(x)):
        reason = "No estimate: no anomaly stands clear of the noise and the background here."
        return ProfileFit(DepthEstimate(warnings=[reason]), x, y, fitted)
    fitted = np.interp(x, window_x, best.fitted, left=np.nan, right=np.nan)
    estimates = [
        ShapeEstimate(
            f.body.shape,
            f.body.depth_to,
            f.depth_m,
            f.position_m,
            float(f.squared_misfit / len(window_x)) ** 0.5,
            w,
        )
        for f, w in zip(fits, weights.tolist(), strict=True)
    ]
    estimates.sort(key=lambda estimate: -estimate.weight)
    lenient = _weights(fits, independent, _SHAPE_TOLERANCE * np.ptp(best.anomaly))
    low_m, high_m = _interval(fits, lenient, independent)
    estimate = DepthEstimate(
        best.depth_m,
        min(low_m, best.depth_m),
        max(high_m, best.depth_m),
        best.body.depth_to,
        best.body.shape,
        best.position_m,
        estimates,
        _warnings(best, estimates, x),
    )
    return ProfileFit(estimate, x, y, fitted)


def _sorted_profile(distance_m: ArrayLike, values: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    x, y = broadcast(distance_m=numbers("distance_m", distance_m), values=numbers("values", values))
    known = np.isfinite(x) & np.isfinite(y)
    positions, group = np.unique(x[known], return_inverse=True)
    return positions, np.bincount(group, y[known]) / np.bincount(group)


def _detrended(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return y - np.polynomial.Polynomial.fit(x, y, 1)(x)


def _find_anomaly(x: np.ndarray, y: np.ndarray, near_m: float | None) -> tuple[float, float]:
    """The peak's position, and ten times its half-width at half height."""
    departure = _detrended(x, y)
    departure -= np.median(departure)
    peak = int(np.argmax(np.abs(departure)) if near_m is None else np.argmin(np.abs(x - near_m)))
    faded = departure * np.sign(departure[peak]) < abs(departure[peak]) / 2
    sides = [np.abs(x[faded & side] - x[peak]) for side in (x < x[peak], x > x[peak])]
    return x[peak], 10 * np.mean([side.min() for side in sides if len(side)] or [np.ptp(x)])


def _window(
    x: np.ndarray, y: np.ndarray, centre_m: float, reach_m: float
) -> tuple[np.ndarray, np.ndarray]:
    """The points within reach, or the nearest 20; averaged where they crowd."""
    offset_m = np.abs(x - centre_m)
    rows = np.flatnonzero(offset_m <= max(reach_m, np.sort(offset_m)[:20][-1]))
    # By distance, so that standing still does not outweigh the rest.
    cell = (x[rows] - x[rows[0]]) // (np.ptp(x[rows]) / _MOST_POINTS)
    run = np.unique(cell, return_inverse=True)[1]
    count = np.bincount(run)
    return np.bincount(run, x[rows]) / count, np.bincount(run, y[rows]) / count


def _independent_points(residual: np.ndarray) -> float:
    """Fewer than the points, where neighbouring residuals are alike."""
    alike = np.clip(residual[1:] @ residual[:-1] / (residual @ residual + 1e-300), 0, 0.95)
    return max(len(residual) * (1 - alike) / (1 + alike), 5.0)


def _weights(fits: list[BodyFit], independent: float, tolerance: float = 0.0) -> np.ndarray:
    """By the Bayesian information criterion. Misfits well below `tolerance` count as equal."""
    independent = min(independent, _MOST_INDEPENDENT_POINTS)
    floor = len(fits[0].fitted) * tolerance**2
    scores = np.array(
        [
            independent * np.log(f.squared_misfit + floor) + f.parameter_count * np.log(independent)
            for f in fits
        ]
    )
    weights = np.exp((scores.min() - scores) / 2)
    return weights / weights.sum()


def _is_significant(
    best: BodyFit, x: np.ndarray, y: np.ndarray, independent: float, searched: int
) -> bool:
    """Whether the body explains more than the best of that many chance wiggles would."""
    background_misfit = np.sum(_detrended(x, y) ** 2)
    if background_misfit <= max(best.squared_misfit, 1e-24 * np.sum(y**2)):
        return False
    freedom = independent * (1 - best.parameter_count / len(x))
    return freedom * np.log(background_misfit / best.squared_misfit) > 10 + 2 * np.log(searched)


def _interval(fits: list[BodyFit], weights: np.ndarray, independent: float) -> np.ndarray:
    """The 5 % and 95 % points of all the shapes' depths together, each log-normal."""
    spreads = []
    for fit in fits:
        count = len(fit.fitted)
        noise = np.sqrt(fit.squared_misfit / max(1, count - fit.parameter_count))
        from_noise = fit.log_depth_sensitivity * noise * np.sqrt(count / independent)
        # What a shape fails to fit is also a measure of how far it is from the real body.
        from_shape = 2 * noise / (np.ptp(fit.anomaly) + noise)
        spreads.append(min(1.5, np.linalg.norm([from_noise, from_shape, _LEAST_RELATIVE_SD])))
    centres = np.log([fit.depth_m for fit in fits])
    trial = np.linspace(centres.min() - 5, centres.max() + 5, 8000)
    share = ndtr((trial[:, None] - centres) / np.array(spreads)) @ weights
    return np.exp(np.interp([0.05, 0.95], share, trial)).tolist()


def _warnings(best: BodyFit, estimates: list[ShapeEstimate], x: np.ndarray) -> list[str]:
    warnings = [
        f"A {rival.shape} at {rival.depth_m:.3g} m (to its {rival.depth_to}) fits nearly as well."
        for rival in estimates[1:3]
        if rival.weight > estimates[0].weight / 4
    ]
    needed_m = best.half_width_m + 3 * best.depth_m
    for end, covered_m in (("start", best.position_m - x[0]), ("end", x[-1] - best.position_m)):
        if covered_m < needed_m:
            warnings.append(
                f"The profile is short: extend its {end} by {needed_m - covered_m:.3g} m."
            )
    if np.sum(np.abs(x - best.position_m) <= best.half_width_m + best.depth_m) < 3:
        warnings.append(
            f"Few readings lie over the anomaly: measure every {best.depth_m / 2:.2g} m near "
            f"{best.position_m:.5g} m."
        )
    if estimates[0].rms > 0.08 * np.ptp(best.anomaly):
        warnings.append("No simple body fits well. There may be noise, or several sources.")
    return warnings
