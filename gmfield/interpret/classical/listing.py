"""Every classical method applied to one anomaly, or the reason why it does not apply."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gmfield.interpret.bodies import THICKNESS, WIDTH
from gmfield.interpret.classical import derivative, rules
from gmfield.interpret.classical.anomaly import Anomaly, Patch
from gmfield.interpret.classical.rules import Inapplicable
from gmfield.interpret.contest import Fit
from gmfield.interpret.results import Construction, MethodEstimate, Quantity
from gmfield.interpret.solving import Solution
from gmfield.interpret.strength import (
    MGAL_PER_TONNE,
    NT_PER_A_M2,
    Direction,
    compact_direction,
    in_body_axes,
)

_HAND_RULES = ("half-width", "tangents", "area ratio", "characteristic points")
# A simpler body may stand in for the best if it misses by only this part of the anomaly more.
_STAND_IN_MISFIT = 0.03

Answer = tuple[str, float | Quantity, str | None]


class Methods:
    """Each method returns what it assumes, a depth or a quantity, and what the depth is to."""

    def __init__(self, solution: Solution, main_field: Direction | None, stretch: float) -> None:
        self._solution, self._main_field, self._stretch = solution, main_field, stretch
        self._anomaly = Anomaly(solution, _simplest(solution))
        self._source, self._x = self._anomaly.source, self._anomaly.x
        self._body, self._is_magnetic = self._source.body, self._source.kind == "magnetic"

    def estimates(self) -> list[MethodEstimate]:
        methods: dict[str, Callable[[], Answer]] = {
            "Euler": self._euler,
            "Werner": self._werner,
            "analytic signal": self._analytic_signal,
            "local wavenumber": self._wavenumber,
            "radial spectrum": self._spectrum,
            "bottom": self._bottom,
        }
        if self._is_magnetic:
            methods |= {
                "Peters": self._peters,
                "tilt-depth": self._tilt,
                "integral moment": self._moment,
                "far-field centre": self._far_centre,
                "magnetisation inclination": lambda: self._direction(0),
                "magnetisation declination": lambda: self._direction(1),
            }
        else:
            methods |= {
                "limit from the slope": self._slope_limit,
                "limit from the vertical gradient": self._vertical_limit,
                "integral mass": self._mass,
                "centroid": self._centroid,
            }
        return self._by_hand() + [_attempt(name, method) for name, method in methods.items()]

    def construction(self, position_m: float) -> Construction | None:
        try:
            x, curve = self._x, self._hand_curve()
            is_step = self._body.shape == "step"
            half = np.empty(0) if is_step else rules.crossings(x, curve, curve.max() / 2)
        except Inapplicable:
            return None
        sign = 1 if self._is_magnetic or is_step else np.sign(self._source.weights[0])

        def placed(x: np.ndarray, y: np.ndarray) -> np.ndarray:
            return np.column_stack([position_m + x * self._stretch, sign * y])

        shown = self._anomaly.measured
        return Construction(
            "as if magnetised vertically" if self._is_magnetic else "less the background",
            placed(x[shown], curve[shown]),
            placed(half, np.full(len(half), curve.max() / 2)),
            [placed(*line.T) for line in rules.tangents(x, curve)],
        )

    @property
    def _assumed(self) -> str:
        return f"a {self._body.shape}"

    def _need(self, *shapes: str) -> None:
        if self._body.shape not in shapes:
            raise Inapplicable(f"it needs a {' or '.join(shapes)}, and this is {self._assumed}")

    def _index(self) -> int:
        if self._body.index is None:
            raise Inapplicable(f"{self._assumed} has no single structural index")
        return self._body.index

    def _hand_curve(self) -> np.ndarray:
        if (self._body.shape, "Z" if self._is_magnetic else "gravity") not in rules.RULES:
            raise Inapplicable(f"there is no such rule for {self._assumed}")
        anomaly = self._anomaly
        if min(-anomaly.span_m[0], anomaly.span_m[1]) < 1.5 * self._source.depth_m:
            raise Inapplicable("the readings do not cover both flanks")
        if self._body.shape == "step":
            return anomaly.values - anomaly.values.min()
        return anomaly.symmetric

    def _by_hand(self) -> list[MethodEstimate]:
        try:
            curves = {"Z" if self._is_magnetic else "gravity": self._hand_curve()}
        except Inapplicable as why:
            return [MethodEstimate(method, reason=str(why)) for method in _HAND_RULES]
        if self._is_magnetic and self._body.is_long:
            curves |= {"H": self._anomaly.upright.imag, "modulus": np.abs(self._anomaly.upright)}
        first, *others = (
            rules.hand_rules(self._x, curve, self._body.shape, name)
            for name, curve in curves.items()
        )
        known = {estimate.method: estimate for estimate in first}
        lacking = f"there is no such rule for {self._assumed}"
        return [known.get(name, MethodEstimate(name, reason=lacking)) for name in _HAND_RULES] + [
            replace(estimate, method=f"{estimate.method} on {name}")
            for name, estimates in zip([*curves][1:], others, strict=True)
            for estimate in estimates
            if estimate.method in _HAND_RULES[:2]
        ]

    def _near(self, depths: float) -> np.ndarray:
        patch = self._anomaly.patch
        reach_m = self._source.radius_m + depths * self._source.scale_m
        return np.hypot(*np.meshgrid(patch.x, patch.y)) <= reach_m

    def _euler(self) -> Answer:
        patch, near = self._anomaly.patch, self._near(2.5)
        rows, columns = near.any(axis=1), near.any(axis=0)
        layers = patch.layers[:, rows][:, :, columns]
        patch = Patch(patch.x[columns], patch.y[rows], layers, layers)
        window = max(5, round(2.5 * self._source.scale_m / patch.spacing_m))
        indices = derivative.INDICES[self._source.kind]
        clusters = derivative.euler_clusters(patch, window, 1 + window // 12, indices)
        if not len(clusters):
            raise Inapplicable("its solutions do not cluster")
        depth_m, _, index, free = clusters[0, 2:6]
        part = "centre" if index >= (2 if self._is_magnetic else 0) else "top"
        part = self._body.depth_to if index == self._body.index else part
        return f"structural index {index:.0f} (estimated as {free:.1f})", depth_m, part

    def _werner(self) -> Answer:
        self._need(*(("thin sheet", "contact") if self._is_magnetic else ("cylinder", "step")))
        values = self._anomaly.values if self._body.index else self._anomaly.patch.layers[1, 0]
        depth_m = derivative.werner(self._x, values, 4 * self._source.depth_m)
        return self._assumed, depth_m, self._body.depth_to

    def _analytic_signal(self) -> Answer:
        depths_m = derivative.gradient_depth(self._anomaly.patch, self._index())
        return self._assumed, float(np.median(depths_m[self._near(0.15)])), self._body.depth_to

    def _wavenumber(self) -> Answer:
        self._index()
        depth_m = derivative.wavenumber_source(self._anomaly.patch, self._near(1))[2]
        return "one simple source, of any index", depth_m, self._body.depth_to

    def _spectrum(self) -> Answer:
        patch, power = self._anomaly.patch, self._index() - (not self._body.is_long)
        k, amplitude = derivative.radial_spectrum(patch.layers[3], (patch.spacing_m,) * 2)
        band = (k * self._source.depth_m > 1) & (k * self._source.depth_m < 4)
        slope = np.polyfit(k[band], np.log(amplitude[band] / k[band] ** power), 1)[0]
        return self._assumed, -slope, self._body.depth_to

    def _bottom(self) -> Answer:
        best = self._solution.best.source
        if not best.body.is_finite:
            raise Inapplicable("the readings show no bottom apart from the top or the centre")
        top_m, thickness_m = best.depth_m, best.size_m(THICKNESS)
        width_m = 2 * best.size_m(WIDTH)
        if self._is_magnetic and best.body.is_long and thickness_m > 2 * max(top_m, width_m):
            anomaly = Anomaly(self._solution, self._solution.best)
            x, z = anomaly.x[anomaly.measured], anomaly.symmetric[anomaly.measured]
            lows_m = [abs(rules.summit(x[side], -z[side])) for side in (x < 0, x > 0)]
            bottom_m = sum(lows_m) - 1.8 * (top_m + width_m)
            return "a vertical sheet; empirical, -20 % to +45 %", bottom_m, "bottom"
        return f"twice the {best.body.shape}'s centre less its top", top_m + thickness_m, "bottom"

    def _peters(self) -> Answer:
        self._need("thin sheet", "thick sheet")
        ratio = self._source.radius_m / self._source.depth_m
        factor = 1.2 if ratio < 0.5 else 1.6 if ratio < 2 else 2.0
        distance_m = derivative.half_slope_distance(self._x, self._anomaly.symmetric)
        return f"{self._assumed}, factor {factor}", distance_m / factor, "top"

    def _tilt(self) -> Answer:
        self._need("contact")
        signal = self._anomaly.patch.layers[1, 0] + 1j * self._anomaly.patch.layers[3, 0]
        peak = int(np.argmax(np.abs(signal) * self._near(2)[0]))
        tilt_deg = np.abs(np.angle(signal / signal[peak], deg=True))
        depth_m = np.ptp(rules.crossings(self._x, -tilt_deg, -45, peak)) / 2
        return "a vertical contact, reduced to the pole", depth_m, "top"

    def _integral(self, integrand: np.ndarray) -> tuple[float, str]:
        whole = rules.with_tails(self._x, integrand)
        tails = 1 - np.trapezoid(integrand * self._anomaly.measured, self._x) / whole
        if abs(tails) > 0.5:
            raise Inapplicable(f"{abs(tails):.0%} of the integral lies beyond the readings")
        return whole, f"tails of {self._assumed}, which add {tails:.0%}"

    def _moment(self) -> Answer:
        self._need("cylinder", "block")
        whole, assumes = self._integral(self._x * self._anomaly.upright.imag)
        moment, name = abs(whole) / (2 * np.pi * NT_PER_A_M2), "least moment per metre"
        if self._main_field:
            moment, name = moment / abs(self._field_in_section()), "moment per metre"
        return assumes, Quantity(name, moment, "A·m"), None

    def _far_centre(self) -> Answer:
        self._need("cylinder", "block")
        field, size_m = self._anomaly.upright, self._source.scale_m + self._source.radius_m
        far = self._anomaly.measured & (np.abs(self._x) > 4 * size_m)
        far &= np.abs(field) > 2 * self._anomaly.noise
        if not far.any():
            raise Inapplicable("no reading four depths out stands above the noise")
        depth_m = np.median(np.abs(self._x * field.imag / field.real)[far]) / 2
        return "a long body with a bottom; a few per cent too deep", depth_m, "centre"

    def _field_in_section(self) -> complex:
        if not self._main_field:
            raise Inapplicable("the main field's direction is not known")
        across, _, down = in_body_axes(self._main_field, self._source)
        if np.hypot(across, down) < 0.2:
            raise Inapplicable("the main field runs nearly along strike")
        return complex(across, down)

    def _direction(self, which: int) -> Answer:
        if self._source.on_map and not self._body.is_long and self._main_field:
            angle_deg = float(compact_direction(self._source, self._main_field)[which])
            return (
                self._assumed,
                Quantity(("inclination", "declination")[which], angle_deg, "°"),
                None,
            )
        if not self._main_field:
            raise Inapplicable("the main field's direction is not known")
        if which:
            raise Inapplicable("it needs a map of a compact body")
        self._need("cylinder", "thin sheet", "thick sheet")
        turn = -self._anomaly.vector[self._anomaly.peak] / self._field_in_section()
        name = "angle down from the profile's direction"
        dip = "" if self._body.shape == "cylinder" else ", vertical"
        return self._assumed + dip, Quantity(name, float(np.angle(turn, deg=True)), "°"), None

    def _peaked(self) -> np.ndarray:
        if self._body.shape == "step":
            raise Inapplicable("a step has no peak and no finite mass")
        return self._anomaly.symmetric

    def _slope_limit(self) -> Answer:
        curve, factor = self._peaked(), 0.65 if self._body.is_long else 0.86
        depth_m = factor * curve.max() / np.abs(np.gradient(curve, self._x)).max()
        return f"any {'long ' * self._body.is_long}body of one sign", depth_m, "limit"

    def _vertical_limit(self) -> Answer:
        self._peaked()
        field, *_, down = np.abs(self._anomaly.patch.layers)
        peak = np.argmax(field)
        depth_m = (1 if self._body.is_long else 2) * field.flat[peak] / down.flat[peak]
        return f"any {'long ' * self._body.is_long}body of one sign", depth_m, "limit"

    def _mass(self) -> Answer:
        self._peaked()
        if self._body.shape == "pipe":
            raise Inapplicable("a bottomless pipe has no finite mass")
        around = 1 if self._body.is_long else np.pi * np.abs(self._x)
        whole, assumes = self._integral(self._anomaly.values * around)
        name, unit = (
            ("excess mass per metre", "t/m") if self._body.is_long else ("excess mass", "t")
        )
        return assumes, Quantity(name, whole / (2 * np.pi * MGAL_PER_TONNE), unit), None

    def _centroid(self) -> Answer:
        self._mass()
        x, values = self._x[None, 1:], self._anomaly.values[1:]
        if self._source.on_map and not self._body.is_long:
            patch = self._anomaly.patch
            x, values = np.array(np.meshgrid(patch.x[1:], patch.y[1:])), patch.layers[0, 1:, 1:]
        shift_m = np.array([np.sum(axis * values) / values.sum() for axis in x])
        if not self._source.on_map:
            position_m = float(self._source.place[0] + shift_m[0]) * self._stretch
            return f"tails of {self._assumed}", Quantity("position", position_m, "m"), None
        name = "distance from the fitted body"
        return (
            f"tails of {self._assumed}",
            Quantity(name, float(np.linalg.norm(shift_m)), "m"),
            None,
        )


def _simplest(solution: Solution) -> Fit:
    """The best body with a structural index, if it fits nearly as well as the best of all."""
    if solution.best.source.body.shape == "thick sheet":
        return solution.best
    used = solution.used
    allowed = np.hypot(np.std(solution.residual), _STAND_IN_MISFIT * solution.amplitude / 2)
    for fit in solution.fits:
        if (
            fit.source.body.index is not None
            and np.std(used.values - fit.field(used.points)) <= allowed
        ):
            return fit
    return solution.best


def _attempt(name: str, method: Callable[[], Answer]) -> MethodEstimate:
    try:
        assumes, answer, part = method()
    except Inapplicable as why:
        return MethodEstimate(name, reason=str(why))
    if isinstance(answer, Quantity):
        return MethodEstimate(name, assumes, quantity=answer)
    if not 0 < answer < np.inf:
        return MethodEstimate(name, assumes, reason="it puts the source above the sensor")
    return MethodEstimate(name, assumes, float(answer), part)
