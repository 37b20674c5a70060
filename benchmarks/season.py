"""A simulated season through each command, with its time and peak memory. Argument: days."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

DAYS = int(sys.argv[1]) if len(sys.argv) > 1 else 20
# Each day is 20 lines of 5 km, flown at 10 m/s and read at 50 Hz: 500,000 readings.
LINES, IN_LINE, RATE_HZ = 20, 25_000, 50


def write_day(folder: Path, day: int) -> list[Path]:
    line, place = np.divmod(np.arange(LINES * IN_LINE), IN_LINE)
    line += day * LINES
    seconds = (line % LINES) * (IN_LINE / RATE_HZ + 30) + place / RATE_HZ
    north_m, east_m = np.where(line % 2, IN_LINE - place, place) * 10 / RATE_HZ, line * 20.0
    field_nt = (
        52_000 + 80 * np.sin(east_m / 300) * np.cos(north_m / 400) + 5 * np.sin(seconds / 900)
    )
    start = np.datetime64("2024-03-01T01:00") + np.timedelta64(day, "D")
    stamps = (start + (1000 * seconds).astype("timedelta64[ms]")).astype(str)
    columns = (stamps, line, 140 + east_m / 103_000, -22 + north_m / 110_700, field_nt)
    layout = "{},{},{:.8f},{:.8f},300,{:.3f}\n".format
    rows = map(layout, *(column.tolist() for column in columns))
    rover, base = folder / f"rover{day}.csv", folder / f"base{day}.csv"
    rover.write_text("time_utc,line,lon,lat,height,nT\n" + "".join(rows))
    rows = (
        f"{start + np.timedelta64(s, 's')},{51_000 + 5 * np.sin(s / 900):.3f}\n"
        for s in range(-60, 11_000)
    )
    base.write_text("time_utc,nT\n" + "".join(rows))
    return [rover, base]


def run(*arguments: object) -> tuple[float, float]:
    start = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, "-m", "gmfield", *map(str, arguments)], stdout=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    assert os.waitstatus_to_exitcode(status) in (0, 1), arguments
    return time.perf_counter() - start, usage.ru_maxrss / 1024


with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    survey = folder / "season.gmf"
    days = [run("import", survey, *write_day(folder, day)) for day in range(DAYS)]
    print(f"import: first day {days[0][0]:.1f} s, last {days[-1][0]:.1f} s, {days[-1][1]:.0f} MB")
    for command, *rest in (
        ["process"],
        ["qc"],
        ["grid", folder / "map.tif"],
        ["export", folder / "all.csv"],
    ):
        print("{}: {:.0f} s, {:.0f} MB".format(command, *run(command, survey, *rest)), flush=True)
