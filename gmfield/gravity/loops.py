"""Readings grouped into occupations of a station, working days, and loops from a base."""

import itertools

import numpy as np
import pandas as pd

_SAME_OCCUPATION = pd.Timedelta(minutes=30)
_SAME_DAY = pd.Timedelta(hours=6)
# Setting a meter up again changes its reading by about this much, however long it then reads.
_SET_UP_SD_MGAL = 0.005
_LOOP_COLUMNS = ["day", "meter", "station", "start", "end", "closure_mgal", "closed"]


def find_occupations(readings: pd.DataFrame) -> pd.DataFrame:
    """Means of consecutive readings (instrument, station, time, gravity_mgal) at one station.

    `day` numbers each meter's working days; between them the meter may have jumped.
    """
    rows = readings.sort_values(["instrument", "time"], kind="stable")
    pause = rows["time"].diff()
    new_day = (rows["instrument"] != rows["instrument"].shift()) | (pause > _SAME_DAY)
    new_visit = new_day | (rows["station"] != rows["station"].shift()) | (pause > _SAME_OCCUPATION)
    visits = rows.assign(day=new_day.cumsum()).groupby(new_visit.cumsum().to_numpy())
    found = visits.agg(
        day=("day", "first"),
        meter=("instrument", "first"),
        station=("station", "first"),
        time=("time", "mean"),
        gravity_mgal=("gravity_mgal", "mean"),
        sd_mgal=("gravity_mgal", "sem"),
    )
    found["sd_mgal"] = np.hypot(found["sd_mgal"].fillna(0.0), _SET_UP_SD_MGAL)
    return found.reset_index(drop=True)


def find_loops(occupations: pd.DataFrame) -> pd.DataFrame:
    """Each day's loops from its base, and the open stretches before and after them."""
    loops = []
    for number, day in occupations.groupby("day"):
        base = _base_of(day)
        at_base = np.flatnonzero(day["station"] == base).tolist()
        ends = sorted({0, *at_base, len(day) - 1})
        for first, last in itertools.pairwise(ends):
            start, end = day.iloc[first], day.iloc[last]
            closed = first in at_base and last in at_base
            closure = end["gravity_mgal"] - start["gravity_mgal"] if closed else np.nan
            loops.append(
                (
                    number,
                    start["meter"],
                    start["station"] if last in at_base else base,
                    start["time"],
                    end["time"],
                    closure,
                    closed,
                )
            )
    return pd.DataFrame(loops, columns=_LOOP_COLUMNS).astype({"closed": bool})


def _base_of(day: pd.DataFrame) -> str:
    """The station whose visits span the longest time; the first one, if none is repeated."""
    times = day.groupby("station", sort=False)["time"]
    return (times.max() - times.min()).idxmax()
