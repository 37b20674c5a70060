"""Raglan beside SimPEG (pip install simpeg), and 100,000 blocks under 10,000 simulated points."""

import contextlib
import io
import resource
import sys
import time
from pathlib import Path

import numpy as np

import gmfield

RAGLAN = Path(__file__).parents[2] / "shared/fieldfiles/surveys/raglan"
# With no padding and no background, positive blocks on the published mesh get no nearer than 2.8.
MISFIT = 3.5


def large() -> None:
    random = np.random.default_rng(0)
    east, north = random.uniform(0, 10_000, (2, 10_000))
    points = (east, north, 90 + 30 * np.sin(east / 700) * np.cos(north / 900))
    low = random.uniform([500, 500, -900], [8500, 8500, -450], (25, 3))
    prisms = np.stack([low, low + random.uniform(150, [900, 900, 400], (25, 3))], 2).reshape(-1, 6)
    along = np.array(gmfield.field_vector(1, -53, 7))
    data = along @ gmfield.prism_magnetic(points, prisms, 2 * along) + random.normal(0, 2, 10_000)
    mesh = gmfield.Mesh(0, 0, 100, 100, 100, tuple(-100.0 * np.arange(11)))
    start = time.perf_counter()
    found = gmfield.invert(points, data, error=2, field_deg=(-53, 7), mesh=mesh, bounds=(0, np.inf))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(
        f"100,000 blocks: {time.perf_counter() - start:.1f} s, misfit {found.misfit:.2f}, "
        f"{peak / (1e9 if sys.platform == 'darwin' else 1e6):.2f} GB in all "
        f"(estimated {found.memory_gb:.2f} for the arrays)"
    )


def with_simpeg(
    points: np.ndarray, values: np.ndarray, error: np.ndarray, iterations: int
) -> tuple[np.ndarray, float]:
    """As in its tutorials, with the matrix in memory. Returns the model and its misfit."""
    import discretize
    import simpeg
    from simpeg.potential_fields import magnetics

    mesh = discretize.TensorMesh([[(100, 40)], [(100, 40)], [(100, 10)]], (500, 39000, -1000))
    field = magnetics.UniformBackgroundField([magnetics.Point(points.T, "tmi")], 60_000, 83, -32)
    survey, identity = magnetics.Survey(field), simpeg.maps.IdentityMap(nP=mesh.n_cells)
    simulation = magnetics.Simulation3DIntegral(
        mesh, survey=survey, chiMap=identity, engine="choclo"
    )
    misfit = simpeg.data_misfit.L2DataMisfit(
        simpeg.Data(survey, values, standard_deviation=error), simulation
    )
    weights = {"depth": simpeg.utils.depth_weighting(mesh, 40.0, exponent=3) ** 2}
    size = simpeg.regularization.WeightedLeastSquares(
        mesh, weights=weights, reference_model=np.zeros(mesh.n_cells)
    )
    optimiser = simpeg.optimization.ProjectedGNCG(
        maxIter=iterations, lower=0, cg_maxiter=20, cg_rtol=1e-3
    )
    steps = [
        simpeg.directives.UpdatePreconditioner(),
        simpeg.directives.BetaEstimate_ByEig(beta0_ratio=10, random_seed=0),
        simpeg.directives.BetaSchedule(coolingFactor=5, coolingRate=1),
        simpeg.directives.TargetMisfit(),
    ]
    problem = simpeg.inverse_problem.BaseInvProblem(misfit, size, optimiser)
    with contextlib.redirect_stdout(io.StringIO()):
        model = simpeg.inversion.BaseInversion(problem, steps).run(np.full(mesh.n_cells, 1e-4))
    return model.reshape(10, 40, 40)[::-1], float(np.sqrt(misfit(model) / len(values)))


def raglan() -> None:
    table = np.loadtxt(RAGLAN / "obs.mag", skiprows=3).T
    points, data, error = table[:3], table[3], table[4]
    published = np.loadtxt(RAGLAN / "maginv3d.sus").reshape(40, 40, 10).transpose(2, 0, 1)
    layers, options = tuple(-100.0 * np.arange(11)), {"field_deg": (83, -32), "bounds": (0, np.inf)}

    def report(name: str, seconds: float, misfit: float, model: np.ndarray) -> None:
        likeness = np.corrcoef(model.ravel(), published.ravel())[0, 1]
        print(f"{name}: {seconds:.2f} s, misfit {misfit:.2f}, correlation {likeness:.2f}")

    start = time.perf_counter()
    fine = gmfield.invert(
        points, data, error=error, mesh=gmfield.Mesh(400, 38900, 50, 84, 84, layers), **options
    )
    averaged = fine.model.values[:, 2:-2, 2:-2].reshape(10, 40, 2, 40, 2).mean(axis=(2, 4))
    report("gmfield, 50 m blocks", time.perf_counter() - start, fine.misfit, averaged)
    with_simpeg(points[:, :20].copy(), data[:20], error[:20], 1)  # warms up numba
    start = time.perf_counter()
    model, reached = with_simpeg(points, data, MISFIT * error, 30)
    slow, reached, start = time.perf_counter() - start, MISFIT * reached, time.perf_counter()
    mesh = gmfield.Mesh(500, 39000, 100, 40, 40, layers)
    found = gmfield.invert(points, data, error=reached * error, mesh=mesh, background=0, **options)
    fast = time.perf_counter() - start
    report("SimPEG, published mesh", slow, reached, model)
    report("gmfield, published mesh", fast, reached * found.misfit, found.model.values)
    print(f"{slow / fast:.0f} times SimPEG")


if __name__ == "__main__":
    large()
    if RAGLAN.is_dir():
        raglan()
    else:
        print(f"Raglan skipped: there is no {RAGLAN}.")
