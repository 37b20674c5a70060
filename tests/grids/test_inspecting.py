import json
import struct

import numpy as np
import pytest


def test_every_real_grid(shared, cli):
    folder = shared / "fieldfiles/grids"
    grids = json.loads((folder / "expected.json").read_text("utf-8"))
    assert len(grids) >= 15
    for name, expected in grids.items():
        found = cli("inspect", folder / name, "--json").json
        for key in ("rows", "cols", "blank"):
            assert found[key] == expected[key], (name, key)
        for key in ("min", "max", "mean"):
            assert found[key] == pytest.approx(expected[key], rel=1e-6, abs=1e-5), (name, key)


def test_geosoft_grid_stored_by_columns_and_the_same_cut_off(cli, tmp_path):
    header = struct.pack("<5i7d", 2, 1, 2, 3, -1, 1, 1, 0, 0, 0, 100, 10).ljust(512, b"\0")
    path = tmp_path / "map.grd"
    path.write_bytes(header + np.array([10, 20, 30, 40, 50, -32767], "<i2").tobytes())
    found = cli("inspect", path, "--json").json
    assert [found[key] for key in ("rows", "cols", "mean", "blank")] == [2, 3, 103, 1]
    assert "is a grid" in cli("import", tmp_path / "s.gmf", path, status=2).stderr
    path.write_bytes(path.read_bytes()[:-3])
    assert "damaged" in cli("inspect", path, status=2).stderr


def test_surfer_text_grid(cli, tmp_path):
    (tmp_path / "a.grd").write_text("DSAA\n3 2\n0 2\n0 1\n1 5\n1 2 3\n4 5 1.70141e38\n")
    assert "2 rows by 3 columns" in cli("inspect", tmp_path / "a.grd").stdout
