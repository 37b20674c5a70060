"""How deep a layer's boundary can be: the model is inverted again for each trial height."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from gmfield.errors import InputError
from gmfield.forward.arguments import Progress, Vector, lengths
from gmfield.inversion.inverting import Cancel, choose_mesh, resolvable
from gmfield.inversion.layered import first_order
from gmfield.inversion.mesh import Mesh
from gmfield.inversion.observations import Direction, Kind, Observations, observe
from gmfield.inversion.problem import MEMORY_GB, Bounds, Problem, Step, rms
from gmfield.inversion.regularised import regularised
from gmfield.inversion.uniform import UniformBodies, fit_uniform_bodies

Move = Literal["top", "bottom", "layer"]

_PUBLISHED_ITERATIONS = 200
_STEPS = 13
# Standard deviations, for the uniform bodies' interval and for the chance excess of a misfit.
_SIGMAS = 3


@dataclass(frozen=True)
class BoundaryScan:
    """All heights are upward. The curves are misfits, rms of residual over error, at `heights_m`.

    The boundary lies from `highest_m` down to `lowest_m`. None is a side the data leave open.
    """

    move: str
    layer: int
    heights_m: np.ndarray
    free: np.ndarray
    bounded: np.ndarray
    allowed_misfit: float
    uniform: UniformBodies | None
    highest_m: float | None
    lowest_m: float | None
    sensor_m: float
    cancelled: bool
    warnings: list[str]

    def depth_range(self) -> str:
        """In words, below the sensors' mean height."""
        least, most = (
            None if h is None else f"{float(f'{self.sensor_m - h:.3g}'):g}"
            for h in (self.highest_m, self.lowest_m)
        )
        if least and most:
            return f"{least} to {most} m"
        return f"at least {least} m" if least else f"at most {most} m" if most else "not bounded"


def scan_boundary(
    coordinates: Vector,
    values: ArrayLike,
    kind: Kind = "magnetic",
    *,
    boundaries_m: Sequence[float],
    move: Move = "top",
    layer: int = 1,
    heights_m: ArrayLike | None = None,
    error: ArrayLike | None = None,
    field_deg: Direction | None = None,
    magnetization_deg: Direction | None = None,
    background: float | None = None,
    cell_m: float | None = None,
    padding: int = 0,
    bounds: Bounds = (0.0, math.inf),
    memory_gb: float = MEMORY_GB,
    progress: Progress = None,
    cancel: Cancel = None,
) -> BoundaryScan:
    """Move the top or bottom of a `layer`, counted from 1, or the whole layer by its top.

    `heights_m` are the trial heights. `bounds` are for the bounded scan, which needs sources of
    one sign. The other arguments are those of `invert`.
    """
    data = observe(coordinates, values, kind, error, field_deg, magnetization_deg, background)
    if np.size(boundaries_m) < 2:
        raise InputError("A scan needs the boundaries of the layers: two heights or more.")
    mesh, _ = choose_mesh(data, cell_m, boundaries_m, padding)
    data = resolvable(data, mesh)
    trials = _trial_meshes(data, mesh, move, layer, heights_m)
    rows, models, cancelled = [], [], False
    try:
        for height_m, trial in trials.items():
            free = Problem(data, trial, (-math.inf, math.inf), None, memory_gb)
            published = _last(free, first_order(free, _PUBLISHED_ITERATIONS, True))
            fine = Problem(data, _halved(trial), bounds, None, memory_gb)
            best = _last(fine, regularised(fine, misfit=0.0, least_beta=1.0))
            models.append(best.model)
            rows.append((height_m, published.misfit, best.misfit))
            if progress:
                progress(len(rows) / (len(trials) + 1))
            if cancelled := bool(cancel and cancel()):
                break
    except KeyboardInterrupt:
        if not rows:
            raise
        cancelled = True
    heights, free_curve, bounded = np.array(rows).T
    allowed = max(1.0, bounded.min()) * (1 + _SIGMAS / math.sqrt(2 * len(data.values)))
    knee = np.flatnonzero(bounded <= allowed)[-1]
    lowest_m = float(heights[knee + 1]) if knee + 1 < len(heights) else None
    uniform = None
    if not cancelled:
        uniform = fit_uniform_bodies(data, _halved(trials[heights[knee]]), models[knee], layer - 1)
    highest_m = None
    if uniform and uniform.misfit <= allowed:
        estimate, sd = uniform.boundary(move)
        highest_m = min(estimate + _SIGMAS * sd, float(data.points[2].min()))
        lowest_m = None if lowest_m is None else min(lowest_m, estimate - _SIGMAS * sd)
    if progress:
        progress(1.0)
    notes = [*data.warnings, *_notes(bounded.min(), highest_m, lowest_m, cancelled)]
    sensor_m = float(data.points[2].mean())
    return BoundaryScan(
        move,
        layer,
        heights,
        free_curve,
        bounded,
        allowed,
        uniform,
        highest_m,
        lowest_m,
        sensor_m,
        cancelled,
        notes,
    )


def _trial_meshes(
    data: Observations, mesh: Mesh, move: Move, layer: int, heights_m: ArrayLike | None
) -> dict[float, Mesh]:
    """By the height of the moved boundary, from the highest down."""
    if move not in get_args(Move):
        raise InputError(f"move: found {move!r}, expected top, bottom or layer.")
    if layer not in range(1, mesh.shape[0] + 1):
        raise InputError(f"There is no layer {layer}. They are counted from 1 to {mesh.shape[0]}.")
    sensor_m, given = data.points[2].min(), np.array(mesh.boundaries_m)
    moved = {"top": [layer - 1], "bottom": [layer], "layer": [layer - 1, layer]}[move]
    own_m = given[moved[0]]
    if heights_m is None:
        heights = sensor_m - (sensor_m - own_m) * np.linspace(0.4, 1.6, _STEPS)
    else:
        heights = lengths("heights_m", heights_m).ravel()
    trials = {}
    for height_m in np.unique(heights)[::-1]:
        boundaries = given.copy()
        boundaries[moved] += height_m - own_m
        if (np.diff([sensor_m, *boundaries]) < 0).all():
            trials[float(height_m)] = replace(mesh, boundaries_m=tuple(boundaries))
        elif heights_m is not None:
            raise InputError(
                f"At height {height_m:g} m the {move} meets a sensor or another boundary. "
                "Scan less far."
            )
    if len(trials) < 3:
        raise InputError(
            "A scan needs three or more heights under the sensors and between the other boundaries."
        )
    return trials


def _halved(mesh: Mesh) -> Mesh:
    """Smaller blocks, so that a body which is not in line with them can still be fitted."""
    return replace(mesh, cell_m=mesh.cell_m / 2, columns=2 * mesh.columns, rows=2 * mesh.rows)


def _last(problem: Problem, steps: Iterator[Step]) -> Step:
    start = problem.start()
    first = Step(start, rms(problem.forward(start) - problem.target), 0.0)
    return deque(chain([first], steps), 1)[0]


def _notes(
    least: float, highest_m: float | None, lowest_m: float | None, cancelled: bool
) -> list[str]:
    notes = ["Stopped early. The curves are as far as they got."] if cancelled else []
    if least > 1.05:
        notes.append(
            f"No trial fits better than {least:.2f} times the error, so the range is not to be "
            "trusted. Scan higher, or check the error, the sign of the bounds and the direction."
        )
    if lowest_m is None:
        notes.append("The deepest trial still fits, so no greatest depth was found. Scan deeper.")
    if highest_m is None and not cancelled:
        notes.append(
            "Uniform bodies do not fit, so there is no least depth: a shallower layer always fits."
        )
    return notes
