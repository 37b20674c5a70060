"""What goes into the report."""

from collections.abc import Callable
from datetime import UTC, datetime
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from gmfield.atomic import atomic_output
from gmfield.errors import InputError
from gmfield.gravity.drawing import draw_drift
from gmfield.grids.drawing import draw_map
from gmfield.interpret.wording import target_row
from gmfield.qc import gravity_network, magnetic_lines
from gmfield.report.pictures import draw_base, embedded, mark_places
from gmfield.sampling import changes, epoch_seconds
from gmfield.store.store import Store
from gmfield.survey.checks import check_survey, magnetic_data, remeasure_table
from gmfield.survey.derived import derived
from gmfield.survey.gravity.pipeline import gravity_result
from gmfield.survey.gravity.summary import gravity_summary
from gmfield.survey.magnetic.pipeline import magnetic_result, usable
from gmfield.survey.magnetic.summary import magnetic_summary
from gmfield.survey.maps import channels, survey_grid, survey_points
from gmfield.survey.planning import plan_progress
from gmfield.survey.provenance import provenance
from gmfield.survey.targets import all_targets, kept_targets

_ROWS_SHOWN, _TARGETS_SHOWN = 40, 8


def write_report(store: Store, path: Path) -> None:
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: a report's name must end in .html.")
    environment = Environment(
        loader=PackageLoader("gmfield.report", "."), autoescape=True, undefined=StrictUndefined
    )
    environment.filters["shown"] = _shown
    with store.reading():
        page = environment.get_template("report.html").render(_content(store))
    with atomic_output(path) as draft:
        draft.write_text(page, "utf-8")


def _shown(value: Any, decimals: int | None = None) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} {_shown(item)}" for key, item in value.items()) or "none"
    if value is None or value != value:
        return "–"
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M}"
    if isinstance(value, float | np.floating):
        return (
            f"{value:,.{decimals}f}"
            if decimals is not None
            else f"{value:.{7 if abs(float(value)) > 1000 else 4}g}"
        )
    return str(value)


def _content(store: Store) -> dict[str, Any]:
    magnetic, gravity = magnetic_result(store), gravity_result(store)
    places, missing = remeasure_table(store), list[str]()
    summaries = {"Magnetics": magnetic_summary(store), "Gravity": gravity_summary(store)}

    def attempt(what: str, make: Callable[[str], Any]) -> list[Any]:
        """A survey too small for a map or a depth still gets its report."""
        made = []
        for channel in best_channels(store):
            try:
                made.append(make(channel))
            except InputError as reason:
                missing.append(f"No {what} of {channel}: {reason}")
        return made

    repeats = [("Magnetics", magnetic_lines.repeat_error(magnetic_data(store)), "nT")] * bool(
        len(magnetic.readings)
    )
    if gravity.adjustment:
        repeats.append(("Gravity", gravity_network.repeat_error(gravity.adjustment), "mGal"))
    has_base = magnetic.base["variation_nt"].notna().any()
    return provenance(store) | {
        "name": store.path.name,
        "made": datetime.now(UTC),
        "simulated": store.documents.get("survey", "simulated"),
        "most": _ROWS_SHOWN,
        "qc": check_survey(store),
        "places": places.to_dict("records"),
        "days": _production(store),
        "progress": plan_progress(store),
        "maps": attempt("map", lambda channel: embedded(channel_map(store, channel))),
        "base": embedded(draw_base(magnetic.base, magnetic.readings["time"])) if has_base else None,
        "drift": embedded(draw_drift(gravity.occupations)) if gravity.adjustment else None,
        "loops": gravity.loops.to_dict("records"),
        "repeats": repeats,
        "targets": kept_targets(store) or [*chain(*attempt("depth", partial(depth_rows, store)))],
        "missing": missing,
        "summaries": {
            k: found for k, found in summaries.items() if found["readings"] or found.get("stations")
        },
        "chosen": store.settings.chosen(),
        "edits": store.edits.active(),
        "notes": [(pd.Timestamp(event.time_ns), event.text) for event in store.events.all("note")],
    }


def best_channels(store: Store) -> list[str]:
    """The most corrected of each method that has any."""
    firsts = (next((c for c in channels(store) if c.endswith(u)), "") for u in ("_nt", "_mgal"))
    return [channel for channel in firsts if channel]


@derived
def depth_rows(store: Store, channel: str) -> list[dict[str, Any]]:
    rows = map(target_row, all_targets(store, channel, _TARGETS_SHOWN))
    return [row for row in rows if row["depth_m"] is not None]


def channel_map(store: Store, channel: str) -> Figure:
    points, places = survey_points(store, channel), remeasure_table(store)
    figure = draw_map(survey_grid(store, channel), points.easting_m, points.northing_m)
    return mark_places(figure, places[(places["kind"] == "station") == channel.endswith("_mgal")])


def _production(store: Store) -> list[dict[str, Any]]:
    """One row for each working day, which ends at a six-hour break and not at midnight UTC."""
    readings, visits = magnetic_result(store).readings, gravity_result(store).occupations
    step_m = np.hypot(readings["easting_m"].diff(), readings["northing_m"].diff())
    on_line = ~changes(readings["run"]) & ((readings["run"] >= 0) | (readings["run"].max() < 0))
    on_line &= readings["time"].diff() < pd.Timedelta(seconds=30)
    parts = [
        pd.DataFrame(
            {
                "time": readings["time"],
                "readings": 1,
                "sound": usable(readings),
                "line_m": step_m * on_line,
            }
        )
    ]
    if len(visits):
        parts.append(visits[["time", "station"]].assign(visits=1))
    rows = pd.concat(parts).dropna(subset="time").sort_values("time")
    rows = rows.reindex(columns=["time", "readings", "sound", "line_m", "visits", "station"])
    day = np.cumsum(np.diff(epoch_seconds(rows["time"]), prepend=np.nan) > 6 * 3600)
    sums = {name: (name, "sum") for name in ("readings", "sound", "line_m", "visits")}
    ends = {"start": ("time", "min"), "end": ("time", "max"), "stations": ("station", "nunique")}
    return (
        rows.astype(dict.fromkeys(sums, float)).groupby(day).agg(**ends, **sums).to_dict("records")
    )
