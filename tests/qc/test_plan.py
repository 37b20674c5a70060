import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

import gmfield
from gmfield.qc.plan import lines_within
from tests.surveys import add_series


def test_lines_are_cut_by_a_hollow_outline():
    u_shape = np.array([[0, 0], [30, 0], [30, 20], [20, 20], [20, 10], [10, 10], [10, 20], [0, 20]])
    lines = dict(lines_within(u_shape, 90, 10, "L"))
    assert list(lines) == ["L1.1", "L1.2", "L2"]
    assert_allclose(lines["L1.2"], [[20, 15], [30, 15]])


@pytest.mark.parametrize("ending", ["gpx", "kml", "kmz", "geojson", "csv"])
def test_a_plan_from_an_outline_survives_export_and_import(cli, tmp_path, ending):
    ring = [[140.5, -22], [140.504, -22], [140.504, -22.003], [140.5, -22.003], [140.5, -22]]
    (tmp_path / "block.json").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    made = cli(
        "plan",
        tmp_path / "a.gmf",
        "--outline",
        tmp_path / "block.json",
        "--spacing",
        50,
        "--tie-spacing",
        150,
        "--json",
    ).json
    assert (made["lines"], made["lines_m"]) == (10, pytest.approx(8 * 332 + 2 * 413, rel=0.005))
    cli("export", tmp_path / "a.gmf", tmp_path / f"plan.{ending}", "--table", "plan")
    cli("plan", tmp_path / "b.gmf", "--import", tmp_path / f"plan.{ending}")
    first, second = (gmfield.Survey(tmp_path / f"{name}.gmf").table("plan") for name in "ab")
    assert first["name"].tolist() == second["name"].tolist()
    assert_allclose(np.vstack(first["path"]), np.vstack(second["path"]), atol=0.01, rtol=0)


def test_progress_of_stations_on_a_local_grid(store, cli, tmp_path):
    (tmp_path / "block.csv").write_text("x,y\n0,0\n200,0\n200,100\n0,100\n")
    cli(
        "plan",
        store.path,
        "--outline",
        tmp_path / "block.csv",
        "--spacing",
        100,
        "--station-spacing",
        50,
    )
    add_series(store, "magnetic", easting_m=[52], northing_m=[27], anomaly_nt=[1])
    assert "1 of 4 done" in cli("plan", store.path).stdout
    assert gmfield.Survey(store.path).table("remeasure")["name"].tolist() == [
        "L1-2",
        "L2-1",
        "L2-2",
    ]
    assert (
        "above 0"
        in cli(
            "plan", store.path, "--outline", tmp_path / "block.csv", "--spacing", 0, status=2
        ).stderr
    )
