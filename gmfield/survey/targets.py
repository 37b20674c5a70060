"""Depths in a survey: which readings make the profile, and where the body lies on the map."""

from dataclasses import dataclass

import numpy as np

from gmfield.errors import InputError
from gmfield.grids.gridding import line_spacing_m
from gmfield.interpret.depth import ProfileFit, fit_profile
from gmfield.interpret.profiles import REACH, along_main_axis, covers_area, profile_through
from gmfield.store.store import Store
from gmfield.survey.maps import Points, survey_points


@dataclass(frozen=True)
class Target(ProfileFit):
    channel: str
    unit: str
    easting_m: float | None
    northing_m: float | None


def strongest_depth(store: Store, channel: str | None = None, line: str | None = None) -> Target:
    """The strongest anomaly of a profile, of one line, or of the whole map."""
    points = survey_points(store, channel)
    rows = np.flatnonzero(np.full(len(points.line), True) if line is None else points.line == line)
    if not len(rows):
        lines = ", ".join(filter(None, dict.fromkeys(points.line)))
        raise InputError(f"There is no line {line!r}. The lines are: {lines[:300] or 'none'}.")
    if np.isfinite(points.distance_m[rows]).any():
        if len(set(points.line[rows])) > 1:
            raise InputError("There are several profiles. Choose one with --line.")
        return _target(points, rows, points.distance_m[rows], None)
    rows, places = _placed(points, rows)
    if line is None and covers_area(places):
        peak = np.argmax(np.abs(points.value[rows] - np.median(points.value[rows])))
        return depth_at(store, places[peak, 0], places[peak, 1], channel)
    return _target(points, rows, along_main_axis(places), None)


def depth_at(
    store: Store, easting_m: float, northing_m: float, channel: str | None = None
) -> Target:
    """The anomaly near a place, from a straight profile through its peak."""
    points = survey_points(store, channel)
    rows, places = _placed(points, np.arange(len(points.value)))
    away_m = np.hypot(places[:, 0] - easting_m, places[:, 1] - northing_m)
    spacing_m = line_spacing_m(places) if covers_area(places) else None
    if away_m.min() > 2 * (spacing_m or np.ptp(places, axis=0).max() / 10):
        raise InputError(
            f"The nearest reading is {away_m.min():,.0f} m away. Choose a surveyed place."
        )
    if spacing_m is None:
        distance_m = along_main_axis(places)
        return _target(points, rows, distance_m, distance_m[np.argmin(away_m)])
    background = np.median(points.value[rows][away_m <= REACH * spacing_m])
    departure = np.abs(points.value[rows] - background)
    peak = int(np.argmax(np.where(away_m <= away_m.min() + spacing_m / 2, departure, -1)))
    inside, along = profile_through((places - places[peak]) / spacing_m, peak)
    target = _target(points, rows[inside], spacing_m * along, 0.0)
    if target.estimate.depth_m is not None:
        target.estimate.warnings.append(
            "From one profile: a body beside it, or crossed at a slant, is shallower than this."
        )
    return target


def _placed(points: Points, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    rows = rows[np.isfinite(points.easting_m[rows])]
    if not len(rows):
        raise InputError(f"No value of {points.channel} has a map position. Import the positions.")
    return rows, np.column_stack([points.easting_m[rows], points.northing_m[rows]])


def _target(
    points: Points, rows: np.ndarray, distance_m: np.ndarray, near_m: float | None
) -> Target:
    fit = fit_profile(
        distance_m, points.value[rows], "magnetic" if points.unit == "nT" else "gravity", near_m
    )
    fit.estimate.warnings.extend(points.warnings)
    east = north = None
    if fit.estimate.position_m is not None and np.isfinite(points.easting_m[rows]).all():
        order = np.argsort(distance_m)
        east, north = (
            float(np.interp(fit.estimate.position_m, distance_m[order], axis[rows][order]))
            for axis in (points.easting_m, points.northing_m)
        )
    return Target(
        **vars(fit), channel=points.channel, unit=points.unit, easting_m=east, northing_m=north
    )
