"""The values of a survey that can be mapped, as points and as grids."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from gmfield.errors import InputError
from gmfield.grids.gridding import make_grid
from gmfield.store.store import Store
from gmfield.survey.derived import derived
from gmfield.survey.gravity.pipeline import gravity_result
from gmfield.survey.magnetic.pipeline import magnetic_result, usable
from gmfield.survey.positions import survey_crs

# Most corrected first.
_MAGNETIC = ("anomaly_nt", "corrected_nt", "field_nt")
_GRAVITY = ("bouguer_mgal", "free_air_mgal", "gravity_mgal")


@dataclass(frozen=True)
class Points:
    channel: str
    unit: str
    easting_m: np.ndarray
    northing_m: np.ndarray
    distance_m: np.ndarray
    line: np.ndarray
    value: np.ndarray
    warnings: list[str]


@derived
def _sound_rows(store: Store) -> dict[str, pd.DataFrame]:
    readings, stations = magnetic_result(store).readings, gravity_result(store).stations
    tables = dict.fromkeys(_MAGNETIC, readings[usable(readings)]) | dict.fromkeys(
        _GRAVITY, stations
    )
    return {name: table for name, table in tables.items() if table[name].notna().any()}


def channels(store: Store) -> list[str]:
    """The channels that have values, best first."""
    return list(_sound_rows(store))


@derived
def survey_points(store: Store, channel: str | None = None) -> Points:
    """A channel's values, less those flagged as unsound."""
    tables = _sound_rows(store)
    if not tables:
        raise InputError("There are no sound readings with a position. Check gmfield process.")
    channel = channel or next(iter(tables))
    if channel not in tables:
        raise InputError(f"There are no values of {channel}. Choose from {', '.join(tables)}.")
    rows = tables[channel].dropna(subset=channel)
    warnings = []
    if channel == "field_nt":
        warnings.append("field_nt is not corrected for the field's variation with time.")
    if left_out := len(tables[channel]) - len(rows):
        warnings.append(
            f"{left_out:,} rows have no {channel} and are left out; their flags say why."
        )
    place = rows.reindex(columns=["easting_m", "northing_m", "distance_m"]).to_numpy(dtype=float).T
    if unplaced := int(np.isnan(place[[0, 2]]).all(axis=0).sum()):
        warnings.append(f"{unplaced:,} rows have no easting and are left out. Check survey.crs.")
    line = rows.reindex(columns=["line"], fill_value="")["line"].to_numpy()
    unit = "nT" if channel in _MAGNETIC else "mGal"
    return Points(
        channel, unit, place[0], place[1], place[2], line, rows[channel].to_numpy(), warnings
    )


@derived
def survey_grid(
    store: Store, channel: str | None = None, cell_m: float | None = None
) -> xr.DataArray:
    points, crs = survey_points(store, channel), survey_crs(store)
    if np.isnan(points.easting_m).all():
        raise InputError(f"No value of {points.channel} has a map position. Import the positions.")
    grid = make_grid(points.easting_m, points.northing_m, points.value, cell_m)
    attributes = {"units": points.unit} | ({"crs": crs.to_string()} if crs else {})
    return grid.rename(points.channel).assign_attrs(attributes)
