"""Flags, variation and IGRF for every rover reading."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gmfield.forward.igrf import FIRST_TIME, LAST_TIME, igrf
from gmfield.magnetics.spikes import base_spikes, rover_spikes
from gmfield.magnetics.variation import daily_means, variation_at
from gmfield.sampling import epoch_seconds
from gmfield.store.frames import load_frame
from gmfield.store.store import Store
from gmfield.survey.derived import derived
from gmfield.survey.flags import flagged
from gmfield.survey.positions import located

_UNSOUND = ("rejected", "dropout", "poor_quality")


@dataclass(frozen=True)
class MagneticResult:
    readings: pd.DataFrame
    base: pd.DataFrame
    # None with no base, or with one datum for each day.
    datum_nt: float | None
    notes: list[str]


def usable(readings: pd.DataFrame) -> np.ndarray:
    """A mask of the readings fit for a map or a profile."""
    return ~flagged(readings, *_UNSOUND, "spike", "no_fix")


@derived
def magnetic_result(store: Store) -> MagneticResult:
    readings = _with_field(located(store, "magnetic", "rover"))
    base = _flagged_base(store)
    time_s = epoch_seconds(readings["time"])
    field_nt = readings["field_nt"].to_numpy()
    raw = np.isfinite(field_nt)

    sound = raw & ~flagged(readings, *_UNSOUND)
    spikes = np.zeros(len(readings), dtype=bool)
    least_nt = store.settings["magnetic.rover_spike_nt"]
    spikes[sound] = rover_spikes(time_s[sound], field_nt[sound], least_nt)

    diurnal_nt, datum_nt = _variation(store, base, time_s)
    igrf_nt = _main_field_nt(store, readings)
    corrected_nt = field_nt - diurnal_nt
    readings = readings.assign(
        diurnal_nt=diurnal_nt,
        corrected_nt=corrected_nt,
        igrf_nt=igrf_nt,
        # A table may bring an anomaly that someone else has already reduced.
        anomaly_nt=np.where(raw, corrected_nt - igrf_nt, readings.get("anomaly_nt", np.nan)),
        flag_spike=spikes,
        flag_no_time=raw & np.isnan(time_s),
        flag_no_base=raw & np.isnan(diurnal_nt),
        flag_no_igrf=raw & np.isnan(igrf_nt) & ~flagged(readings, "no_fix"),
    )
    return MagneticResult(readings, base, datum_nt, _notes(store, readings, base))


def _with_field(frame: pd.DataFrame) -> pd.DataFrame:
    return frame if "field_nt" in frame else frame.assign(field_nt=np.nan)


def _flagged_base(store: Store) -> pd.DataFrame:
    base = _with_field(load_frame(store, "magnetic", "base")).dropna(subset=["time", "field_nt"])
    base = base.assign(flag_second_base=_overlaps_earlier_base(base))
    base = base.sort_values("time", kind="stable", ignore_index=True)
    sound = ~flagged(base, *_UNSOUND, "second_base")
    spikes = np.zeros(len(base), dtype=bool)
    spikes[sound] = base_spikes(
        epoch_seconds(base["time"])[sound],
        base["field_nt"].to_numpy()[sound],
        store.settings["magnetic.base_spike_nt"],
        store.settings["magnetic.base_max_gap_s"],
    )
    return base.assign(flag_spike=spikes)


def _overlaps_earlier_base(base: pd.DataFrame) -> np.ndarray:
    """Two bases read different levels, so interleaving them would draw a sawtooth."""
    second = np.zeros(len(base), dtype=bool)
    spans = base[~flagged(base, "rejected")].groupby("series")["time"].agg(["min", "max"])
    for series, start, end in spans.itertuples():
        second |= ((base["series"] > series) & base["time"].between(start, end)).to_numpy()
    return second


def _variation(
    store: Store, base: pd.DataFrame, time_s: np.ndarray
) -> tuple[np.ndarray, float | None]:
    settings = store.settings
    despike = ["spike"] if settings["magnetic.despike_base"] else []
    used = base[~flagged(base, *_UNSOUND, "second_base", *despike)]
    if used.empty:
        return np.full(len(time_s), np.nan), None
    base_s, base_nt = epoch_seconds(used["time"]), used["field_nt"].to_numpy()
    chosen = settings["magnetic.datum_nt"]
    datum_nt = {"mean": float(base_nt.mean()), "daily": None}.get(chosen, chosen)
    level_nt = daily_means(base_s, base_nt) if datum_nt is None else datum_nt
    interpolation, max_gap_s = (
        settings["magnetic.base_interpolation"],
        settings["magnetic.base_max_gap_s"],
    )
    return variation_at(time_s, base_s, base_nt - level_nt, interpolation, max_gap_s), datum_nt


def _main_field_nt(store: Store, readings: pd.DataFrame) -> np.ndarray:
    undated = [series.id for series in store.series.all("magnetic") if series.meta.get("undated")]
    dated = readings["time"].between(FIRST_TIME, LAST_TIME) & ~readings["series"].isin(undated)
    time = readings["time"].where(dated)
    height_m = readings["height_m"]
    # Sea level stands in for the ellipsoid: 100 m between them shifts a whole survey by 2 nT.
    height_m = height_m.fillna(height_m.median() if height_m.notna().any() else 0.0)
    return np.linalg.norm(igrf(readings["longitude"], readings["latitude"], height_m, time), axis=0)


def _notes(store: Store, readings: pd.DataFrame, base: pd.DataFrame) -> list[str]:
    zones = {series.meta.get("zone_known", True) for series in store.series.all("magnetic")}
    has_raw = bool(readings["field_nt"].notna().any())
    notes = {
        "There is no base record, so nothing is corrected for variation.": has_raw and base.empty,
        "Some clocks name no zone and were taken as UTC. Rover and base must agree.": len(zones)
        > 1,
        "Two bases overlap in time; there the one imported first is used.": flagged(
            base, "second_base"
        ).any(),
        "IGRF needs degrees and a date up to 2030, which some readings lack.": flagged(
            readings, "no_igrf"
        ).any(),
        "There are no heights, so IGRF is computed at sea level.": readings["igrf_nt"].notna().any()
        and readings["height_m"].isna().all(),
    }
    return [note for note, applies in notes.items() if applies]
