"""A constructed walk over one buried dipole, whose field is written out here in closed form."""

import numpy as np

from tests.surveys import add_series, at

EASTING_M, NORTHING_M, DEPTH_M = 26.0, 14.0, 5.0
LINES, PER_LINE = 21, 121


def walk(lines=LINES):
    """Lines run north, 2 m apart, on a local grid. The field and the dipole are vertical."""
    east = np.repeat(2.0 * np.arange(lines), PER_LINE)
    north = np.tile(np.linspace(-10, 50, PER_LINE), lines)
    off_squared = (east - EASTING_M) ** 2 + (north - NORTHING_M) ** 2
    anomaly = 12_500 * (2 * DEPTH_M**2 - off_squared) / (off_squared + DEPTH_M**2) ** 2.5
    noise = np.random.default_rng(1).normal(0, 0.2, len(east))
    return {
        "time": at(np.arange(len(east))),
        "line": np.repeat([f"L{line}" for line in range(lines)], PER_LINE),
        "easting_m": east,
        "northing_m": north,
        "field_nt": 50_000 + anomaly + noise,
    }


def add_base(store, seconds=LINES * PER_LINE):
    elapsed = np.arange(-3, seconds + 3, 3)
    field_nt = 49_900 + np.sin(elapsed / 500)
    add_series(store, "magnetic", "base", time=at(elapsed), field_nt=field_nt)
