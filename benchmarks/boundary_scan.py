"""How often the scan's range holds the true top of the three-layer test, and how wide it is.

The arguments are the first seed and the number of cases. Each seed draws the noise, a first guess
at the top and, unless it is a multiple of four, how far each body is out of line with the blocks.
"""

import sys
import time

import numpy as np

from benchmarks.three_layers import BODIES, BOUNDARIES_M, anomaly, scan_top

TOP_M = BOUNDARIES_M[0]


def case(seed: int) -> list[float]:
    random = np.random.default_rng([seed, 1])
    shifts = random.uniform(-0.5, 0.5, (2, 2)).repeat(2, axis=1) * bool(seed % 4)
    data, guess_m = anomaly(BODIES + shifts, seed=seed), TOP_M * random.uniform(0.7, 1.4)
    start = time.perf_counter()
    scan = scan_top(data, guess_m)
    seconds = time.perf_counter() - start
    print(f"seed {seed}: {scan.depth_range()}; uniform {scan.uniform_range()}", *scan.warnings)
    found = scan.uniform
    heights = [scan.highest_m, scan.lowest_m, found.highest_m, found.lowest_m, found.top_m]
    return [*np.array([*heights, scan.heights_m[scan.free.argmin()]], float), seconds]


def summarise(name: str, highest_m: np.ndarray, lowest_m: np.ndarray) -> None:
    holds = (highest_m >= TOP_M) & (lowest_m <= TOP_M)
    print(
        f"{name}: closed and holds the top in {holds.sum()} of {len(holds)}; median "
        f"{-np.nanmedian(highest_m):.0f} to {-np.nanmedian(lowest_m):.0f} m"
    )


def other_bodies(seed: int) -> None:
    """Where the least depth's assumption is false."""
    graded = (np.linspace(0.08, 0.24, 8), np.linspace(TOP_M, -5000, 9))
    cases = {"One layer, from 80 mA/m at its top to 240": (BODIES, *graded)}
    for across, along in ((3, 3), (3, 4), (2, 5), (1.5, 4)):
        north = np.linspace(-along, along, 33)
        half = across * np.sqrt(1 - (np.convolve(north, [0.5, 0.5], "valid") / along) ** 2)
        slices = np.c_[-half, half, north[:-1], north[1:]] + 10
        cases[f"An oval of {2 * across:g} by {2 * along:g} blocks"] = (slices,)
    for name, source in cases.items():
        scan = scan_top(anomaly(*source, seed=seed), -1500, heights_m=(-1200, -1600, -2000))
        print(f"{name}: least depth {scan.highest_m and round(-scan.highest_m)}")


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:] or (200, 12))
    columns = np.transpose([case(seed) for seed in range(first, first + count)])
    summarise("The range", *columns[:2])
    summarise("Uniform bodies", *columns[2:4])
    print(f"Their estimate: {-columns[4].mean():.0f} ± {columns[4].std():.0f} m")
    print(f"The free curve is least at {-columns[5].max():.0f} to {-columns[5].min():.0f} m")
    print(f"{np.median(columns[6]):.1f} s a scan")
    other_bodies(first)
