"""Magnetic readings against time, as measured: the latest ones, or any span of the survey."""

from typing import Annotated

import numpy as np
from fastapi import APIRouter, Query
from pydantic import BaseModel, Field

from firmware_io.records import Role
from gmfield.plain import plain
from gmfield.store.frames import load_frame
from gmfield.store.store import Store
from gmfield.survey.derived import derived
from gmfield.web.decimate import min_max_rows
from gmfield.web.survey_path import SurveyPath

router = APIRouter()

Bins = Annotated[int, Query(ge=1, le=10_000, description="Each gives its lowest and highest.")]
Samples = tuple[np.ndarray, np.ndarray]

_ROLES: tuple[Role, ...] = ("rover", "base")
# A few minutes of a fast magnetometer, read in a few milliseconds.
_LATEST_ROWS = 2000


class Trace(BaseModel):
    role: str
    logged: bool = Field(description="Whether any of this role's readings came from a port.")
    readings: int = Field(description="How many readings the points stand for.")
    time_ms: list[float] = Field(description="Milliseconds since 1970 UTC.")
    field_nt: list[float | None]


@router.get("/traces/latest")
def latest_traces(path: SurveyPath, bins: Bins = 400) -> list[Trace]:
    """The last readings of the rover and the base, unedited."""
    traces = []
    with Store.open(path) as store, store.reading():
        for role in _ROLES:
            columns = store.series.tail("magnetic", role, _LATEST_ROWS)
            if "field_nt" in columns and "time" in columns:
                samples = _in_time_order(columns["time"], columns["field_nt"])
                traces.append(_thinned(store, role, samples, bins))
    return [trace for trace in traces if trace.readings]


@router.get("/traces")
def traces(
    path: SurveyPath, start_ms: float = -1e15, end_ms: float = 1e15, bins: Bins = 800
) -> list[Trace]:
    """Rover and base between two times, thinned so that no spike is lost. Rejected is null."""
    traces = []
    with Store.open(path) as store:
        for role in _ROLES:
            time_ms, field_nt = _whole_trace(store, role)
            # One reading beyond each end lets the line run to the edges of the plot.
            first, last = np.searchsorted(time_ms, [start_ms, end_ms])
            span = slice(max(first - 1, 0), last + 1)
            traces.append(_thinned(store, role, (time_ms[span], field_nt[span]), bins))
    return [trace for trace in traces if trace.readings]


@derived
def _whole_trace(store: Store, role: Role) -> Samples:
    frame = load_frame(store, "magnetic", role)
    field_nt = np.where(frame["flag_rejected"], np.nan, frame.get("field_nt", np.nan))
    timed = _in_time_order(frame["time"].to_numpy(), field_nt)
    return timed if "field_nt" in frame else (np.empty(0), np.empty(0))


def _in_time_order(time: np.ndarray, values: np.ndarray) -> Samples:
    """Times in milliseconds with their values, less the readings that have no time."""
    if np.isnat(time).any() or (time[1:] < time[:-1]).any():
        order = np.argsort(time, kind="stable")[: np.count_nonzero(~np.isnat(time))]
        time, values = time[order], values[order]
    return time.view(np.int64) / 1e6, values


def _thinned(store: Store, role: Role, samples: Samples, bins: int) -> Trace:
    time_ms, field_nt = samples
    rows = min_max_rows(field_nt, bins)
    ports = {source.id for source in store.sources.all() if source.origin == "port"}
    return Trace(
        role=role,
        logged=any(series.source_id in ports for series in store.series.all("magnetic", role)),
        readings=len(field_nt),
        time_ms=time_ms[rows].tolist(),
        field_nt=plain(field_nt[rows]),
    )
