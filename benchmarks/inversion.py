"""Raglan beside SimPEG (pip install simpeg), and 100,000 blocks under 10,000 simulated points.

Given the name of a PNG file, it draws the Raglan models beside the published one.
"""

import contextlib
import io
import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import gmfield

RAGLAN = Path(__file__).parents[2] / "shared/fieldfiles/surveys/raglan"
# With no padding and no background, positive blocks on the published mesh get no nearer than 2.8.
MISFIT = 3.5
LAYERS_M = tuple(-100.0 * np.arange(11))


def large() -> None:
    random = np.random.default_rng(0)
    east, north = random.uniform(0, 10_000, (2, 10_000))
    points = (east, north, 90 + 30 * np.sin(east / 700) * np.cos(north / 900))
    low = random.uniform([500, 500, -900], [8500, 8500, -450], (25, 3))
    prisms = np.stack([low, low + random.uniform(150, [900, 900, 400], (25, 3))], 2).reshape(-1, 6)
    along = np.array(gmfield.field_vector(1, -53, 7))
    data = along @ gmfield.prism_magnetic(points, prisms, 2 * along) + random.normal(0, 2, 10_000)
    mesh = gmfield.Mesh(0, 0, 100, 100, 100, LAYERS_M)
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


def published_model() -> np.ndarray:
    """Layers from the top, rows from the south."""
    return np.loadtxt(RAGLAN / "maginv3d.sus").reshape(40, 40, 10).transpose(2, 0, 1)


def report(name: str, seconds: float, misfit: float, model: np.ndarray) -> None:
    likeness = np.corrcoef(model.ravel(), published_model().ravel())[0, 1]
    print(f"{name}: {seconds:.2f} s, misfit {misfit:.2f}, correlation {likeness:.2f}")


def raglan_by_command() -> np.ndarray:
    """From the file to a UBC model, which discretize reads and averages to the published cells."""
    import discretize

    layers = ",".join(f"{height_m:g}" for height_m in LAYERS_M)
    with tempfile.TemporaryDirectory() as folder:
        out, start = Path(folder) / "model.sus", time.perf_counter()
        command = [sys.executable, "-m", "gmfield", "invert", RAGLAN / "obs.mag", out, "--json"]
        flags = ["--lower=0", "--cell=50", f"--boundaries={layers}"]
        found = json.loads(subprocess.check_output(command + flags))
        seconds, mesh = (
            time.perf_counter() - start,
            discretize.TensorMesh.read_UBC(f"{folder}/model.msh"),
        )
        model = mesh.read_model_UBC(str(out))
    theirs = discretize.TensorMesh.read_UBC(str(RAGLAN / "mesh.msh"))
    averaged = discretize.utils.volume_average(mesh, theirs, model).reshape(10, 40, 40)[::-1]
    report("gmfield invert, 50 m blocks, with start-up", seconds, found["misfit"], averaged)
    print(f"  the worst reading is {found['largest_misfit']:.0f} errors out")
    return averaged


def raglan_beside_simpeg() -> np.ndarray:
    *axes, data, error = np.loadtxt(RAGLAN / "obs.mag", skiprows=3).T
    points = np.array(axes)
    with_simpeg(points[:, :20].copy(), data[:20], error[:20], 1)  # warms up numba
    start = time.perf_counter()
    model, reached = with_simpeg(points, data, MISFIT * error, 30)
    slow, reached, start = time.perf_counter() - start, MISFIT * reached, time.perf_counter()
    found = gmfield.invert(
        points,
        data,
        error=reached * error,
        mesh=gmfield.Mesh(500, 39000, 100, 40, 40, LAYERS_M),
        background=0,
        field_deg=(83, -32),
        bounds=(0, np.inf),
    )
    fast = time.perf_counter() - start
    report("SimPEG, published mesh", slow, reached, model)
    report("gmfield, published mesh", fast, reached * found.misfit, found.model.values)
    print(f"{slow / fast:.0f} times SimPEG")
    return found.model.values * 400 * np.pi / 60_000


def draw(models: dict[str, np.ndarray], path: str) -> None:
    figure = Figure(figsize=(16, 3.2 * len(models)), layout="constrained")
    style = {"cmap": "magma_r", "vmin": 0, "vmax": 0.2}
    rows = figure.subplots(len(models), 5)
    for row, (name, model) in zip(rows, models.items(), strict=True):
        for axes, layer in zip(row, (0, 2, 5, 8), strict=False):
            image = axes.imshow(model[layer], origin="lower", extent=(0.5, 4.5, 39, 43), **style)
            axes.set_title(f"{name}, {100 * layer} to {100 * layer + 100} m", size=10)
        row[4].imshow(model[:, :, 28], extent=(39, 43, -1, 0), aspect=2, **style)
        row[4].set_title("Section at easting 3.35 km", size=10)
    figure.colorbar(image, ax=rows, label="Susceptibility (SI)", extend="max")
    figure.savefig(path)


if __name__ == "__main__":
    large()
    if not RAGLAN.is_dir():
        print(f"Raglan skipped: there is no {RAGLAN}.")
        sys.exit()
    ours = {"50 m blocks": raglan_by_command(), "Published mesh": raglan_beside_simpeg()}
    if len(sys.argv) > 1:
        draw({"Published": published_model()} | ours, sys.argv[1])
