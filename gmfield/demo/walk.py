"""A simulated magnetic survey, as the bytes its instruments send, with three planted faults."""

from collections.abc import Iterator
from datetime import datetime, timedelta

import numpy as np

from firmware_io.wire import g882, nmea
from gmfield.demo import site

_LINES, _LINE_M, _LINE_SPACING_M = 31, 120.0, 4.0
LINE_S = 60
_RATE_HZ = 10
_SPIKE_S = 250.3
_LOST_FIX_S = range(545, 560)
_BASE_SPIKE_S = 700


def transmissions(start: datetime) -> Iterator[tuple[float, str, bytes]]:
    """Seconds from the start, the sender (gnss, base or rover), and what it sends."""
    seconds = np.arange(_LINES * LINE_S * _RATE_HZ + 1) / _RATE_HZ
    line = np.minimum(seconds // LINE_S, _LINES - 1)
    along = seconds / LINE_S - line
    # Each line begins with a two-second sidestep from the end of the last.
    east_m = _LINE_SPACING_M * np.maximum(line - 1 + np.minimum(along * LINE_S / 2, 1), 0)
    north_m = _LINE_M * np.where(line % 2, 1 - along, along)
    longitude, latitude = site.degrees(east_m, north_m)
    noise_nt = np.random.default_rng(2).normal(0, 0.15, (2, len(seconds)))
    variation_nt = 12 * np.sin(seconds / 400) + 1.5 * np.sin(seconds / 37)
    rover_nt = site.total_field_nt(east_m, north_m, start) + variation_nt + noise_nt[0]
    rover_nt[round(_SPIKE_S * _RATE_HZ)] += 180
    base_nt = 49_300 + variation_nt + noise_nt[1]
    base_nt[_BASE_SPIKE_S * _RATE_HZ] -= 60
    for i, second in enumerate(seconds.tolist()):
        if i % _RATE_HZ == 0:
            place = (
                longitude[i].item(),
                latitude[i].item(),
                site.GROUND_M + site.SENSOR_ABOVE_GROUND_M,
            )
            lost = int(second) in _LOST_FIX_S
            yield (
                second,
                "gnss",
                nmea.encode(start + timedelta(seconds=second), None if lost else place),
            )
            yield second, "base", g882.encode(base_nt[i])
        yield second, "rover", g882.encode(rover_nt[i])
