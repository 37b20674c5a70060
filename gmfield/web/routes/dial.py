"""Gravimeter readings typed in by hand."""

from fastapi import APIRouter
from pydantic import BaseModel, Field, FiniteFloat

from gmfield.acquire.dial import DialReading, add_dial_reading, dial_meters
from gmfield.web.pipeline import NEEDS_PIPELINE
from gmfield.web.workspace import SurveyPath, Work

router = APIRouter(dependencies=NEEDS_PIPELINE)


class Typed(BaseModel):
    station: str
    counter: FiniteFloat
    meter: str = ""
    line: str = ""
    instrument_height_m: FiniteFloat | None = None
    calibration: str | None = Field(default=None, description="An upload; needed once a meter.")
    dial_constant: FiniteFloat | None = Field(default=None, description="Instead of a table.")


@router.get("/dial/meters")
def meters(path: SurveyPath) -> list[str]:
    """The meters whose calibration the survey remembers."""
    return dial_meters(path)


@router.post("/dial")
def add(work: Work, typed: Typed) -> DialReading:
    """Record a dial reading, taken now."""
    table = work.uploaded(typed.calibration) if typed.calibration else None
    reading = add_dial_reading(work.survey, **typed.model_dump() | {"calibration": table})
    if table:
        table.unlink()
    return reading
