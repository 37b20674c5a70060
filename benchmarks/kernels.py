"""Prisms beside Harmonica and IGRF beside ppigrf. Harmonica and gmfield both use every core."""

import os
import subprocess
import sys
import timeit
from collections.abc import Callable
from datetime import datetime
from functools import partial

import numpy as np

import gmfield


def seconds(run: Callable[[], object], repeat: int = 7) -> float:
    return min(timeit.repeat(run, repeat=repeat, number=1))


def jobs(library: object, points: int, prisms: int) -> dict[str, Callable[[], object]]:
    random = np.random.default_rng(0)
    low = random.uniform([-5000, -5000, -2000], [5000, 5000, -500], (prisms, 3))
    bounds = np.stack([low, low + random.uniform(50, 400, low.shape)], axis=2).reshape(-1, 6)
    strengths = tuple(random.uniform(-500, 500, (3, prisms)))
    places = tuple(random.uniform([-5000, -5000, 0], [5000, 5000, 100], (points, 3)).T.copy())
    return {
        "g_z": partial(library.prism_gravity, places, bounds, strengths[0], "g_z"),
        "magnetic": partial(library.prism_magnetic, places, bounds, strengths, "b"),
    }


def beside_harmonica() -> None:
    import harmonica

    theirs = jobs(harmonica, 2000, 4000)
    for name, ours in jobs(gmfield, 2000, 4000).items():
        expected = np.array(theirs[name]())  # also warms up numba
        difference = np.abs(ours() - expected).max() / np.abs(expected).max()
        fast, slow = seconds(ours), seconds(theirs[name], 2)
        print(
            f"{name}: {8 / fast:.1f} against {8 / slow:.2f} million pairs/s, "
            f"{slow / fast:.1f} times Harmonica; differs by {difference:.0e} of the peak"
        )


def beside_ppigrf() -> None:
    import ppigrf

    random, date = np.random.default_rng(0), datetime(2025, 1, 1)
    longitude, latitude, km = random.uniform([-180, -89, 0], [180, 89, 5], (100_000, 3)).T.copy()
    times = np.datetime64(date, "ms") + np.arange(100_000)
    ours = partial(gmfield.igrf, longitude, latitude, 1000 * km, times)
    theirs = partial(ppigrf.igrf, longitude, latitude, km, date)
    difference = np.abs(np.squeeze(theirs()) - ours()).max()
    fast, slow = seconds(ours), seconds(theirs, 1)
    print(
        f"IGRF: {1e5 / fast:,.0f} against {1e5 / slow:,.0f} points/s, "
        f"{slow / fast:.0f} times ppigrf; differs by {difference:.0e} nT"
    )


def shapes() -> None:
    for few in (2, 16, 100):
        many = 2_000_000 // few
        wide, tall = jobs(gmfield, few, many), jobs(gmfield, many, few)
        for name in wide:
            print(
                f"{name}, {few} by {many}: {2 / seconds(wide[name]):.1f} million pairs/s with "
                f"few points, {2 / seconds(tall[name]):.1f} with few prisms"
            )


def threads() -> None:
    command = [sys.executable, __file__, "--alone"]
    one, two = (
        np.array(
            subprocess.check_output(command, env=os.environ | {"RAYON_NUM_THREADS": n}).split(),
            float,
        )
        for n in "12"
    )
    for name, slow, fast in zip(("g_z", "magnetic"), one, two, strict=True):
        print(f"{name}: two threads are {slow / fast:.2f} times one")


if __name__ == "__main__":
    if "--alone" in sys.argv:
        print(*map(seconds, jobs(gmfield, 2000, 4000).values()))
    else:
        beside_harmonica()
        beside_ppigrf()
        shapes()
        threads()
