import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import gmfield as gm

FIELD = (-53.0, 20.0)
ALONG = np.array(gm.field_vector(1, *FIELD))
RANDOM = np.random.default_rng(5)
EAST, NORTH = RANDOM.uniform([[0], [0]], [[2000], [1500]], (2, 500))
POINTS = np.array([EAST, NORTH, 60 + 25 * np.sin(EAST / 300)])
BODY = [1130, 1490, 420, 670, -400, -150]
MESH = gm.Mesh(0, 0, 100, 20, 15, (0, -150, -275, -400, -600))


def delta_t(points, prisms, values):
    return ALONG @ np.array(gm.prism_magnetic(points, prisms, np.outer(ALONG, values)))


DATA = delta_t(POINTS, BODY, 2) + 300 + RANDOM.normal(0, 1, 500)


def invert(**options):
    return gm.invert(POINTS, DATA, **{"error": 1, "field_deg": FIELD, "mesh": MESH} | options)


def centroid(found):
    mass = found.model.fillna(0) * (found.model.top_m - found.model.bottom_m)
    return [float((mass * mass[name]).sum() / mass.sum()) for name in mass.dims[::-1]]


def test_regularised_stops_at_the_noise_and_finds_the_body():
    found = invert(bounds=(0, np.inf))
    assert found.misfit == pytest.approx(1, abs=0.03) and found.warnings == []
    assert found.background == pytest.approx(300, abs=1.5)
    assert all(
        low < x < high
        for x, (low, high) in zip(centroid(found), np.reshape(BODY, (3, 2)), strict=True)
    )


def test_gravity_under_rough_ground_predicts_what_its_blocks_give():
    axes = {"northing": np.arange(-300, 1900, 50.0), "easting": np.arange(-300, 2400, 50.0)}
    ground = xr.DataArray(np.tile(150 * np.sin(axes["easting"] / 300), (44, 1)), axes)
    points = np.array([EAST, NORTH, 150 * np.sin(EAST / 300)])
    data = gm.prism_gravity(points, [*BODY[:4], -500, -250], -400)
    found = gm.invert(
        points, data, "gravity", error=0.005, ground=ground, cell_m=100, bounds=(-500, 0)
    )
    blocks = found.mesh.blocks(*np.indices(found.mesh.shape))
    exact = gm.prism_gravity(points, blocks, found.model.fillna(0)) + found.background
    assert_allclose(found.predicted, exact, atol=2e-4 * np.ptp(data))
    assert found.misfit < 1.05 and found.model.min() >= -500 and found.model.max() <= 0
    assert found.model.isnull().any()
    east, north, _ = centroid(found)
    assert BODY[0] < east < BODY[1] and BODY[2] < north < BODY[3]


@pytest.mark.parametrize("solver", ["first-order", "first-order-misfit", "refining", "staged"])
def test_layered_solvers_recover_one_layer_with_true_boundaries(solver):
    mesh = gm.Mesh(0, 0, 250, 8, 6, (-150, -400))
    truth = np.random.default_rng(1).uniform(0, 2, mesh.shape)
    data = delta_t(POINTS, mesh.blocks(*np.indices(mesh.shape)), truth) - 70
    found = gm.invert(
        POINTS, data, error=1, field_deg=FIELD, mesh=mesh, solver=solver, bounds=(0, 2)
    )
    assert_allclose(found.model, truth, atol=0.03)
    assert found.background == pytest.approx(-70, abs=0.5)


def test_stages_move_magnetisation_down_a_tall_body():
    mesh = gm.Mesh(0, 0, 250, 8, 6, (-100, -300, -500, -700))
    data = delta_t(POINTS, [1000, 1500, 250, 750, -700, -100], 1)
    plain, staged = (
        gm.invert(POINTS, data, error=1, field_deg=FIELD, mesh=mesh, solver=solver, iterations=25)
        .model[2, 1:3, 4:6]
        .mean()
        for solver in ("refining", "staged")
    )
    assert abs(staged - 1) < 0.6 * abs(plain - 1)


def test_cancel_and_ctrl_c_keep_the_best_model_so_far():
    seen = []
    stopped = invert(progress=seen.append, cancel=lambda: len(seen) == 4)
    assert stopped.cancelled and stopped.iterations == 4 and seen == sorted(seen)
    assert 1 < stopped.misfit < DATA.std()

    def press(_):
        raise KeyboardInterrupt

    assert "best model so far" in invert(progress=press).warnings[0]


def test_noise_alone_gives_an_empty_model_and_a_poor_fit_is_said():
    quiet = invert(error=1000)
    assert not quiet.model.any() and "empty" in quiet.warnings[0]
    assert "times the error" in invert(bounds=(0, 0.01)).warnings[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"field_deg": None}, "inclination and declination"),
        ({"field_deg": (120, 0)}, "within ±90"),
        ({"error": 0}, "above 0"),
        ({"error": [1, 2]}, "shapes do not match"),
        ({"bounds": (1, 0)}, "bounds"),
        ({"solver": "magic"}, "expected one of"),
        ({"mesh": None, "boundaries_m": (100, 500)}, "Heights are upward"),
        ({"mesh": None, "boundaries_m": (50, 0)}, "not under the lowest sensor"),
        ({"mesh": None, "cell_m": 0.01}, "GB"),
        ({"mesh": gm.Mesh(5000, 0, 100, 3, 3, (0, -9))}, "No point is over"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(gm.InputError, match=message):
        invert(**options)


@pytest.mark.parametrize(
    ("move", "boundaries", "heights", "truth"),
    [
        ("top", (-100, -400), (-50, -120, -190, -260, -330), -150),
        ("bottom", (-150, -300), (-250, -450, -800, -1500), -400),
        ("layer", (-100, -350), (-50, -120, -190, -260, -330), -150),
    ],
)
def test_scan_brackets_the_boundary_of_a_body_out_of_line_with_the_blocks(
    move, boundaries, heights, truth
):
    scan = gm.scan_boundary(
        POINTS,
        DATA,
        boundaries_m=boundaries,
        move=move,
        heights_m=heights,
        error=1,
        field_deg=FIELD,
        cell_m=150,
    )
    assert scan.lowest_m < truth < scan.highest_m
    assert scan.bounded[-1] > scan.allowed_misfit > scan.bounded[1]
    assert scan.uniform.boundary(move)[0] == pytest.approx(truth, abs=15)


@pytest.fixture
def table(tmp_path):
    columns = dict(zip(("easting_m", "northing_m", "height_m"), POINTS, strict=True))
    pd.DataFrame(columns | {"anomaly_nt": DATA}).to_csv(tmp_path / "map.csv", index=False)
    return tmp_path / "map.csv"


FLAGS = ("--inclination", -53, "--declination", 20, "--error", 1)


def test_command_writes_netcdf_ubc_and_a_figure(cli, table, tmp_path):
    flags = (*FLAGS, "--cell", 100, "--boundaries", "0,-150,-400", "--intensity", 50_000)
    found = cli("invert", table, tmp_path / "m.nc", *flags, "--plot", tmp_path / "m.png", "--json")
    assert found.json["misfit"] == pytest.approx(1, abs=0.03) and (tmp_path / "m.png").exists()
    saved = xr.load_dataset(tmp_path / "m.nc")
    assert found.json["largest_misfit"] == pytest.approx(
        abs(saved.observed - saved.predicted).max()
    )
    assert_allclose(saved.susceptibility * 39.78874, saved.magnetization, rtol=1e-6)
    assert "times the error" in cli("invert", table, tmp_path / "m.sus", *flags).stdout
    counts, corner, *_, layers = (tmp_path / "m.msh").read_text().splitlines()
    assert (counts, layers) == ("24 19 2", "150 250")
    assert float(corner.split()[0]) == pytest.approx(saved.easting[0] - 50)
    values = np.loadtxt(tmp_path / "m.sus")
    assert values[(7 * 24 + 15) * 2 + 1] == pytest.approx(saved.susceptibility[1, 7, 15])


def test_a_figure_that_cannot_be_written_leaves_no_model(cli, table, tmp_path):
    flags = (*FLAGS, "--plot", tmp_path / "no/m.png")
    assert "does not exist" in cli("invert", table, tmp_path / "m.mod", *flags, status=2).stderr
    assert list(tmp_path.iterdir()) == [table]


def test_command_scans_a_gravity_grid(cli, tmp_path):
    from gmfield.grids.files import write_grid

    axes = {"northing": np.arange(0, 1500, 100.0), "easting": np.arange(0, 2000, 100.0)}
    values = gm.prism_gravity((*np.meshgrid(axes["easting"], axes["northing"]), 10), BODY, -400)
    write_grid(xr.DataArray(values, axes, name="g", attrs={"units": "mGal"}), tmp_path / "g.nc")
    assert "--height" in cli("invert", tmp_path / "g.nc", status=2).stderr
    flags = "--height 10 --error 0.003 --upper 0 --cell 150 --scan top --boundaries -100,-400"
    scan = cli(
        "invert",
        tmp_path / "g.nc",
        *flags.split(),
        "--trials",
        "-50,-350,4",
        "--plot",
        tmp_path / "s.png",
        "--json",
    ).json
    assert scan["lowest_m"] < -150 < scan["highest_m"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ((), "--inclination"),
        (("m.sus", *FLAGS), "--intensity"),
        (("--boundaries", "a"), "numbers with commas"),
        (("--scan", "top", *FLAGS), "needs the boundaries"),
        (("--through", "9000,0", *FLAGS), "off the map"),
    ],
)
def test_command_says_what_is_missing(cli, table, flags, message):
    assert message in cli("invert", table, *flags, status=2).stderr


def test_refining_steps_are_those_of_the_equations_on_harmonicas_matrix():
    harmonica = pytest.importorskip("harmonica")
    mesh = gm.Mesh(0, 0, 400, 5, 4, (-100, -300, -600, -900))
    blocks, unit = mesh.blocks(*np.indices(mesh.shape)), tuple(ALONG[:, None])
    a = np.transpose([ALONG @ harmonica.prism_magnetic(POINTS, [b], unit, "b") for b in blocks])
    scale, model = np.abs(a).T @ np.abs(a).sum(axis=1), np.zeros(60)
    for _ in range(2):
        model = np.tile(model[20:40], 3)
        for _ in range(3):
            series = [a.T @ (a @ model - DATA + 300) / scale]
            for _ in range(3):
                series.append(a.T @ (a @ series[-1]) / scale)
            model = model - np.linalg.lstsq(np.transpose(series[1:]), series[0])[0] @ series[:3]
    found = invert(mesh=mesh, background=300, solver="staged", stages=2, iterations=3)
    assert_allclose(found.model.values.ravel(), model, atol=0.01 * np.abs(model).max())


def test_discretize_reads_the_ubc_export_with_every_block_in_its_place(cli, table, tmp_path):
    import discretize

    for name in ("m.nc", "m.mod"):
        cli("invert", table, tmp_path / name, *FLAGS, "--cell=200", "--boundaries=0,-150,-400")
    mesh = discretize.TensorMesh.read_UBC(str(tmp_path / "m.msh"))
    names = ("easting", "northing", "upward")
    centres = {name: xr.DataArray(mesh.cell_centers[:, i]) for i, name in enumerate(names)}
    ours = xr.load_dataset(tmp_path / "m.nc").magnetization
    expected = ours.sel(centres, method="nearest", tolerance=1e-3)
    assert_allclose(mesh.read_model_UBC(str(tmp_path / "m.mod")), expected, rtol=1e-6)


def ubc_file(path, head, values, errors):
    rows = np.c_[POINTS.T, values, errors]
    np.savetxt(path, rows, header=f"{head}{len(rows)}", comments="")
    return path


@pytest.mark.parametrize("magnetic", [True, False])
def test_a_ubc_files_errors_weigh_its_readings(cli, tmp_path, magnetic):
    clean = delta_t(POINTS, BODY, 2) if magnetic else gm.prism_gravity(POINTS, BODY, 400)
    errors = np.ptp(clean) * np.where(EAST < 700, 0.05, 0.005)
    values = np.random.default_rng(0).normal(clean, errors)
    path = ubc_file(tmp_path / "obs.txt", "-53 20 50000\n-53 20 1\n" * magnetic, values, errors)
    flags = (tmp_path / "m.nc", "--cell=100", "--boundaries=0,-150,-400", "--json")
    assert "own errors" in " ".join(cli("invert", path, *flags).json["warnings"])
    saved = xr.load_dataset(tmp_path / "m.nc")
    stated = np.ptp(clean) * np.where(saved.point_easting < 700, 0.05, 0.005)
    assert float(np.std((saved.observed - saved.predicted) / stated)) == pytest.approx(1, abs=0.05)
    assert "own errors" not in str(cli("invert", path, *flags, "--error=9").json["warnings"])


def test_a_ubc_file_with_a_zero_error_or_another_component_is_said(cli, tmp_path):
    path = ubc_file(tmp_path / "obs.txt", "-53 20 50000\n90 0 1\n", DATA, np.arange(500))
    said = cli("invert", path, "--cell=200").stderr
    assert "no error above 0" in said and "is assumed" in said and "a component" in said


def test_raglan_is_fitted_to_its_errors_and_resembles_the_published_model(shared, cli, tmp_path):
    folder, layers = shared / "fieldfiles/surveys/raglan", ",".join(map(str, range(0, -1001, -100)))
    flags = ("--lower=0", "--cell=50", f"--boundaries={layers}")
    cli("invert", folder / "obs.mag", tmp_path / "m.nc", *flags)
    saved = xr.load_dataset(tmp_path / "m.nc")
    data, error = np.loadtxt(folder / "obs.mag", skiprows=3)[:, 3:].T
    assert np.sqrt(np.mean(((data - saved.predicted.values) / error) ** 2)) == pytest.approx(
        1, abs=0.02
    )
    centres = 50 + 100 * np.arange(40)
    ours = saved.susceptibility.interp(easting=500 + centres, northing=39_000 + centres)
    published = np.loadtxt(folder / "maginv3d.sus").reshape(40, 40, 10).transpose(2, 0, 1)
    assert np.corrcoef(ours.values.ravel(), published.ravel())[0, 1] > 0.7
