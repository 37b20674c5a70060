"""A survey's crossovers, before and after levelling."""

import numpy as np
import pandas as pd

from gmfield.coordinates import WGS84, reproject
from gmfield.magnetics.crossovers import at_rows, find_crossovers
from gmfield.store.store import Store
from gmfield.survey.derived import derived
from gmfield.survey.magnetic.geometry import layout_of
from gmfield.survey.magnetic.pipeline import magnetic_result
from gmfield.survey.positions import survey_crs


@derived
def survey_crossovers(store: Store) -> pd.DataFrame:
    """`before_nt` is without heading, level and microlevel. Rows count among all the readings."""
    result = magnetic_result(store)
    layout, rows = layout_of(result.readings, result.lines, result.best_nt)
    found = find_crossovers(layout, result.best_nt[rows])
    steps = result.readings.reindex(columns=["heading_nt", "level_nt", "microlevel_nt"])
    removed = steps.sum(axis=1).to_numpy()[rows]
    line, tie = (found[f"{side}_row"].to_numpy() for side in ("line", "tie"))
    crs, names = survey_crs(store), result.lines["name"].to_numpy()
    degrees = (
        reproject(found["easting_m"], found["northing_m"], crs, WGS84) if crs else (np.nan, np.nan)
    )
    return found.assign(
        line_run=found["line"],
        tie_run=found["tie"],
        line=names[found["line"]],
        tie=names[found["tie"]],
        line_row=rows[line.astype(int)],
        tie_row=rows[tie.astype(int)],
        longitude=degrees[0],
        latitude=degrees[1],
        height_m=at_rows(layout.height_m, line),
        before_nt=found["misfit_nt"] + at_rows(removed, line) - at_rows(removed, tie),
        after_nt=found["misfit_nt"],
    )
