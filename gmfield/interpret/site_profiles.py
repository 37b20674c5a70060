"""A depth from a row of a site's readings, corrected by what the site's map shows."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from gmfield.interpret.advice import metres
from gmfield.interpret.depth import fit_profile
from gmfield.interpret.profiles import heading
from gmfield.interpret.readings import Readings, gather
from gmfield.interpret.reporting import Setting
from gmfield.interpret.results import DepthEstimate, ProfileFit, Target

if TYPE_CHECKING:
    from gmfield.interpret.sites import Site

# A profile that meets the strike at less than this says little about depth.
_LEAST_CROSSING_DEG = 20.0
_ONE_PROFILE = "From one profile: a body beside it, or crossed at a slant, is shallower."


class SiteProfile:
    """Some of a site's readings in a row. Where the site is a map, that gives the strike."""

    def __init__(self, site: "Site", rows: np.ndarray, distance_m: np.ndarray) -> None:
        known = np.isfinite(distance_m)
        self.site, self.rows, self.distance_m = site, rows[known], distance_m[known]
        self.places = site.places[self.rows]
        self.is_placed = bool(np.isfinite(self.places).all())
        self.way = heading(self.places, self.distance_m) if self.is_placed else np.array([1.0, 0])

    def readings(self, stretch: float = 1.0) -> Readings:
        site, x = self.site, self.distance_m / stretch
        heights = np.zeros(len(x)) if site.heights is None else site.heights[self.rows]
        return gather(site.kind, x, None, heights, site.values[self.rows])

    def setting(self, across: np.ndarray | None = None) -> Setting:
        across = self.way if across is None else across * np.sign(across @ self.way)
        field = self.site.main_field if self.is_placed else None
        if field:
            field = field[0], field[1] + 90 - np.degrees(np.arctan2(*across))
        return Setting(field, self.site.heights is not None, 1 / (across @ self.way or 1.0))

    def strongest(self, near_m: float | None = None) -> Target:
        return self.target(fit_profile(self.readings(), self.setting(), near_m))

    def alone(self, near_m: float) -> Target:
        """Where the map cannot give the strike, or say which side the body is on."""
        fit = self._located(fit_profile(self.readings(), self.setting(), near_m))
        if fit.estimate.depth_m is not None:
            fit.estimate.warnings.append(_ONE_PROFILE)
        return self.site.finished(fit, self.rows[np.argmin(np.abs(self.distance_m - near_m))])

    def target(self, fit: ProfileFit) -> Target:
        if fit.estimate.position_m is None:
            return self.site.finished(fit, self.rows[0])
        if self.is_placed:
            fit = self._located(self._corrected(fit) if self.site.spacing_m else fit)
        row = np.argmin(np.abs(self.distance_m - (fit.estimate.position_m or 0)))
        return self.site.finished(fit, self.rows[row])

    def _place(self, found: DepthEstimate) -> np.ndarray:
        row = np.argmin(np.abs(self.distance_m - (found.position_m or 0)))
        return self.places[row] + self.way * (found.position_m - self.distance_m[row])

    def _located(self, fit: ProfileFit) -> ProfileFit:
        if fit.estimate.position_m is None:
            return fit
        east, north = self._place(fit.estimate).tolist()
        return replace(fit, estimate=replace(fit.estimate, easting_m=east, northing_m=north))

    def _corrected(self, fit: ProfileFit) -> ProfileFit:
        place = self._place(fit.estimate)
        mapped = self.site.fit_near(place, self.site.spacing_m or 0).estimate
        if mapped.depth_m is None:
            note = _ONE_PROFILE
        elif mapped.strike_deg is None or mapped.shape == "prism":
            offset = np.array([mapped.easting_m, mapped.northing_m]) - place
            aside_m = abs(offset @ [self.way[1], -self.way[0]])
            if aside_m < 0.2 * mapped.depth_m and mapped.strike_deg is None:
                return fit
            note = (
                f"The map puts a {mapped.shape} {metres(aside_m)} m beside this profile, "
                f"{metres(mapped.depth_m)} m deep. Prefer that estimate."
            )
        else:
            strike = np.radians(mapped.strike_deg)
            across = np.array([np.cos(strike), -np.sin(strike)])
            crossing_deg = np.degrees(np.arcsin(min(abs(across @ self.way), 1)))
            note = f"The profile crosses the strike at {crossing_deg:.0f}°"
            if crossing_deg < _LEAST_CROSSING_DEG:
                note += ", so this depth is too great. Measure a line across it."
            else:
                setting = self.setting(across)
                fit = fit_profile(self.readings(setting.stretch), setting, fit.estimate.position_m)
                fit = replace(fit, estimate=replace(fit.estimate, strike_deg=mapped.strike_deg))
                note += ", and the depth is corrected for that."
        fit.estimate.warnings.append(note)
        return fit
