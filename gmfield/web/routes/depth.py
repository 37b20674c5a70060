"""The depth of the anomaly at a place on the map."""

from fastapi import APIRouter
from pydantic import BaseModel, Field, FiniteFloat

from gmfield.plain import plain
from gmfield.store.store import Store
from gmfield.web.pipeline import NEEDS_PIPELINE
from gmfield.web.workspace import SurveyPath

router = APIRouter(dependencies=NEEDS_PIPELINE)


class Depth(BaseModel):
    easting_m: float | None
    northing_m: float | None
    depth_m: float | None = Field(description="Below the sensor. If null, `warnings` says why.")
    depth_low_m: float | None = Field(description="With `depth_high_m`, the 90 % interval.")
    depth_high_m: float | None
    depth_to: str | None = Field(description="The top or the centre of the body.")
    shape: str | None
    position_m: float | None = Field(description="Of the body, along the profile.")
    warnings: list[str]
    unit: str
    distance_m: list[float]
    values: list[float | None]
    fitted: list[float | None]


@router.get("/depth")
def depth(
    path: SurveyPath, easting_m: FiniteFloat, northing_m: FiniteFloat, channel: str | None = None
) -> Depth:
    """The estimate for the anomaly near a place, with the profile and the curve fitted to it."""
    from gmfield.survey.targets import depth_at

    with Store.open(path) as store:
        target = plain(depth_at(store, easting_m, northing_m, channel))
    return Depth(**target["estimate"] | target)
