"""A simulated gravity survey, as the files a crew would bring.

The last loop has a tare, and too few stations are repeated.
"""

from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from gmfield.demo import site
from gmfield.gravity.anomalies import normal_gravity_mgal
from gmfield.gravity.tide import tide_correction_mgal

_SIDE = 13
_STATION_SPACING_M = 10.0
_READING_EVERY = timedelta(minutes=3)
_DRIFT_MGAL_PER_READING = 0.0005
_TARE_MGAL = 0.15
_HEADER = """/\tCG-5 SURVEY
/\tSurvey name:\tsimulated
/\tInstrument S/N:\t0
/\tGMT DIFF.:\t0.0
/\tTide Correction:\tNO
/---LINE---STATION---ALT.---GRAV.---SD.--TILTX--TILTY-TEMP---TIDE---DUR-REJ---TIME---DEC.TIME+DATE--TERRAIN---DATE
"""


def write_gravity_files(folder: Path, end: datetime) -> list[Path]:
    """A CG-5 dump that ends at this time (UTC), and its stations' positions."""
    east_m, north_m = _STATION_SPACING_M * np.array(np.divmod(np.arange(_SIDE**2), _SIDE))
    longitude, latitude = site.degrees(east_m, north_m)
    gravity_mgal = site.cavity_mgal(east_m, north_m) + normal_gravity_mgal(latitude) - 977_000
    # Station 0 is the base. The last loop only repeats one station, so its tare spoils little.
    loops = [*np.array_split(np.arange(1, _SIDE**2), 4), np.array([1])]
    visits = np.concatenate([[0], *(np.append(loop, 0) for loop in loops)])
    times = [end.replace(tzinfo=None) - back * _READING_EVERY for back in range(len(visits), 0, -1)]
    tide_mgal = tide_correction_mgal(longitude[0], latitude[0], site.GROUND_M, np.array(times))
    readings = gravity_mgal[visits] - tide_mgal + _DRIFT_MGAL_PER_READING * np.arange(len(visits))
    readings += np.random.default_rng(5).normal(0, 0.002, len(visits))
    readings[-1] += _TARE_MGAL
    dump = [
        f"0 {station} 0.0 {value:.3f} 0.010 0.0 0.0 0.00 {tide:.3f} 60 0 "
        f"{time:%H:%M:%S} 0.0 0.0 {time:%Y/%m/%d}\n"
        for station, value, tide, time in zip(visits, readings, tide_mgal, times, strict=True)
    ]
    positions = [
        f"{i},{longitude[i]:.8f},{latitude[i]:.8f},{site.GROUND_M}\n" for i in range(_SIDE**2)
    ]
    contents = {
        folder / "simulated-cg5.txt": [_HEADER, *dump],
        folder / "simulated-positions.csv": ["station,longitude,latitude,height_m\n", *positions],
    }
    for path, lines in contents.items():
        path.write_text("".join(lines), encoding="ascii")
    return list(contents)
