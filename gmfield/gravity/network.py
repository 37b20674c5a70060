"""Station values and drift together, by weighted least squares."""

import itertools
from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from gmfield.sampling import epoch_seconds

# A weak prior, which keeps a drift that no repeat measures at zero.
_DRIFT_PRIOR_MGAL_PER_H = 1.0


def tied_stations(occupations: pd.DataFrame, anchors: list[str]) -> set[str]:
    """The stations linked to an anchor through days that share stations."""
    codes, names = pd.factorize(occupations["station"])
    days = len(names) + pd.factorize(occupations["day"])[0]
    links = coo_array((np.ones(len(codes)), (codes, days)), shape=(days.max() + 1,) * 2)
    group = connected_components(links, directed=False)[1][: len(names)]
    return set(names[np.isin(group, group[names.isin(anchors)])])


def adjust(
    occupations: pd.DataFrame, loops: pd.DataFrame, fixed_mgal: Mapping[str, float]
) -> pd.DataFrame:
    """gravity_mgal, sd_mgal and the largest residual_mgal by station, all tied to fixed ones.

    reading = station + the day's offset + drift, which is linear within each closed loop.
    """
    station = occupations["station"]
    free = station[~station.isin(list(fixed_mgal))].unique()
    design = np.column_stack(
        [
            station.to_numpy()[:, None] == np.asarray(free),
            pd.get_dummies(occupations["day"]),
            *(drift := _drift_columns(occupations, loops)),
        ]
    ).astype(float)
    # Differences from one level keep the normal equations precise beside 980,000 mGal.
    level_mgal = next(iter(fixed_mgal.values()))
    known = station.map(dict(fixed_mgal)).astype(float).fillna(level_mgal) - level_mgal
    observed = (occupations["gravity_mgal"] - known).to_numpy()
    observed = observed - observed.mean()
    weight = occupations["sd_mgal"].to_numpy() ** -2
    prior = np.zeros(design.shape[1])
    prior[len(prior) - len(drift) :] = _DRIFT_PRIOR_MGAL_PER_H**-2
    covariance = np.linalg.inv(design.T * weight @ design + np.diag(prior))
    solution = covariance @ (design.T @ (weight * observed))
    residual = observed - design @ solution
    redundancy = len(observed) - len(solution)
    inflation = max(1.0, weight @ residual**2 / redundancy) if redundancy > 0 else 1.0
    values = dict(zip(free, level_mgal + solution, strict=False)) | dict(fixed_mgal)
    variances = dict(zip(free, inflation * np.diag(covariance), strict=False))
    return pd.DataFrame(
        {
            "gravity_mgal": pd.Series(values),
            "sd_mgal": np.sqrt(pd.Series(dict.fromkeys(fixed_mgal, 0.0) | variances)),
            "residual_mgal": pd.Series(np.abs(residual)).groupby(station.to_numpy()).max(),
        }
    )


def _drift_columns(occupations: pd.DataFrame, loops: pd.DataFrame) -> list[np.ndarray]:
    """Hours spent in each closed loop. A day's first and last rates carry on outside them."""
    hours = epoch_seconds(occupations["time"]) / 3600
    columns = []
    for day, closed in loops[loops["closed"]].groupby("day"):
        today = (occupations["day"] == day).to_numpy()
        if today.any():
            knots = [hours[today].min(), *(epoch_seconds(closed["start"])[1:] / 3600), np.inf]
            spans = itertools.pairwise(knots)
            columns += [today * (np.clip(hours, start, end) - start) for start, end in spans]
    return columns
