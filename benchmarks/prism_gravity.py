"""g_z of 4,000 scattered prisms at 2,000 points, beside Harmonica. Both use every core."""

import timeit

import harmonica
import numpy as np

import gmfield


def main() -> None:
    random = np.random.default_rng(0)
    low = random.uniform([-5000, -5000, -2000], [5000, 5000, -500], (4000, 3))
    prisms = np.stack([low, low + random.uniform(50, 400, low.shape)], axis=2).reshape(-1, 6)
    density = random.uniform(-500, 500, len(prisms))
    points = tuple(random.uniform([-5000, -5000, 0], [5000, 5000, 100], (2000, 3)).T.copy())
    results, seconds = [], []
    for library in (harmonica, gmfield):
        run = library.prism_gravity
        results.append(run(points, prisms, density, field="g_z"))  # also warms up numba
        timer = timeit.Timer(lambda run=run: run(points, prisms, density, field="g_z"))
        seconds.append(min(timer.repeat(repeat=5, number=1)))
        print(f"{library.__name__:10} {2000 * 4000 / seconds[-1] / 1e6:6.1f} million pairs/s")
    difference = np.abs(results[0] - results[1]).max() / np.abs(results[0]).max()
    print(f"{seconds[0] / seconds[1]:.1f} times Harmonica; differs by {difference:.0e} of the peak")


if __name__ == "__main__":
    main()
