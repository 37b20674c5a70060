"""The magnetic terrain correction of a survey, as its settings ask."""

from typing import Any

import numpy as np
import pandas as pd
from pyproj import Proj

from gmfield.forward.magnetism import field_vector
from gmfield.grids.ground import Ground
from gmfield.magnetics import terrain
from gmfield.magnetics.modes import relief_modes_nt
from gmfield.naming import counted
from gmfield.sampling import changes, slices
from gmfield.store.store import Store
from gmfield.survey import costly
from gmfield.survey.dems import survey_dems
from gmfield.survey.magnetic.geometry import usable
from gmfield.survey.magnetic.main_field import main_field_nt, stated_main_field
from gmfield.survey.positions import survey_crs

_FARTHEST_M = 50_000.0


class _CannotCorrect(Exception):
    pass


def terrain_nt(
    store: Store,
    readings: pd.DataFrame,
    values: np.ndarray,
    notes: list[str],
    facts: dict[str, Any],
) -> np.ndarray | None:
    """NaN, with a flag, where it cannot be computed. None, with a note, if it can be nowhere."""
    places = readings[["easting_m", "northing_m"]].to_numpy().T
    try:
        if not (dems := survey_dems(store)):
            raise _CannotCorrect("import a DEM with --role dem")
        # The finest of those that cover the most readings.
        ground = max(map(Ground, dems), key=lambda g: np.count_nonzero(g.to_edge_m(*places) > 0))
        inside = ground.to_edge_m(*places) > 0
        sound = inside & usable(readings) & np.isfinite(values)
        if sound.sum() < 10:
            raise _CannotCorrect("the DEM covers no readings; check its CRS")
        relief_m = np.where(inside, ground.at(*np.nan_to_num(places)), np.nan)
        if store.settings["magnetic.terrain"] == "emd":
            found = _by_modes(readings, values, relief_m, sound)
        else:
            found = _by_prisms(store, readings, values, ground, relief_m, sound, facts)
    except _CannotCorrect as reason:
        notes.append(f"There is no terrain correction: {reason}.")
        return None
    readings["flag_no_terrain"] = np.isnan(found) & usable(readings)
    if count := int(readings["flag_no_terrain"].sum()):
        notes.append(f"{counted(count, 'reading')} lie off the DEM, below it, or have no height.")
    if ground.void.any():
        notes.append("Voids in the DEM were filled from their edges.")
    if facts.get("terrain_radius_m", 0) > np.median(ground.to_edge_m(*places[:, sound])):
        notes.append("The DEM ends within the terrain radius, and its edge acts as a cliff.")
    return found


def _by_modes(
    readings: pd.DataFrame, values: np.ndarray, relief_m: np.ndarray, sound: np.ndarray
) -> np.ndarray:
    found, run = np.full(len(values), np.nan), readings["run"].to_numpy()
    rows = np.flatnonzero(sound & (run >= 0))
    for own in (rows[span] for span in slices(changes(run[rows]))):
        found[own] = relief_modes_nt(values[own], relief_m[own])
    return found


def _by_prisms(
    store: Store,
    readings: pd.DataFrame,
    values: np.ndarray,
    ground: Ground,
    relief_m: np.ndarray,
    sound: np.ndarray,
    facts: dict[str, Any],
) -> np.ndarray:
    settings = store.settings
    clearance_m = readings.reindex(columns=["clearance_m"])["clearance_m"].to_numpy()
    height_m = readings["height_m"].fillna(pd.Series(relief_m + clearance_m)).to_numpy()
    if settings["magnetic.clearance_m"]:
        height_m = relief_m + settings["magnetic.clearance_m"]
    points = np.array([readings["easting_m"], readings["northing_m"], height_m])
    # Within a flat-topped prism the field is of no use, however near the true ground it is.
    above = np.isfinite(relief_m) & (height_m > ground.cell_top_m(*np.nan_to_num(points[:2])))
    sound = sound & above
    if sound.sum() < 10:
        raise _CannotCorrect("no heights are above the DEM; see magnetic.clearance_m, or use emd")
    main_nt = _main_on_grid(store, readings[sound])
    relief = terrain.Relief(ground.filled(), main_nt, settings["magnetic.terrain_curvature"])
    chosen = [settings[f"magnetic.terrain{key}"] for key in ("", "_radius_m", "_a_m", "_block_m")]
    model = [relief.dem, main_nt, relief.curvature]
    is_estimated = chosen[0] == "varying" or "auto" in chosen
    radius_m, a_m, curve = costly.remembered(
        [model, chosen, [points[:, sound], values[sound]] if is_estimated else None],
        lambda: _estimated(relief, ground, points[:, sound], values[sound], *chosen),
    )
    facts |= {"energy_curve": curve} if curve else {}
    facts |= {"terrain_radius_m": radius_m, "terrain_a_m": float(np.mean(a_m))}
    found = np.full(len(values), np.nan)
    found[above] = costly.remembered(
        [model, points[:, above], a_m, radius_m],
        lambda: relief.anomaly_nt(points[:, above], a_m, radius_m, costly.report),
    )
    return found


def _estimated(
    relief: terrain.Relief,
    ground: Ground,
    points: np.ndarray,
    values: np.ndarray,
    method: str,
    radius_m: Any,
    a_m: Any,
    block_m: float,
) -> tuple[float, Any, tuple[np.ndarray, np.ndarray] | None]:
    """The radius and magnetisation, where the settings leave them open, and the energy curve."""
    curve = None
    if radius_m == "auto":
        reach_m = min(np.median(ground.to_edge_m(*points[:2])), _FARTHEST_M)
        curve = terrain.energy_curve(relief, points, reach_m)
        radius_m = terrain.levelling_off_m(*curve)
    if method == "varying" or a_m == "auto":
        blocks = terrain.Blocks(relief.dem, points, max(block_m, 3 * ground.cell_m))
        fit = terrain.varying_a_m if method == "varying" else terrain.uniform_a_m
        a_m = fit(relief, blocks, points, values, radius_m)
    return radius_m, a_m, curve


def _main_on_grid(store: Store, readings: pd.DataFrame) -> np.ndarray:
    middle, crs = readings.iloc[[len(readings) // 2]], survey_crs(store)
    east, north, up = main_field_nt(store, middle)[:, 0]
    if given := stated_main_field(store):
        east, north, up = map(float, field_vector(*given.values()))
    if np.isnan(up):
        raise _CannotCorrect("IGRF needs degrees and a date; set magnetic.main_field")
    place = middle[["longitude", "latitude"]].to_numpy()[0]
    turn = np.radians(Proj(crs).get_factors(*place).meridian_convergence) if crs else 0.0
    return np.array(
        [east * np.cos(turn) - north * np.sin(turn), north * np.cos(turn) + east * np.sin(turn), up]
    )
