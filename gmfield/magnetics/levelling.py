"""Tie-line levelling: the slow error along each line that explains the crossover misfits."""

import itertools

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.linalg import spsolve

from gmfield.magnetics.crossovers import at_rows, misfit_sd_nt
from gmfield.magnetics.layout import Layout

# Knots along each line, between which the correction is linear.
_KNOTS = {"constant": 1, "trend": 2, "smooth": 9}
# In units of the weight of one good crossing.
_DAMPING = 1e-3
_STIFFNESSES = (0.03, 0.3, 3.0, 100.0)
_FOLDS, _MOST_CROSSINGS_FOLDED = 4, 20_000


def level_errors_nt(layout: Layout, crossovers: pd.DataFrame, kind: str) -> np.ndarray:
    """To subtract from each reading. Over the lines that are not ties it averages zero."""
    knots, count = _KNOTS[kind], len(layout.lines)
    place = _knot_places(layout, knots)
    line, tie = (
        _hats(at_rows(place, crossovers[f"{side}_row"].to_numpy()), count * knots)
        for side in ("line", "tie")
    )
    design, misfit = sparse.csr_array(line - tie), crossovers["misfit_nt"].to_numpy()
    is_tie = layout.lines["tie"].to_numpy()
    # A bias between all lines and all ties is free, and goes to the ties.
    tie_knots = is_tie.repeat(knots).astype(float)
    bias = design @ tie_knots
    design = sparse.hstack([design, bias[:, None]], format="csr")
    stiffness = (3.0, 3.0)
    weight = _weights(crossovers, misfit - np.median(misfit), layout.step_m)
    for round_ in range(5):
        if round_ == 2 and knots > 1:
            stiffness = _chosen_stiffness(design, misfit, weight, is_tie, knots)
        solved = _solve(design, misfit, weight, _penalty(is_tie, knots, stiffness))
        weight = _weights(crossovers, misfit - design @ solved, layout.step_m)
    errors = at_rows(solved[:-1] + solved[-1] * tie_knots, place)
    on_lines = ~is_tie[layout.line]
    return errors - errors[on_lines].mean()


def _knot_places(layout: Layout, knots: int) -> np.ndarray:
    """Each reading's fractional position in the list of all lines' knots."""
    place = np.empty(len(layout.line))
    for line, run in layout.runs.items():
        share = np.linspace(0, 1, run.stop - run.start)
        place[run] = line * knots + share * (knots - 1)
    return place


def _hats(place: np.ndarray, count: int) -> sparse.csr_array:
    before = np.floor(place).astype(int)
    rows, columns = np.tile(np.arange(len(place)), 2), np.r_[before, np.ceil(place).astype(int)]
    shares = np.r_[1 - (place - before), place - before]
    return sparse.csr_array((shares, (rows, columns)), shape=(len(place), count))


def _weights(crossovers: pd.DataFrame, residual: np.ndarray, step_m: float) -> np.ndarray:
    sd = misfit_sd_nt(crossovers, residual, step_m)
    return (sd.min() / sd) ** 2 / (1 + (residual / (3 * sd)) ** 2)


def _penalty(is_tie: np.ndarray, knots: int, stiffness: tuple[float, float]) -> sparse.csr_array:
    steps = np.diff(np.eye(knots), axis=0)
    each = np.where(is_tie, stiffness[1], stiffness[0])
    bending = sparse.kron(sparse.diags_array(each), steps.T @ steps)
    damped = bending + _DAMPING / knots * sparse.eye_array(len(is_tie) * knots)
    return sparse.block_diag([damped, [[1e-9]]], format="csr")


def _solve(
    design: sparse.csr_array, misfit: np.ndarray, weight: np.ndarray, penalty: sparse.csr_array
) -> np.ndarray:
    weighted = design.T @ sparse.diags_array(weight)
    return spsolve((weighted @ design + penalty).tocsc(), weighted @ misfit, "MMD_AT_PLUS_A")


def _chosen_stiffness(
    design: sparse.csr_array, misfit: np.ndarray, weight: np.ndarray, is_tie: np.ndarray, knots: int
) -> tuple[float, float]:
    """For lines and for ties: the pair that best predicts crossings left out of the fit."""
    fold = np.random.default_rng(0).permutation(len(misfit)) % _FOLDS

    def left_out_error(stiffness: tuple[float, float]) -> float:
        penalty, error = _penalty(is_tie, knots, stiffness), 0.0
        for out in (
            fold == k for k in range(1 if len(misfit) > _MOST_CROSSINGS_FOLDED else _FOLDS)
        ):
            solved = _solve(design, misfit, weight * ~out, penalty)
            error += np.sqrt(weight[out]) @ np.abs(misfit - design @ solved)[out]
        return error

    return min(itertools.product(_STIFFNESSES[::-1], _STIFFNESSES[::-1]), key=left_out_error)
