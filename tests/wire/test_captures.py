"""NMEA's traps, and the real recordings through the whole logger."""

import json
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from firmware_io.wire import nmea
from firmware_io.wire.stamps import ns_of
from firmware_io.wire.stream import StreamDecoder
from gmfield.store.store import Store

NOW = datetime(2026, 3, 1, 23, 59, 59, tzinfo=UTC)


def fixes(stream):
    decoder = StreamDecoder(nmea.NMEA)
    return [row for _, row, *_ in decoder.feed(stream, ns_of(NOW)) if row], decoder.damaged


def test_gga_after_midnight_takes_the_new_day_and_bad_or_lost_checksums_are_refused():
    after = NOW + timedelta(seconds=2)
    gga = nmea.encode(after, (-70.25, -33.5, 12.0)).splitlines(keepends=True)[1]
    stream = nmea.encode(NOW, (1, 2, 3)) + gga + gga.replace(b"33", b"34")
    (_, fix), damaged = fixes(stream + gga[:-5] + b"\r\n" + nmea.encode(after, None))
    assert fix["time_ns"] == ns_of(after)
    assert (fix["longitude"], fix["latitude"], fix["height_m"]) == (-70.25, -33.5, 12.0)
    assert damaged == 2


def test_a_date_from_before_the_fix_is_not_believed():
    stream = b"$GPZDA,000012.00,06,01,1980,,\r\n"
    stream += b"$GPGGA,235958.00,5000.0,N,01500.0,E,1,05,1.0,9.0,M,,M,,\r\n"
    assert fixes(stream)[0][0]["time_ns"] == ns_of(NOW) - 10**9


@pytest.fixture
def replayed(shared, cli, tmp_path):
    def replay(name):
        folder = shared / "fieldfiles/captures"
        expected = json.loads((folder / "expected.json").read_text("utf-8"))["files"][name]
        survey, instrument = tmp_path / "replayed.gmf", name.split("_")[0]
        cli("replay", folder / name, survey, "--instrument", instrument, "--speed", 0)
        with Store.open(survey) as store:
            return store.series.columns(store.series.all()[-1].id), expected

    return replay


@pytest.mark.parametrize(
    ("name", "first_day", "last_day"),
    [
        ("nbp1406_pcode_rollover", "2014-07-31", "2014-08-01"),
        ("nbp1406_seapath330", "2014-08-01", "2014-08-01"),
        ("nbp1406_seapath_nogeoid", "2014-08-01", "2014-08-01"),
        ("mtk3301_coldstart", "2008-08-23", "2008-08-23"),
        ("trimble_rtk", "2020-03-18", "2020-03-18"),
        ("ublox8_ragged", "2017-01-10", "2017-01-10"),
    ],
)
def test_receivers(replayed, name, first_day, last_day):
    found, expected = replayed(f"nmea_{name}.log")
    assert len(found["time"]) == expected["gga_with_fix"]
    for place, end, day in ((0, "first", first_day), (-1, "last", last_day)):
        names = ("latitude", "longitude", "fix_quality", "height_m", "geoid_separation_m")
        wanted = [expected[end][key] for key in ("lat", "lon", "quality", "alt_m", "geoid_sep_m")]
        np.testing.assert_allclose(
            [found[name][place] for name in names], np.array(wanted, float), rtol=0, atol=1e-7
        )
        assert found["time"][place] == np.datetime64(
            datetime.fromisoformat(f"{day}T{expected[end]['utc']}")
        )
    if "rollover" in name:
        assert str(found["instrument_time"][-1]).startswith("1994-12-16")


def test_receiver_with_no_checksums_and_no_gga(replayed):
    found, expected = replayed("nmea_nbp1406_nochecksum.log")
    assert len(found["time"]) == expected["by_type"]["GPGLL"]
    assert found["time"][0] == np.datetime64("2014-08-01T00:00:00")
    ends = [expected[end]["lon"] for end in ("first", "last")]
    assert found["longitude"][[0, -1]] == pytest.approx(ends, abs=1e-7)


@pytest.mark.parametrize("name", ["bgm3_nbp1406.log", "bgm3_skq2018.log"])
def test_bgm3(replayed, name):
    found, expected = replayed(name)
    counts = found["counts"]
    assert [len(counts), counts.sum()] == [expected["records"], expected["counts_sum"]]


@pytest.mark.parametrize("name", ["at1m_tn400.log", "at1m_sr2312.log"])
def test_at1m(replayed, name):
    found, expected = replayed(name)
    for column, key in (("counts", "gravity_counts"), ("line_number",) * 2, ("stamp",) * 2):
        assert found[column].tolist() == [expected["first"][key], expected["last"][key]]
    assert not found["flag_checksum"].any()
    assert found["flag_after_gap"].tolist() == [False, "sr2312" in name]
    if "tn400" in name:
        assert abs(found["time"][0] - np.datetime64("2022-03-12T16:04:01.634")) < np.timedelta64(
            5, "ms"
        )
