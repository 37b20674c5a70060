"""The logger's targets, on pseudo-terminals (Linux). Name parts to run only those:

python benchmarks/logger.py [start] [load] [busy] [kills] [day]
"""

import os
import random
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import numpy as np

from firmware_io.wire import g882
from gmfield.acquire.recordings import Run
from gmfield.acquire.replay import replay_into
from gmfield.acquire.requests import PortRequest, channels_for
from gmfield.store.store import Store

sys.path.insert(0, str(Path(__file__).parent.parent))
from tests.acquire.rig import Cable, counted, counting, kill_and_check, logging

RATE_HZ, LOAD_S, DAY_H = 1000, 30, 12
# What people write first: a thread for each port, pyserial's readline, and a text file.
PEER = """
import serial, sys, threading, time
def run(name):
    with serial.Serial(name, 460800) as port, open(name + ".txt", "w") as out:
        for line in port:
            print(time.time(), line, file=out)
for name in sys.argv[1:]:
    threading.Thread(target=run, args=[name]).start()
"""
HEAVY = """
import numpy as np, gmfield
points = np.random.default_rng(0).uniform(1, 99, (3, 20_000))
while True:
    gmfield.prism_gravity(points, np.tile([0, 9, 0, 9, -9, -1.0], (2000, 1)), np.ones(2000))
"""


def cpu_s(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def children_of(pid: int) -> list[int]:
    found = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            if int(stat.read_text().rpartition(")")[2].split()[1]) == pid:
                found.append(int(stat.parent.name))
    return found


def resident_mb() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 1e6


def plugged(stack: ExitStack, folder: Path, count: int) -> tuple[list[Cable], list[object]]:
    cables = [stack.enter_context(closing(Cable(folder / f"port{i}"))) for i in range(count)]
    options = [["--port", c.link, "--instrument", "g882", "--baud", 460_800] for c in cables]
    return cables, [word for each in options for word in each]


def spawn(stack: ExitStack, program: str, *arguments: Path) -> subprocess.Popen:
    process = stack.enter_context(subprocess.Popen([sys.executable, "-c", program, *arguments]))
    stack.callback(process.kill)
    return process


def start(folder: Path) -> None:
    ours, floor, heard = [], [], []
    # An installed package is compiled. The first launch does that, and the median ignores it.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    os.environ["PYTHONPYCACHEPREFIX"] = str(folder / "compiled")
    with ExitStack() as stack:
        cables, options = plugged(stack, folder, 1)
        for i in range(7):
            with counting(cables, 100) as sent:
                began = time.monotonic()
                with logging(folder / f"{i}.gmf", *options) as process:
                    ours.append(time.monotonic() - began)
                    process.terminate()
                    process.wait()
            heard.append(sent[counted(folder / f"{i}.gmf")[0][0]] - began)
            began = time.perf_counter()
            subprocess.run([sys.executable, "-c", "import numpy, serial, typer"], check=True)
            floor.append(time.perf_counter() - began)
    del os.environ["PYTHONPYCACHEPREFIX"]
    print(f"start: the first reading kept was sent after {statistics.median(heard):.2f} s")
    ours_s, floor_s = statistics.median(ours), statistics.median(floor)
    print(
        f"ready: {ours_s:.2f} s, {ours_s / floor_s:.1f} times importing numpy, pyserial and typer"
    )


def share_of_core(pid: int, cables: list[Cable]) -> tuple[float, int]:
    before_s = cpu_s(pid)
    with counting(cables, RATE_HZ) as sent:
        time.sleep(LOAD_S)
    return (cpu_s(pid) - before_s) / LOAD_S, len(sent)


def logged_share(folder: Path, cables: list[Cable], options: list[object]) -> tuple[float, str]:
    with logging(folder / "load.gmf", *options) as process:
        time.sleep(10)  # for the QC watcher to load
        watchers = children_of(process.pid)
        before_s = sum(map(cpu_s, watchers))
        share, count = share_of_core(process.pid, cables)
        qc_share = (sum(map(cpu_s, watchers)) - before_s) / LOAD_S
        process.terminate()
        process.wait()
    lost = sum(len(np.setdiff1d(np.arange(count), got)) for got in counted(folder / "load.gmf"))
    return (
        share,
        f"{share:.1%} of a core (QC {qc_share:.1%} more), {lost} of {3 * count:,} readings lost",
    )


def load(folder: Path) -> None:
    with ExitStack() as stack:
        cables, options = plugged(stack, folder, 3)
        share, text = logged_share(folder, cables, options)
        peer = spawn(stack, PEER, *(cable.link for cable in cables))
        time.sleep(3)
        peer_share = share_of_core(peer.pid, cables)[0]
    print(f"load: {text}; {share / peer_share:.2f} of a readline loop's {peer_share:.1%}")


def busy(folder: Path) -> None:
    with ExitStack() as stack:
        jobs = [spawn(stack, HEAVY) for _ in range(os.cpu_count() or 2)]
        text = logged_share(folder, *plugged(stack, folder, 3))[1]
        assert all(job.poll() is None for job in jobs)
    print(f"busy: {text}")


def kills(folder: Path) -> None:
    chance = random.Random(1)
    # One in five comes during start-up, which includes making or recovering the file.
    moments = [(chance.uniform(0, 2 if i % 5 else 0.5), bool(i % 5)) for i in range(100)]
    with closing(Cable(folder / "port")) as cable:
        oldest_s = kill_and_check(folder / "kills.gmf", cable, moments)
    print(f"kills: 100 intact files, no duplicate, oldest reading lost {oldest_s:.2f} s")


def day(folder: Path) -> None:
    channels = channels_for([PortRequest(f"port{i}", "g882", None, 460_800) for i in range(3)], {})
    piece, memory_mb = b"".join(g882.encode(50_000 + i) for i in range(RATE_HZ // 10)), []

    def arrivals():
        for tenth in range(1, DAY_H * 36_000 + 1):
            yield from ((tenth * 10**8, channel, piece) for channel in channels)
            if tenth % 36_000 == 0:
                memory_mb.append(round(resident_mb()))

    began_s = time.process_time()
    with Store.open(folder / "day.gmf", create=True) as store:
        replay_into(store, Run(channels, time.time_ns(), arrivals()), 0, threading.Event())
        rows = sum(series.row_count for series in store.series.all())
    size_gb, took_s = (folder / "day.gmf").stat().st_size / 1e9, time.process_time() - began_s
    print(f"day: {rows:,} readings, {size_gb:.1f} GB, {took_s:.0f} s; MB each hour: {memory_mb}")


if __name__ == "__main__":
    for part in (start, load, busy, kills, day):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            with tempfile.TemporaryDirectory() as scratch:
                part(Path(scratch))
