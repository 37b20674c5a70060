"""A survey's results as tables, and as files."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from gmfield.errors import InputError
from gmfield.sampling import changes, slices
from gmfield.store.store import Store
from gmfield.survey.checks import remeasure_table
from gmfield.survey.flags import with_flags_text
from gmfield.survey.gravity.corrections import CORRECTIONS
from gmfield.survey.gravity.pipeline import gravity_result
from gmfield.survey.gravity.underway import underway_readings
from gmfield.survey.magnetic.crossings import survey_crossovers
from gmfield.survey.magnetic.pipeline import STEPS, magnetic_result
from gmfield.survey.planning import plan_table
from gmfield.survey.positions import POSITION_COLUMNS, survey_crs
from gmfield.survey.table_names import TableName
from gmfield.tables.cells import with_degrees
from gmfield.tables.writing import write_table


def _lines(store: Store) -> pd.DataFrame:
    """One row for each line, with its `path`; with no lines, one for each instrument's track."""
    result = magnetic_result(store)
    placed = result.readings[result.readings["easting_m"].notna()]
    placed = placed[placed["run"] >= 0] if len(result.lines) else placed
    rows = []
    for run in (
        placed.iloc[span] for span in slices(changes(placed["run"]) | changes(placed["series"]))
    ):
        path, number = run[["easting_m", "northing_m"]].to_numpy(), run["run"].iloc[0]
        row = {"line": run["line"].iloc[0], "kind": "track"}
        if number >= 0:
            row["kind"] = "tie" if result.lines["tie"][number] else "line"
        row |= {"start_utc": run["time"].min(), "end_utc": run["time"].max(), "readings": len(run)}
        rows.append(row | {"length_m": np.hypot(*np.diff(path, axis=0).T).sum(), "path": path})
    return pd.DataFrame(rows)


def _occupations(store: Store) -> pd.DataFrame:
    result = gravity_result(store)
    if result.occupations.empty:
        return result.occupations
    places = result.readings.groupby("occupation")[list(POSITION_COLUMNS)].median()
    return result.occupations.join(places, on="occupation")


# Each table's source, the columns it always has, and those it has where they are filled.
_TABLES: dict[TableName, tuple[Callable[[Store], pd.DataFrame], list[str], list[str]]] = {
    "readings": (
        lambda store: magnetic_result(store).readings,
        [
            "time_utc",
            "line",
            *POSITION_COLUMNS,
            "field_nt",
            "diurnal_nt",
            "corrected_nt",
            "igrf_nt",
            "anomaly_nt",
        ],
        [
            *("station", "distance_m", "field2_nt", "gradient_nt_m", "bx_nt", "by_nt", "bz_nt"),
            *(step for step in STEPS if step not in ("diurnal_nt", "igrf_nt")),
            *(
                "processed_nt",
                "dx_nt",
                "dy_nt",
                "dz_nt",
                "shift_east_m",
                "shift_north_m",
                "clearance_m",
            ),
        ],
    ),
    "stations": (
        lambda store: gravity_result(store).stations,
        [
            "station",
            *POSITION_COLUMNS,
            "gravity_mgal",
            "sd_mgal",
            "free_air_mgal",
            "bouguer_mgal",
            "terrain_mgal",
            "complete_bouguer_mgal",
        ],
        [
            "distance_m",
            "ellipsoid_height_m",
            "above_dem_m",
            "visits",
            "height_sd_mgal",
            "position_sd_mgal",
            "terrain_sd_mgal",
            "anomaly_sd_mgal",
        ],
    ),
    "crossovers": (
        survey_crossovers,
        ["line", "tie", *POSITION_COLUMNS, "before_nt", "after_nt"],
        ["height_gap_m", "gradient_nt_m"],
    ),
    "gravity_readings": (
        lambda store: gravity_result(store).readings,
        [
            "time_utc",
            "station",
            "instrument",
            *POSITION_COLUMNS,
            "occupation",
            "reading_mgal",
            *CORRECTIONS,
            "gravity_mgal",
        ],
        ["sd_mgal", "tilt_x_arcsec", "tilt_y_arcsec"],
    ),
    "occupations": (
        _occupations,
        [
            "time_utc",
            "station",
            "meter",
            *POSITION_COLUMNS,
            "occupation",
            "day",
            "readings",
            "gravity_mgal",
            "sd_mgal",
            "drift_mgal",
            "residual_mgal",
            "tau",
        ],
        [],
    ),
    "underway": (
        underway_readings,
        [
            "time_utc",
            "line",
            *POSITION_COLUMNS,
            "counts",
            "reading_mgal",
            "eotvos_mgal",
            "tide_mgal",
            "gravity_mgal",
            "free_air_mgal",
        ],
        [],
    ),
}
# These have a `path` for each row.
_SHAPES = {"lines": _lines, "remeasure": remeasure_table, "plan": plan_table}


def result_table(store: Store, name: TableName) -> pd.DataFrame:
    """A table as it is exported, with `flags` last."""
    if name in _SHAPES:
        table, crs = _SHAPES[name](store).copy(), survey_crs(store)
        return with_degrees(table, crs) if crs else table
    if name not in _TABLES:
        raise InputError(
            f"There is no table {name!r}. Choose from {', '.join([*_TABLES, *_SHAPES])}."
        )
    source, always, optional = _TABLES[name]
    frame = with_flags_text(source(store)).rename(columns={"time": "time_utc"})
    filled = [
        column for column in optional if column in frame and (frame[column].dropna() != "").any()
    ]
    return frame.reindex(columns=[*always, *filled, "flags"]).reset_index(drop=True)


def export_table(
    store: Store, path: Path, name: TableName | None = None
) -> tuple[TableName, int, int]:
    """Write a table, by default the first with rows. Returns its name, rows written and not."""
    names: list[TableName] = [name] if name else ["readings", "stations", "underway"]
    for candidate in names:
        table = result_table(store, candidate)
        # An empty re-measure list is good news, and must replace yesterday's.
        if len(table) or candidate == "remeasure":
            written = write_table(table, path, survey_crs(store))
            return candidate, written, len(table) - written
    raise InputError(
        f"{store.path} has no {' or '.join(names[:2])} to export. Readings come from a magnetic "
        "rover and stations from gravity; gmfield process shows what there is."
    )
