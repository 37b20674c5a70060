"""The blind test of depths: python -m benchmarks.depth_blind [PROFILES] [MAPS], for each scenario.

Harmonica's Euler needs a grid, so it stands beside the maps. It gets each simple body's true
structural index, and a window three depths to each side of the true place.
"""

import sys
import warnings

import harmonica
import numpy as np
import xarray as xr

import gmfield
from benchmarks.depth_cases import SCENARIOS, make_case

INDEX = {
    "magnetic": {"sphere": 3, "cylinder": 2, "pipe": 2, "thin sheet": 1},
    "gravity": {"sphere": 2, "cylinder": 1, "pipe": 1},
}


def euler_error(case):
    east, north = case.easting.reshape(41, 41), case.northing.reshape(41, 41)
    grid = xr.DataArray(case.values.reshape(41, 41), {"northing": north[:, 0], "easting": east[0]})
    padded = grid.pad(northing=20, easting=20, mode="edge").assign_coords(
        {
            name: float(axis[0]) + float(axis[1] - axis[0]) * np.arange(-20, 61)
            for name, axis in grid.coords.items()
        }
    )
    slopes = [harmonica.derivative_easting(grid), harmonica.derivative_northing(grid)]
    slopes.append(harmonica.derivative_upward(padded)[20:-20, 20:-20])
    near = np.maximum(np.abs(east - 500), np.abs(north)) < 3 * case.depth_unit
    euler = harmonica.EulerDeconvolution(INDEX[case.kind][case.shape])
    euler.fit(
        (east[near], north[near], 0 * east[near]), tuple(a.values[near] for a in (grid, *slopes))
    )
    return abs(-euler.location_[2] / case.depth_unit - 1)


def run(scenario, count, on_map):
    rows, beside = [], []
    for seed in range(count):
        case = make_case(scenario, seed, on_map)
        if on_map:
            found = gmfield.estimate_map_depth(case.easting, case.northing, case.values, case.kind)
        else:
            found = gmfield.estimate_depth(case.easting, case.values, case.kind)
        if found.depth_m is None:
            # No answer counts as a miss.
            rows.append((np.inf, False, np.inf, False))
            continue
        truth, low, high = case.truth[found.depth_to], found.depth_low_m, found.depth_high_m
        error = abs(found.depth_m / truth - 1)
        rows.append((error, low <= truth <= high, high / low, found.shape == case.shape))
        if on_map and case.shape in INDEX[case.kind]:
            beside.append((error, euler_error(case)))
    errors, inside, ratios, named = np.array(rows).T
    print(
        f"{scenario:17} error {np.median(errors):5.1%}, inside {inside.mean():5.1%}, "
        f"high/low {np.median(ratios):.2f}, shape {named.mean():4.0%}, "
        f"no estimate {np.isinf(errors).mean():4.1%}",
        "; with an index: {:.1%}, Euler {:.1%}".format(*np.median(beside, axis=0))
        if beside
        else "",
        sep="",
        flush=True,
    )


def main() -> None:
    warnings.simplefilter("ignore", FutureWarning)  # from the FFT library under Harmonica
    counts = [*map(int, sys.argv[1:])] or [500, 100]
    for count, on_map in zip(counts, (False, True), strict=False):
        print(f"{count} {'maps' if on_map else 'profiles'} for each scenario")
        for scenario in SCENARIOS if count else ():
            run(scenario, count, on_map)


if __name__ == "__main__":
    main()
