"""From the latest fixes to the planned line or station."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

# Less than this is a receiver's wander, not a course.
_MOVED_M = 3.0


@dataclass(frozen=True)
class Steering:
    name: str
    is_line: bool
    # To the nearest point of it, with the bearing from grid north.
    distance_m: float
    bearing_deg: float
    # Of a line, as one travels: how far it lies to the right, and how much of it is ahead.
    right_m: float | None = None
    ahead_m: float | None = None


def steer(
    paths: Sequence[tuple[str, np.ndarray]], track: np.ndarray, chosen: str | None = None
) -> Steering:
    """To the path named `chosen`, or else the nearest. Paths and the track are shaped (n, 2)."""
    here = track[-1]
    behind = track[np.hypot(*(track - here).T) >= _MOVED_M]
    course = here - behind[-1] if len(behind) else None
    named = [(name, path) for name, path in paths if name == chosen]
    options = [_towards(name, path, here, course) for name, path in named or paths]
    # Crossing a tie line must not steal the guidance from the line being walked.
    followed = [option for option in options if option.right_m is not None]
    nearest = min(options, key=lambda option: option.distance_m)
    best = min(followed, key=lambda option: option.distance_m, default=nearest)
    return best if best.distance_m <= nearest.distance_m + _spread_m(options) else nearest


def _spread_m(options: Sequence[Steering]) -> float:
    """About a line spacing: the distance to the third nearest path."""
    return sorted(option.distance_m for option in options)[:3][-1]


def _towards(name: str, path: np.ndarray, here: np.ndarray, course: np.ndarray | None) -> Steering:
    legs = np.diff(path, axis=0)
    lengths_m = np.hypot(*legs.T)
    if not lengths_m.any():
        return Steering(name, False, *_polar(path[0] - here))
    starts, legs, lengths_m = (each[lengths_m > 0] for each in (path[:-1], legs, lengths_m))
    units = legs / lengths_m[:, None]
    along_m = np.clip(((here - starts) * units).sum(axis=1), 0, lengths_m)
    offsets = starts + along_m[:, None] * units - here
    leg = np.argmin(np.hypot(*offsets.T))
    unit, offset = units[leg], offsets[leg]
    if course is None or abs(course @ unit) < np.hypot(*course) * np.cos(np.radians(45)):
        return Steering(name, True, *_polar(offset))
    sense, done_m = np.sign(course @ unit), lengths_m[:leg].sum() + along_m[leg]
    right_m = sense * (offset[0] * unit[1] - offset[1] * unit[0])
    ahead_m = lengths_m.sum() - done_m if sense > 0 else done_m
    return Steering(name, True, *_polar(offset), float(right_m), float(ahead_m))


def _polar(offset: np.ndarray) -> tuple[float, float]:
    return float(np.hypot(*offset)), float(np.degrees(np.arctan2(*offset)) % 360)
