"""Where the rover has just been."""

import numpy as np
from fastapi import APIRouter
from pydantic import BaseModel

from firmware_io.records import Columns
from gmfield.store.store import Store
from gmfield.web.workspace import SurveyPath

router = APIRouter()

_LATEST_ROWS = 1500


class Track(BaseModel):
    crs: str
    easting_m: list[float]
    northing_m: list[float]


@router.get("/track")
def track(path: SurveyPath) -> Track | None:
    """The latest fixes, unedited. Null if there are none."""
    from gmfield.coordinates import WGS84, local_utm, parse_crs, reproject

    with Store.open(path) as store, store.reading():
        tails = [
            store.series.tail("fixes", "positions", _LATEST_ROWS),
            store.series.tail("fixes", "rover", _LATEST_ROWS),
            store.series.tail("magnetic", "rover", _LATEST_ROWS),
        ]
        chosen = store.settings["survey.crs"]
    placed = [rows for rows in map(_placed, tails) if rows]
    if not placed:
        return None
    rows = max(placed, key=lambda rows: rows["time"][-1])
    degrees = rows["longitude"], rows["latitude"]
    crs = parse_crs(chosen) if chosen else local_utm(*degrees)
    east, north = reproject(*degrees, WGS84, crs)
    known = np.isfinite(east)
    return Track(
        crs=crs.to_string(),
        easting_m=east[known].round(2).tolist(),
        northing_m=north[known].round(2).tolist(),
    )


def _placed(rows: Columns) -> Columns:
    if not {"longitude", "time"} <= set(rows):
        return {}
    known = np.isfinite(rows["longitude"]) & ~np.isnat(rows["time"])
    return {name: values[known] for name, values in rows.items()} if known.any() else {}
