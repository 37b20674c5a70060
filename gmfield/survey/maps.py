"""The values of a survey that can be mapped, as points, grids, profiles and catalogues."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from gmfield.errors import InputError
from gmfield.grids.catalogue import Catalogue, make_catalogue
from gmfield.grids.coverage import line_spacing_m
from gmfield.grids.directions import main_field_at, true_north_deg
from gmfield.grids.gridding import TENSION, make_grid, make_profile
from gmfield.grids.lattice import Lattice
from gmfield.grids.sources.fitting import fit_sources
from gmfield.grids.transforms import find_transform, transform
from gmfield.interpret.profiles import is_traverse
from gmfield.store.store import Store
from gmfield.survey.derived import derived, much_memory
from gmfield.survey.gravity.pipeline import gravity_result
from gmfield.survey.magnetic.main_field import stated_main_field
from gmfield.survey.magnetic.pipeline import magnetic_result, usable
from gmfield.survey.positions import survey_crs

# Most corrected first.
_MAGNETIC = ("anomaly_nt", "processed_nt", "corrected_nt", "field_nt", "gradient_nt_m")
_GRAVITY = ("complete_bouguer_mgal", "bouguer_mgal", "free_air_mgal", "gravity_mgal")


@dataclass(frozen=True)
class Points:
    channel: str
    unit: str
    easting_m: np.ndarray
    northing_m: np.ndarray
    value: np.ndarray
    warnings: list[str]
    # Reads any other column at these points; NaN if there is none.
    column: Callable[[str], np.ndarray]

    @cached_property
    def line(self) -> np.ndarray:
        return self.column("line")

    @property
    def distance_m(self) -> np.ndarray:
        return self.column("distance_m")

    @property
    def height_m(self) -> np.ndarray:
        return self.column("height_m")


@derived
def channels(store: Store) -> list[str]:
    """The channels that have values, best first."""
    parts, stations = magnetic_result(store).readings.parts, gravity_result(store).stations
    return [
        *(n for n in _MAGNETIC if any(n in p and p[n][usable(p)].notna().any() for p in parts)),
        *(name for name in _GRAVITY if name in stations and stations[name].notna().any()),
    ]


def survey_points(store: Store, channel: str | None = None) -> Points:
    """A channel's values, less those flagged as unsound."""
    with store.reading():
        if not (names := channels(store)):
            raise InputError("There are no sound readings with a position. Check gmfield process.")
        if channel and channel not in names:
            raise InputError(f"There are no values of {channel}. Choose from {', '.join(names)}.")
        return _points(store, channel or names[0])


@derived
def _points(store: Store, channel: str) -> Points:
    readings, stations = magnetic_result(store).readings, gravity_result(store).stations
    if is_magnetic := channel in _MAGNETIC:
        sound, known = usable(readings), readings.joined(lambda p: p[channel].notna(), bool)
    else:
        sound, known = np.ones(len(stations), dtype=bool), stations[channel].notna().to_numpy()
    warnings, rows = [], sound & known

    def column(name: str) -> np.ndarray:
        if is_magnetic:
            return readings.column(name, rows).to_numpy()
        missing = "" if name == "line" else np.nan
        return stations.reindex(columns=[name], fill_value=missing)[name].to_numpy()[rows]

    if channel == "field_nt":
        warnings.append("field_nt is not corrected for the field's variation with time.")
    if left_out := np.count_nonzero(sound & ~known):
        warnings.append(
            f"{left_out:,} rows have no {channel} and are left out; their flags say why."
        )
    east, north = column("easting_m"), column("northing_m")
    if np.isnan(east).any() and (
        unplaced := np.sum(np.isnan(east) & np.isnan(column("distance_m")))
    ):
        warnings.append(f"{unplaced:,} rows have no easting and are left out. Check survey.crs.")
    unit = "nT" if is_magnetic else "mGal"
    return Points(channel, unit, east, north, column(channel), warnings, column)


def survey_grid(
    store: Store,
    channel: str | None = None,
    cell_m: float | None = None,
    tension: float | None = None,
    blank_m: float | None = None,
) -> xr.DataArray:
    # However it is asked for, one grid is remembered once.
    with store.reading():
        channel = channel or survey_points(store, channel).channel
        return _grid(store, channel, cell_m, TENSION if tension is None else tension, blank_m)


@derived
def _grid(
    store: Store, channel: str, cell_m: float | None, tension: float, blank_m: float | None
) -> xr.DataArray:
    points = _placed_points(store, channel)
    places = points.easting_m, points.northing_m
    with much_memory:
        grid = make_grid(*places, points.value, cell_m, tension=tension, blank_m=blank_m)
    return _described(store, points, grid)


def sources_grid(
    store: Store,
    channel: str | None,
    cell_m: float | None,
    height_m: float | xr.DataArray | None,
    blank_m: float | None,
    **fitting: Any,
) -> xr.DataArray:
    """By equivalent sources. The keywords go to `fit_sources`."""
    points, crs = _placed_points(store, channel), survey_crs(store)
    lacking = int((np.isnan(points.height_m) & np.isfinite(points.easting_m)).sum())
    if np.isnan(points.height_m).all():
        raise InputError(
            "Equivalent sources need each reading's height. Name it with --column height_m=..., "
            "or grid by minimum curvature."
        )
    theirs = height_m.attrs.get("crs") if isinstance(height_m, xr.DataArray) else None
    if crs and theirs and crs != theirs:
        raise InputError(f"The heights are in {theirs}, not {crs}. Bring both into one CRS.")
    line = points.line if len(set(points.line)) > 2 else None
    places = points.easting_m, points.northing_m, points.height_m
    fitted = fit_sources(places, points.value, line=line, **fitting)
    grid = _described(store, points, fitted.grid(cell_m, height_m, blank_m=blank_m))
    if lacking:
        grid.attrs["warnings"].append(f"{lacking:,} readings have no height and are left out.")
    return grid


def _placed_points(store: Store, channel: str | None) -> Points:
    points = survey_points(store, channel)
    if np.isnan(points.easting_m).all():
        raise InputError(f"No value of {points.channel} has a map position. Import the positions.")
    return points


def _described(store: Store, points: Points, data: xr.DataArray) -> xr.DataArray:
    """With its name and unit and, as far as they are known, its CRS and main field."""
    data = data.rename(points.channel).assign_attrs(units=points.unit)
    crs = survey_crs(store)
    if "easting" in data.coords and _is_traverse(points):
        guess = "The readings follow one line, so the slope across it is a guess."
        data.attrs["warnings"] = [*data.attrs.get("warnings", ()), guess]
    if crs and ("easting" in data.coords or "easting_m" in data.attrs):
        data.attrs["crs"] = crs.to_string()
    return data.assign_attrs(survey_main_field(store, data)) if points.unit == "nT" else data


def _is_traverse(points: Points) -> bool:
    some = slice(None, None, 1 + len(points.value) // 100_000)
    places = np.column_stack([points.easting_m[some], points.northing_m[some]])
    return is_traverse(places, points.column("line")[some])


def survey_main_field(store: Store, place: xr.DataArray) -> dict[str, float]:
    """As stated, or else IGRF at the place that the array's attrs or axes give; or nothing."""
    if (stated := stated_main_field(store)) or "crs" not in place.attrs:
        return stated
    parts = magnetic_result(store).readings.parts
    for part in [*parts[len(parts) // 2 :], *parts[: len(parts) // 2]]:
        # Only a time that gave an IGRF is a real date.
        if len(times := part["time"][part["igrf_nt"].notna()].to_numpy()):
            return main_field_at(place, times[len(times) // 2])
    return {}


def survey_field(
    store: Store, channel: str | None = None, cell_m: float | None = None, line: str | None = None
) -> xr.DataArray:
    """The grid; or a profile, of one line or of readings that cover no area."""
    points = survey_points(store, channel)
    places = np.column_stack([points.easting_m, points.northing_m])
    placed = np.isfinite(places).all(axis=1)
    if line is None and line_spacing_m(places[placed]) and not _is_narrow(places[placed], 0.01):
        return survey_grid(store, channel, cell_m)
    rows = np.full(len(placed), True) if line is None else points.line == line
    if not rows.any():
        lines = ", ".join(filter(None, dict.fromkeys(points.line)))
        raise InputError(f"There is no line {line!r}. The lines are: {lines[:300] or 'none'}.")
    if len(set(points.line[rows])) > 1:
        raise InputError("There are several profiles. Choose one with --line.")
    if (rows & placed).sum() < 2:
        return _described(
            store, points, make_profile(points.distance_m[rows], points.value[rows], cell_m)
        )
    rows &= placed
    if not _is_narrow(places[rows], 0.1):
        raise InputError("These readings do not follow one straight line, as a profile must.")
    middle = places[rows].mean(axis=0)
    heading = np.linalg.svd(places[rows] - middle, full_matrices=False)[2][0]
    heading *= 1 if (places[rows][-1] - places[rows][0]) @ heading >= 0 else -1
    along = (places[rows] - middle) @ heading
    profile = make_profile(along - along.min(), points.value[rows], cell_m)
    profile.attrs = {"easting_m": float(middle[0]), "northing_m": float(middle[1])}
    profile = _described(store, points, profile)
    azimuth = np.degrees(np.arctan2(*heading)) - true_north_deg(profile.attrs.get("crs"), *middle)
    return profile.assign_attrs(azimuth_deg=float(azimuth % 360))


def _is_narrow(places: np.ndarray, ratio: float) -> bool:
    across, along = np.linalg.eigvalsh(np.cov(places.T))
    return bool(across <= ratio**2 * along)


def other_grid(store: Store, channel: str) -> xr.DataArray | None:
    """The best grid of the field that this channel is not, if the survey can give a usable one."""
    others = [name for name in channels(store) if (name in _MAGNETIC) != (channel in _MAGNETIC)]
    try:
        return Lattice(survey_grid(store, others[0])).data if others else None
    except InputError:
        return None


def survey_transform(
    store: Store, name: str, channel: str | None = None, cell_m: float | None = None, **options: Any
) -> xr.DataArray:
    with store.reading():
        grid = survey_grid(store, channel, cell_m)
        if "gravity" in find_transform(name).options:
            options = {"gravity": other_grid(store, str(grid.name))} | options
    return transform(grid, name, **options)


@derived
def survey_catalogue(
    store: Store, channel: str | None = None, cell_m: float | None = None
) -> Catalogue:
    grid = survey_grid(store, channel, cell_m)
    return make_catalogue(grid, other_grid(store, str(grid.name)))
