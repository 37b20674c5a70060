"""What was released keeps working. Neither the list nor the survey file is ever edited down."""

import shutil
from pathlib import Path

import pytest

import gmfield
from tests.released.surface import PINNED, surface


def test_no_public_name_flag_setting_or_route_has_gone_or_is_unlisted():
    pinned, now = set(PINNED.read_text("utf-8").splitlines()), surface()
    assert sorted(pinned - now) == []
    assert sorted(now - pinned) == [], "run: python -m tests.released.surface"


def test_format_version_1_opens_whole(cli, tmp_path):
    """It holds constructed readings: a GSM-19 rover, a base, a CG-5, positions, edits and a DEM."""
    path = shutil.copyfile(Path(__file__).with_name("version-1.gmf"), tmp_path / "old.gmf")
    assert cli("check", path, "--json").json == {"whole": True, "sources": 6, "rows": 11}
    survey = gmfield.Survey(path)
    readings, stations = survey.readings(), survey.stations().set_index("station")
    assert readings["field_nt"].tolist() == [52254.93, 52255.1, 52256.2]
    assert readings["diurnal_nt"][0] == pytest.approx(4.9)
    assert ["rejected" in flags for flags in readings["flags"]] == [False, False, True]
    assert readings["line"].tolist() == ["north"] * 3
    assert stations["gravity_mgal"]["17.5"] == pytest.approx(979_500.779, abs=0.01, rel=0)
    assert stations["terrain_mgal"].notna().all()
    assert survey.table("plan")["name"].tolist() == ["P1"]
