"""grid, transform and catalogue as a user runs them."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from gmfield import Survey, read_grid


def point_mass(east, north, depth_m=60):
    return 1e4 * depth_m / ((east - 500_380) ** 2 + (north - 7_500_450) ** 2 + depth_m**2) ** 1.5


@pytest.fixture
def table(tmp_path):
    north, east = np.meshgrid(7_500_000 + np.arange(0, 901, 10), 500_000 + np.arange(0, 801, 20))
    rows = {"line": east // 20 - 25_000, "x": east, "y": north, "g": point_mass(east, north)}
    pd.DataFrame({k: v.ravel() for k, v in rows.items()}).to_csv(tmp_path / "t.csv", index=False)
    return tmp_path / "t.csv"


def test_table_to_grid_to_several_heights(cli, table, tmp_path):
    columns = ["--column=anomaly_nt=g", "--crs=EPSG:32754"]
    cli("grid", table, tmp_path / "g.tif", *columns, "--profiles", "--plot", tmp_path / "g.png")
    found = cli(
        "transform",
        tmp_path / "g.tif",
        "upward",
        tmp_path / "up.nc",
        "--height=20",
        "--height=40",
        "--json",
    ).json
    assert (found["unit"], found["crs"], len(found["written"])) == ("nT", "EPSG:32754", 2)
    high = read_grid(tmp_path / "up_40m.nc")
    true = point_mass(*np.meshgrid(high.easting, high.northing), 100)
    assert_allclose(high, true, atol=0.02 * true.max())
    assert (
        "would be lost"
        in cli("transform", tmp_path / "g.tif", "tilt", tmp_path / "g.tif", status=2).stderr
    )
    assert "--field-date" in cli("transform", tmp_path / "g.tif", "pole", status=2).stderr
    cli("transform", tmp_path / "g.tif", "pole", "--field-date=1990-07-01")


def test_one_line_is_a_profile(cli, table, tmp_path):
    out = tmp_path / "slope.csv"
    cli(
        "transform",
        table,
        "derivative_along",
        out,
        "--line=19",
        "--column=anomaly_nt=g",
        "--plot",
        tmp_path / "p.png",
    )
    distance_m, slope = pd.read_csv(out).to_numpy().T
    true = np.diff(point_mass(500_380, 7_500_000 + distance_m + [[-0.5], [0.5]]), axis=0)[0]
    assert_allclose(slope, true, atol=0.01 * true.max())


def test_a_real_day_knows_its_main_field(shared, cli, tmp_path):
    files = (shared / "fieldfiles/magnetics/survey-newfoundland").glob("IAM_SE_20200908_*")
    cli("import", tmp_path / "s.gmf", *files)
    survey = Survey(tmp_path / "s.gmf")
    # Newfoundland in 2020.
    assert 65 < survey.grid().attrs["inclination_deg"] < 72
    assert -20 < survey.grid().attrs["declination_deg"] < -15
    assert cli("transform", tmp_path / "s.gmf", "pole", "--json").json["unit"] == "nT"
    [warning] = survey.catalogue().warnings
    assert warning.startswith("Unresolved: 1, 2. ")


def test_osborne_lists_lightning_creek_and_the_deposit_first(shared):
    from pyproj import Transformer

    from gmfield import make_catalogue, make_grid

    rows = pd.read_csv(shared / "fieldfiles/surveys/osborne/osborne-magnetic.csv.xz")[::4]
    to_utm = Transformer.from_crs(4326, 32754, always_xy=True).transform
    grid = make_grid(*to_utm(rows["longitude"], rows["latitude"]), rows.iloc[:, 4], 100)
    grid.attrs |= {"units": "nT", "inclination_deg": -53.4, "declination_deg": 6.7}
    creek, deposit = sorted(make_catalogue(grid).anomalies[:2], key=lambda a: -a.northing_m)
    assert creek.easting_m > 470_000 and creek.northing_m > 7_585_000
    assert (deposit.easting_m, deposit.northing_m) == pytest.approx(
        to_utm(140.5718, -22.0942), abs=300
    )


def test_the_clear_lake_low_is_found_among_ragged_stations(shared):
    from gmfield import make_catalogue, make_grid

    rows = pd.read_csv(next((shared / "fieldfiles/surveys/clear-lake").glob("*.csv")))
    grid = make_grid(rows["xWGS84_UTM10N"], rows["yWGS84_UTM10N"], rows["CBA"], 500)
    first = make_catalogue(grid.assign_attrs(units="mGal")).anomalies[0]
    assert first.sign == -1
    assert (first.easting_m, first.northing_m) == pytest.approx((521_000, 4_306_000), abs=5000)


def test_the_grid_of_a_lone_traverse_comes_with_a_warning(shared, cli, table, tmp_path):
    cli("import", tmp_path / "s.gmf", *(shared / "fieldfiles/gravity/cg5").glob("south_africa*"))
    assert "follow one line" in cli("grid", tmp_path / "s.gmf").stderr
    assert "follow one line" not in cli("grid", table, "--column=anomaly_nt=g").stderr
