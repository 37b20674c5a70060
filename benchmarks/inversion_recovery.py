"""What each solver recovers of simulated layers, and what the boundary scan says of their top.

The data are computed by Harmonica. The bodies are ours; the boundaries and values are those of
Minenko and Minenko's test.
"""

import harmonica
import numpy as np

import gmfield

FIELD_DEG = (68.0, 7.0)
CELL_M, NOISE_NT = 1150.0, 0.5
BOUNDARIES_M = (-1800.0, -5000.0, -9000.0, -13000.0)
# West, east, south and north, in blocks.
BODIES = np.array([[3, 8, 4, 12], [12, 17, 11, 16]])
POINTS = (*np.reshape(np.meshgrid(*[np.arange(0, 23001.0, 500)] * 2), (2, -1)), np.zeros(47 * 47))
SOLVERS = ("first-order", "first-order-misfit", "refining", "staged", "regularised")


def anomaly(values: tuple[float, ...], shift_cells: float = 0.0, seed: int = 0) -> np.ndarray:
    plans = CELL_M * (BODIES + shift_cells)
    prisms = [
        [*plan, BOUNDARIES_M[k + 1], BOUNDARIES_M[k]] for k in range(len(values)) for plan in plans
    ]
    direction = np.array(gmfield.field_vector(1, *FIELD_DEG))
    vectors = tuple(np.outer(direction, np.repeat(values, len(plans))))
    field = direction @ harmonica.prism_magnetic(POINTS, np.array(prisms), vectors, "b")
    return field + np.random.default_rng(seed).normal(0, NOISE_NT, len(field))


def recovery(values: tuple[float, ...]) -> None:
    inside = np.zeros((20, 20), bool)
    for west, east, south, north in BODIES:
        inside[south:north, west:east] = True
    data, truth = anomaly(values), np.multiply.outer(values, inside)
    print(f"Layers of {values} A/m. Mean in the bodies by layer, rms error of all blocks (mA/m):")
    for solver in SOLVERS:
        for lower in (-np.inf, 0):
            found = gmfield.invert(
                POINTS,
                data,
                error=NOISE_NT,
                field_deg=FIELD_DEG,
                cell_m=CELL_M,
                boundaries_m=BOUNDARIES_M,
                padding=0,
                solver=solver,
                bounds=(lower, np.inf),
            )
            means = np.round(1000 * found.model.values[:, inside].mean(axis=1))
            error = 1000 * np.sqrt(np.mean((found.model.values - truth) ** 2))
            print(f"  {solver:18} J ≥ {lower:4}: {means}, {error:.0f}; misfit {found.misfit:.2f}")


def scans() -> None:
    for values in ((0.16,), (0.16, 0, 0.16)):
        for shift_cells in (0.0, 0.37):
            found = gmfield.scan_boundary(
                POINTS,
                anomaly(values, shift_cells),
                error=NOISE_NT,
                field_deg=FIELD_DEG,
                cell_m=CELL_M,
                boundaries_m=(-1500, *BOUNDARIES_M[1 : len(values) + 1]),
                heights_m=np.arange(-1000, -3001, -200),
            )
            least_m = found.heights_m[found.free.argmin()]
            print(
                f"{len(values)} layers, bodies {shift_cells} blocks out of line: top from "
                f"{found.highest_m} to {found.lowest_m}; free curve least at {least_m}; "
                f"{found.uniform}"
            )


if __name__ == "__main__":
    recovery((0.16, 0, 0.16))
    recovery((0.16, 0.16, 0.16))
    scans()
