"""The survey as a gridded map."""

import numpy as np
from fastapi import APIRouter
from pydantic import BaseModel, Field

from gmfield.errors import InputError
from gmfield.store.store import Store
from gmfield.web.pipeline import NEEDS_PIPELINE
from gmfield.web.survey_path import SurveyPath

router = APIRouter(dependencies=NEEDS_PIPELINE)

# More than a screen shows, and few enough for a tablet to redraw as the map grows.
_NODES_ACROSS = 400
_TRACK_POINTS = 1500


class Grid(BaseModel):
    unit: str
    crs: str | None = Field(description="Null on a local grid.")
    easting_m: list[float]
    northing_m: list[float]
    values: list[list[float | None]] = Field(description="One row for each northing.")
    colour_levels: list[float] = Field(description="The percentiles 0.1, 50 and 99.9.")
    track_easting_m: list[float] = Field(description="An even sample of the mapped readings.")
    track_northing_m: list[float]
    warnings: list[str]


class Map(BaseModel):
    channels: list[str] = Field(description="What can be mapped, best first.")
    channel: str | None = None
    grid: Grid | None = None
    reason: str | None = Field(default=None, description="Why a channel has no grid yet.")


@router.get("/map")
def survey_map(path: SurveyPath, channel: str | None = None) -> Map:
    """A channel, by default the best, on a grid of at most 400 nodes a side."""
    from gmfield.survey.maps import channels

    with Store.open(path) as store, store.reading():
        names = channels(store)
        if not names:
            return Map(channels=[])
        channel = channel or names[0]
        try:
            return Map(channels=names, channel=channel, grid=_grid(store, channel))
        except InputError as error:
            # Too few readings is the normal state of a survey's first minutes.
            return Map(channels=names, channel=channel, reason=str(error))


def _grid(store: Store, channel: str) -> Grid:
    from gmfield.survey.maps import survey_grid, survey_points

    grid, points = survey_grid(store, channel), survey_points(store, channel)
    step = -(-max(grid.shape) // _NODES_ACROSS)
    grid = grid[::step, ::step]
    track = slice(None, None, -(-len(points.easting_m) // _TRACK_POINTS))
    return Grid(
        unit=points.unit,
        crs=grid.attrs.get("crs"),
        easting_m=grid["easting"].values.tolist(),
        northing_m=grid["northing"].values.tolist(),
        values=grid.round(4).astype(object).where(grid.notnull(), None).values.tolist(),
        colour_levels=np.nanpercentile(grid.values, [0.1, 50, 99.9]).tolist(),
        track_easting_m=points.easting_m[track].tolist(),
        track_northing_m=points.northing_m[track].tolist(),
        warnings=points.warnings,
    )
