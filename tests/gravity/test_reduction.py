import harmonica
import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr
from numpy.testing import assert_allclose
from pyproj import Transformer
from scipy.interpolate import RegularGridInterpolator

from gmfield.gravity import anomalies
from gmfield.gravity.moving import eotvos_mgal
from gmfield.gravity.terrain import hammer_mgal, terrain_correction
from gmfield.gravity.tide import tide_correction_mgal
from gmfield.survey.exporting import result_table
from gmfield.survey.gravity.pipeline import gravity_result
from gmfield.survey.gravity.summary import gravity_summary
from tests.networks import Network
from tests.surveys import add_series, at

SLAB = 0.111969


def test_normal_gravity_formulas(shared):
    table = pd.read_csv(shared / "reference/fields/normal_gravity_computed.csv")
    latitude, height = table["latitude_deg"], table["height_ellipsoid_m"]
    for name in ("grs80", "wgs84"):
        found = anomalies.normal_gravity_mgal(latitude, name) - anomalies.free_air_correction_mgal(
            latitude, height, second_order=True
        )
        assert (np.abs(found - table[f"{name}_mgal"]) < 1e-4 + 1.2e-5 * height).all()
    old = [
        anomalies.normal_gravity_mgal(-45, name) for name in ("helmert1901", "cassinis1930", "1967")
    ]
    assert_allclose(old, [980615.911, 980629.387, 980619.046], rtol=0, atol=1e-3)


def test_bullard_b_and_atmosphere_tables(shared):
    cap = pd.read_csv(shared / "reference/fields/bullard_b_lafehr1991.txt", sep=r"\s+", comment="#")
    # The table's G is 6.67e-11.
    assert_allclose(
        anomalies.bullard_b_mgal(cap["height"], 2670 * 6.67 / 6.6743), cap["BB"], atol=6e-4
    )
    air = pd.read_csv(shared / "reference/fields/atmosphere_moritz1980.txt", comment="#").query(
        "height <= 8"
    )
    assert_allclose(anomalies.atmosphere_mgal(1000 * air["height"]), air["atm_corr"], atol=0.011)


def test_clear_lake(shared, store):
    table = pd.read_csv(next((shared / "fieldfiles/surveys/clear-lake").glob("*.csv"))).dropna()
    names = {
        "longitude": "lonWGS84",
        "latitude": "latWGS84",
        "gravity_mgal": "OG",
        "terrain_mgal": "TTC",
    }
    height = (table["FAA"] - table["SBA"]) / 0.1119
    add_series(
        store, "stations", "positions", height_m=height, **{k: table[v] for k, v in names.items()}
    )
    # The published slab is 0.1119 mGal a metre.
    store.settings.update(
        {
            "gravity.normal": "1967",
            "gravity.free_air": "second_order",
            "gravity.density_kg_m3": 2670 * 0.1119 / SLAB,
        }
    )
    found = result_table(store, "stations")
    assert len(found) == 2859
    assert_allclose(found["free_air_mgal"], table["FAA"], atol=0.035)
    assert_allclose(found["bouguer_mgal"], table["SBA"], atol=0.035)
    store.settings.set("gravity.spherical_cap", True)
    assert_allclose(
        result_table(store, "stations")["complete_bouguer_mgal"], table["CBA"], atol=0.035 + 0.02
    )


def test_height_datums_are_never_mixed(store):
    place = {"longitude": [10, 10], "latitude": [45, 45], "gravity_mgal": [980_600, 980_600]}
    add_series(
        store,
        "stations",
        "positions",
        station=["sea", "gps"],
        height_m=[100, np.nan],
        ellipsoid_height_m=[np.nan, 147],
        **place,
    )
    assert result_table(store, "stations")["flags"].tolist() == ["", "no_height"]
    assert "other datum" in gravity_summary(store)["notes"][0]
    store.settings.set("gravity.geoid_m", 47)
    on_sea = result_table(store, "stations")
    assert np.ptp(on_sea["free_air_mgal"]) == 0
    assert on_sea["height_sd_mgal"][0] == pytest.approx(0.0197, abs=1e-4)
    store.settings.set("gravity.height_datum", "ellipsoid")
    assert_allclose(
        result_table(store, "stations")["free_air_mgal"] - on_sea["free_air_mgal"], 47 * 0.3086
    )


def test_density_from_a_survey(store, cli, tmp_path):
    Network().save(store, density_kg_m3=2000)
    found = cli("density", store.path, "--json", "--plot", tmp_path / "d.png").json
    assert [found["nettleton_kg_m3"], found["parasnis_kg_m3"]] == pytest.approx([2670, 2670], abs=6)
    assert found["parasnis_sd_kg_m3"] < 4


def dem(surface, cell_m, half_m):
    axis = np.arange(-half_m, half_m + 1, cell_m, dtype=float)
    return xr.DataArray(surface(*np.meshgrid(axis, axis)), {"northing": axis, "easting": axis})


def correction(dems, height_m, radius_m, **options):
    return terrain_correction(
        np.array([[7.0], [-4], [height_m]]), dems, 2670, radius_m, curvature=False, **options
    )


def test_even_slope_matches_its_integral():
    found = correction([dem(lambda x, y: 900 + 0.3 * (x - 7), 30, 2100)], 900, 2000)
    angle = np.linspace(0, 2 * np.pi, 720, endpoint=False)
    exact = SLAB * 2000 * np.mean(1 - 1 / np.hypot(1, 0.3 * np.cos(angle)))
    assert found.correction_mgal[0] == pytest.approx(exact, rel=0.005)


def test_a_wrong_height_on_flat_ground_is_no_tower():
    found = correction([dem(lambda x, y: 900 + 0 * x, 30, 2100)], 910, 2000)
    assert found.above_dem_m[0] == 10
    # Standing on a pole would give 1.1 mGal.
    assert 0 < found.correction_mgal[0] < 0.1


def test_inner_dem_sees_a_knoll_that_the_outer_misses():
    def knoll(x, y):
        return (
            500
            + 40 * np.exp(-((x - 90) ** 2 + y**2) / 900)
            + 300 * np.exp(-(x**2 + (y - 2000) ** 2) / 5e5) * (y > 600)
        )

    whole = dem(knoll, 10, 3100)
    east, north = (axis.ravel() for axis in np.meshgrid(whole.easting, whole.northing))
    hills = (whole.values.ravel() > 500.05) & (np.hypot(east - 7, north + 4) < 3000)
    prisms = np.c_[east - 5, east + 5, north - 5, north + 5, 0 * east + 500, whole.values.ravel()][
        hills
    ]
    exact = -harmonica.prism_gravity((7, -4, 500), prisms, np.full(len(prisms), 2670), "g_z")
    found = correction([dem(knoll, 5, 400), dem(knoll, 100, 3100)], 500, 3000)
    assert found.correction_mgal[0] == pytest.approx(exact, abs=0.01)


def test_sea_and_hammer_ring():
    island = dem(lambda x, y: np.where(np.hypot(x - 7, y + 4) < 500, 0.0, -200), 10, 2100)
    for sea, density in ((False, 2670), (True, 1640)):
        found = correction([island], 0, 2000, sea_water=sea).correction_mgal[0]
        assert found == pytest.approx(hammer_mgal(500, 2000, [200], density), rel=0.005)
    assert hammer_mgal(0, 1e9, [100], 2670) == pytest.approx(100 * SLAB, rel=1e-5)


def test_survey_with_a_dem_in_degrees_voids_and_hammer_notes(store, cli, tmp_path):
    lon, lat = np.meshgrid(28.28 + 0.0005 * np.arange(120), -25.57 - 0.0005 * np.arange(100))
    heights = np.where((np.abs(lon - 28.335) < 0.001) & (np.abs(lat + 25.6) < 0.001), -9999, 1200)
    header = "ncols 120\nnrows 100\nxllcenter 28.28\nyllcenter -25.6195\ncellsize 0.0005\n"
    header += "NODATA_value -9999"
    np.savetxt(tmp_path / "dem.asc", heights, "%d", header=header, comments="")
    cli("import", store.path, tmp_path / "dem.asc", "--role", "dem", "--crs", "EPSG:4326")
    place = {
        "longitude": [28.3, 28.33, 28.282, 29],
        "latitude": [-25.6] * 4,
        "height_m": [1200] * 4,
    }
    add_series(
        store, "stations", "positions", station=list("ABCD"), gravity_mgal=[978_700] * 4, **place
    )
    store.settings.update({"gravity.terrain_radius_m": 1000, "gravity.hammer.A": "B:5,-5,5,-5"})
    table = result_table(store, "stations")
    assert table["flags"].tolist() == ["", "dem_void", "dem_void;short_dem", "no_dem"]
    ring = SLAB * (14.6 + np.hypot(2, 5) - np.hypot(16.6, 5))
    assert_allclose(
        table["complete_bouguer_mgal"] - table["bouguer_mgal"], [ring, 0, 0, np.nan], atol=1e-4
    )
    assert "6 in C" in cli("process", store.path, "--set", "gravity.hammer.A=C:1", status=2).stderr


def test_eotvos_is_the_textbook_value_for_ten_knots():
    seconds, per_s = np.arange(50.0), np.degrees(5.1444 / 6_394_209 / 0.5)
    east = eotvos_mgal(seconds, (179.999 + per_s * seconds + 180) % 360 - 180, np.full(50, -60.0))
    assert_allclose(east, 7.503 * 10 * 0.5 + 0.004154 * 100, atol=0.01)


def test_underway_heave_is_filtered_out(store):
    seconds = np.arange(1500.0)
    lon, lat = 10 - 1e-4 * seconds, np.full(1500, 45.0)
    sensed = (
        980_650 - eotvos_mgal(seconds, lon, lat) - tide_correction_mgal(lon, lat, 0, at(seconds))
    )
    counts = (sensed + 20_000 * np.sin(seconds * 2 * np.pi / 8.3) - 855_000) / 5
    add_series(store, "gravity", time=at(seconds), counts=counts)
    add_series(store, "fixes", "positions", time=at(seconds), longitude=lon, latitude=lat)
    store.settings.update({"gravity.counts_scale_mgal": 5, "gravity.counts_bias_mgal": 855_000})
    table = result_table(store, "underway")
    assert (table["flags"] == "filter_edge").sum() == 240
    assert_allclose(table["free_air_mgal"].dropna(), 980_650 - 980_619.92, atol=0.3)


@pytest.mark.parametrize(
    ("spoil", "advice"),
    [({"hours": 2}, "UTC is 2 h earlier"), ({"sign": -1}, "longitude has the other sign")],
)
def test_the_meters_tide_exposes_a_wrong_zone_or_sign(store, spoil, advice):
    seconds = np.arange(0, 25_000, 1000.0)
    theirs = tide_correction_mgal(
        28.3 * spoil.get("sign", 1), -25.6, 0, at(seconds - 3600 * spoil.get("hours", 0))
    )
    place = {"longitude": np.full(25, 28.3), "latitude": np.full(25, -25.6)}
    add_series(
        store,
        "gravity",
        time=at(seconds),
        station=["A"] * 25,
        reading_mgal=np.zeros(25),
        meter_tide_mgal=theirs,
        **place,
    )
    assert any(advice in note for note in gravity_summary(store)["notes"])


def test_a_named_meter_outranks_all_in_whichever_order_they_were_set(store):
    Network(meters=2).save(store, **{"scale.CG-5 1": 1.002, "scale.all": 1.001})
    readings = gravity_result(store).readings
    scales = 1 + readings["scale_mgal"] / readings["reading_mgal"]
    assert_allclose(scales, np.where(readings["instrument"] == "CG-5 1", 1.002, 1.001))


def test_one_mistyped_gravity_in_a_table_shifts_no_other_anomaly(store):
    place = {"longitude": [10] * 3, "latitude": [45] * 3, "height_m": [0] * 3}
    values = [980_629.92, 98_062.99, 980_639.92]
    add_series(store, "stations", "positions", station=[*"ABC"], gravity_mgal=values, **place)
    assert_allclose(result_table(store, "stations")["bouguer_mgal"], [10, np.nan, 20], atol=0.001)
    assert any(note.endswith("no anomaly: B") for note in gravity_summary(store)["notes"])


def test_survey_on_a_real_dem_agrees_with_harmonica(shared, store, cli):
    """Against prisms from each station's level to the ground, 1 m wide in the nearest cells."""
    path, radius_m = shared / "fieldfiles/grids/bigtujunga_srtm30.tif", 3000
    with rasterio.open(path) as file:
        top = file.read(1).astype(float)
        east, north = file.transform @ np.meshgrid(*(np.arange(n) + 0.5 for n in top.shape[::-1]))
    ground = RegularGridInterpolator((north[:, 0], east[0]), top)
    low, high = [east.min(), north.min()], [east.max(), north.max()]
    places = np.random.default_rng(0).uniform(np.add(low, 4000), np.add(high, -4000), (8, 2))
    heights, expected = ground(places[:, ::-1]), []
    for (x, y), height in zip(places, heights, strict=True):
        away = np.hypot(east - x, north - y)
        near, far = away < 200, (away >= 200) & (away < radius_m)
        fine = np.meshgrid(np.arange(-14.5, 15), np.arange(-14.5, 15))
        e, n = (np.add.outer(a[near], f).ravel() for a, f in zip((east, north), fine, strict=True))
        z, half = np.r_[top[far], ground((n, e))], np.repeat([15, 0.5], [far.sum(), len(e)])
        e, n = np.r_[east[far], e], np.r_[north[far], n]
        drop = ((e - x) ** 2 + (n - y) ** 2) / (2 * 6_371_000)
        ends = np.minimum(z, height) - drop, np.maximum(z, height) - drop
        prisms = np.column_stack([e - half, e + half, n - half, n + half, *ends])
        density = 2670 * np.sign(height - z)
        expected.append(harmonica.prism_gravity((x, y, height), prisms, density, "g_z"))
    lon, lat = Transformer.from_crs(32611, 4326, always_xy=True).transform(*places.T)
    columns = {"longitude": lon, "latitude": lat, "height_m": heights}
    add_series(store, "stations", "positions", gravity_mgal=979_600 - heights / 5, **columns)
    cli("import", store.path, path, "--role", "dem")
    store.settings.set("gravity.terrain_radius_m", radius_m)
    assert min(expected) > 1
    assert_allclose(result_table(store, "stations")["terrain_mgal"], expected, rtol=0, atol=0.02)
