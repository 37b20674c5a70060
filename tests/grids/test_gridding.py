import numpy as np
import pytest
import rasterio
import xarray as xr
from numpy.testing import assert_allclose

from gmfield import InputError, make_grid


def lines(*eastings):
    east, north = np.meshgrid(eastings, np.arange(0, 301.0))
    return 400_000 + east.ravel(), 7_500_000 + north.ravel()


def plane(east, north):
    return 0.3 * (east - 400_000) - 0.1 * (north - 7_500_000)


def test_lopsided_plane_is_exact_and_a_hole_stays_blank():
    east, north = lines(0, 20, 40, 60, 80, 100, 120, 300, 320)
    grid = make_grid(east, north, plane(east, north))
    assert (grid.dims, grid.attrs["cell_m"]) == (("northing", "easting"), 5)
    inner = grid.sel(easting=slice(None, 400_120)).isel(northing=slice(1, -1))
    assert_allclose(inner, plane(*np.meshgrid(inner.easting, inner.northing)), atol=1e-8)
    assert grid.sel(easting=400_200).isnull().all()


@pytest.mark.parametrize(
    ("eastings", "cell_m", "message"),
    [([0], 5, "do not cover an area"), ([0, 50], -1, "positive"), ([0, 50], 1e-3, "larger cell")],
)
def test_what_cannot_be_gridded_says_why(eastings, cell_m, message):
    with pytest.raises(InputError, match=message):
        make_grid(*lines(*eastings), 1.0, cell_m)


def test_files_keep_place_orientation_and_crs(cli, tmp_path):
    east, north = lines(0, 20, 40)
    table = tmp_path / "points.csv"
    np.savetxt(
        table, np.c_[east, north, plane(east, north)], "%.3f", ",", header="x,y,z", comments=""
    )
    for name in ("grid.tif", "grid.nc"):
        cli("grid", table, tmp_path / name, "--column=anomaly_nt=z", "--crs=EPSG:32754")
    place = (400_030, 7_500_250)
    for path in (tmp_path / "grid.tif", tmp_path / "grid.nc"):
        with rasterio.open(path) as file:
            assert file.crs.to_epsg() == 32754
            assert next(file.sample([place]))[0] == pytest.approx(plane(*place))
    with xr.open_dataset(tmp_path / "grid.nc") as dataset:
        assert dataset["anomaly_nt"].attrs["units"] == "nT"


def test_one_import_of_a_real_day_leads_to_a_map(shared, cli, tmp_path):
    files = (shared / "fieldfiles/magnetics/survey-newfoundland").glob("IAM_SE_20200908_*")
    assert "2020-09-08 was taken from its name" in cli("import", tmp_path / "s.gmf", *files).stderr
    found = cli("grid", tmp_path / "s.gmf", "--plot", tmp_path / "map.png", "--json").json
    assert (found["channel"], found["crs"]) == ("anomaly_nt", "EPSG:32621")
    assert found["blank"] < 0.8 * found["rows"] * found["cols"]
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")
