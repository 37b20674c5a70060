"""Each instrument's layout, constructed, with the trap it is known for."""

import struct

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from firmware_io.errors import InputError
from tests.files.test_readers import columns, read, times

CG6 = (
    "P 1\t2024-03-15\t10:00:00\t2066.1898\t1\t0.01\t0.001\t2058.5\t0.9\t1.5\t43.2\t"
    "-0.0488\t0\t5.4\t2.3\t60\t0.2\t-33.5\t70.25\t1577\t--\t--\t--\t11001\n"
)
LYNX = (
    "/ CG-6 Gravity Survey\n/ Tidal Correction: Enabled\n/ Ocean Load Correction: Enabled\n"
    "/ Station: a\n2024 3 15 10 0 0 0 -33.5 70.25 9 1570.1 1578.4 0 0 61 93 91 31 0 -0.03 "
    "-0.002 7 0 0 0 0 0 0 0 25 0 128\n"
)
CG3 = """SCINTREX V5.2 AUTOGRAV
Line: 3. Grid: 0. Job: 1. Date: 24/03/15 Operator: 1.
Deg.Latitude: -33.5
Deg.Longitude: -70.25 GMT Difference: 0.hr
Date: 23/12/05
2. 6850.110* 0.017 1. -0. 0.43 0.054 60 0 10:00:00
"""
BURRIS = "p1 B44 2024/03/15 10:00:00 2769.7 2800 0.48 -0.103 0 -0.03 0 0 1600 -33.5 70.25\n"
LACOSTE = "ab CAR\nG570 GCYM 2403151000 1101 3601.5 1036.0 16.0\n99999\n"
IAGA = """ Format IAGA-2002 |
DATE TIME DOY ABCH ABCD ABCZ ABCF |
2024-03-15 10:00:00.000 075 30000.00 -9.99 40000.00 50534.00
2024-03-15 10:01:00.000 075 30000.00 -9.99 40000.00 99999.00
"""
LEMI = "2024 03 15 10 00 00 30000 0 40000 33 25 1 2 3 4 12.7 2199 3404.8 N 10712.8 W 12 2 0\n"
G858 = """99 0 0
3 5.0 10.0 10:00:09.00 03/15/24 1 1 0 36
0 49003.0 49003.5 10:00:06.00 03/15/24 0
3 0.0 8.0 10:00:03.00 03/15/24 0 0 1 5
0 49001.0 49001.5 10:00:00.00 03/15/24 0
3 0.0 0.0 09:59:59.00 03/15/24 1 0 0 36
"""
MAGARROW = (
    "Counter,Date,Time,Latitude,Longitude,Mag, MagValid,Altitude\n"
    "1,2024/03/15,10:00:00.000,-33.5,70.25,51383.1, 1,8\n"
    "2,2024/03/15,10:00:00.500,-33.5,70.25,51383.2, 0,\n"
    "3,2024/03/15,10:00:01.000,-33.5,70.25,51383.3, 1,9\n"
)
SENSYS = "Date: 01.01.2000\nTimestamp [ms]; B1x [nT]; B1y [nT]\n" + "".join(
    f"{ms};30000;0;40000;1;2;3;0;0;1;20;{gnss};\n"
    for ms, gnss in [
        (60, "0;0;0;0;0;0;0;0"),
        (160, "-33.5;70.25;7;7;1;100000.1;2024/03/15;10:00:00.100"),
        (210, "0;0;0;0;0;0;0;0"),
        (360, "-33.9;70.25;7;7;1;100000.3;2024/03/15;10:00:00.300"),
    ]
)
G856 = "* 7 75 100000 12 521234\n* 7 75 100031 13?521250\n"
G857 = "G-857 dump\nLine,No,Date,Time,a,b,Field\n1,1,03/15/24,10:00:00,0,0,52123.4\n"
POS1 = "52123456 21 80 03.15.24 10:00:00,00\n52123999 25 80 03.15.24 10:00:03,50\n"
ENVI = "/! Line____: 5\n/! Mag_Data: X/Y/TotFld/Noise/Hours/0=Uncor\n5 -10 52123.4 0.1 10.0 1\n"
LEMI025 = "2024 03 15 10 00 0.0 30000.00 0.00 40000.00 21.5 22.5 12.6 A\n"
GSMP35 = (
    "hhmmss.s nT L H lat lon alt\n100000.00 52123.456 1 1 -33.5 70.25 120\n"
    "100000.05 052124.000 0 1 0 0 0\n"
)
MAGLOG = (
    "$ 52123.456,1234,0101  03/15/24 10:00:00.000\n$101000.000,0900,0101 03/15/24 10:00:00.100\n"
)
MAGLOG_INT = (
    "MAG1 SIGNAL1 DATE TIME GPS_LON GPS_LAT SHIFT_LON SHIFT_LAT ROUTE LINE\n"
    "52123.4 900 03/15/24 10:00:00.000 70.25 -33.5 70.26 -33.6 NO PLAN 4\n"
)
ANDROID = (
    "Station ID,Observer,Meter,Date,Time,Gravity,Dial,Feedback,Tide,Level,Temp,Beam Error\n"
    "p 1,ab,B44,2024/03/15,10:00:00,0.7,2800,0.8,-0.1,0,0,0,0,1600,-33.5,70.25,9,0.004,1,\n"
)
NAN = np.nan
UNTESTED = {
    "geometrics-g856": (G856, {"field_nt": [52123.4, 52125], "flag_poor_quality": [0, 1]}),
    "geometrics-g857": (G857, {"field_nt": [52123.4]}),
    "pos-1": (POS1, {"field_nt": [52123.456, 52123.999]}),
    "scintrex-envi": (ENVI, {"northing_m": [-10], "instrument_corrected_nt": [52123.4]}),
    "lemi-025": (LEMI025, {"field_nt": [50_000]}),
    "gem-gsmp35": (GSMP35, {"latitude": [-33.5, NAN], "flag_poor_quality": [0, 1]}),
    "geometrics-maglog": (MAGLOG, {"field_nt": [52123.456, 101_000]}),
    "geometrics-maglog-int": (MAGLOG_INT, {"longitude": [70.26], "line": [4]}),
    "burris_android": (ANDROID, {"reading_mgal": [5600.7], "sd_mgal": [0.004]}),
}
CASES = UNTESTED | {
    "cg6": (CG6, {"tide_applied": [0], "meter_latitude": [-33.5], "reading_mgal": [2066.1898]}),
    "cg6_lynx": (LYNX, {"meter_tide_mgal": [-0.032], "instrument_height_m": [0.25]}),
    "cg3": (CG3, {"meter_longitude": [70.25], "reading_mgal": [6850.11]}),
    "burris": (BURRIS, {"reading_mgal": [2769.7], "meter_tide_mgal": [-0.103]}),
    "lacoste": (LACOSTE, {"reading_mgal": [7203]}),
    "iaga2002": (IAGA, {"field_nt": [50534, NAN]}),
    "lemi-424": (LEMI, {"field_nt": [50_000]}),
    "geometrics-g858-stn": (G858, {"field_nt": [49001, 49003], "northing_m": [2, NAN]}),
    "geometrics-magarrow": (MAGARROW, {"height_m": [8, 8.5, 9], "flag_poor_quality": [0, 1, 0]}),
    "sensys-raw-csv": (SENSYS, {"latitude": [NAN, -33.5, -33.6, -33.9]}),
}


@pytest.mark.parametrize("name", CASES)
def test_layout(name):
    text, expected = CASES[name]
    found = read(text, "2024-03-15.txt", dial_constant=2)
    assert (found.format, found.skipped) == (name, [])
    assert any("untested" in warning for warning in found.warnings) == (name in UNTESTED)
    assert times(found.series[0].columns)[0] == "2024-03-15T10:00:00.000"
    for column, values in expected.items():
        assert_allclose(found.series[0].columns[column].astype(float), values, err_msg=column)


@pytest.mark.parametrize("order", "<>")
def test_cg5_binary_in_either_byte_order(order):
    data = struct.pack(f"{order}HH40sH66x", 0x1008, 112, b"SCINTREX LTD.", 77)
    values = (0x0800, 62, 14, 2, 6848.586, 0.01, 5, -5, -42, 60, 36_000_000, 0x15, 0x11, 2024)
    data += struct.pack(f"{order}HHff8xffhh2xhH6xIBBH10x", *values)
    found = columns(data)
    assert (times(found), found["reading_mgal"][0]) == (["2024-11-15T10:00:00.000"], 6848.586)
    with pytest.raises(InputError, match="byte 112: the dump is truncated"):
        read(data[:-9])


@settings(max_examples=2500)
@given(
    st.sampled_from(list(CASES)),
    st.integers(0, 400),
    st.integers(0, 20),
    st.text("0129.,;:/-e# \t\n", max_size=8),
)
def test_damage_never_raises_anything_but_an_input_error(name, place, length, junk):
    text = CASES[name][0]
    place %= len(text)
    try:
        found = read(
            text[:place] + junk + text[place + length :], "2024-03-15.txt", dial_constant=2
        )
    except InputError as error:
        assert str(error).startswith("2024-03-15.txt")
    else:
        assert all(len(series) for series in found.series)


def test_cg3_sorted_by_station_stays_on_its_day_but_midnight_moves_on():
    row = CG3.splitlines(keepends=True)[-1]
    found = columns(
        CG3 + "".join(row.replace("10:00", time) for time in ("07:00", "23:59", "00:01"))
    )
    assert [time[:10] for time in times(found)] == ["2024-03-15"] * 3 + ["2024-03-16"]


def test_magarrow_via_a_spreadsheet_and_with_half_a_position():
    text = MAGARROW.replace("00.000,-33.5", "00.000,").replace(",", ";").replace(".", ",")
    found = columns(text.replace("MagValid", "Mag Valid"))
    assert_allclose(found["longitude"], [NAN, 70.25, 70.25])
    assert found["flag_poor_quality"].tolist() == [False, True, False]


def test_sample_counter_is_not_a_gravimeters_dial():
    assert "reading_mgal" not in columns("x,y,counter,nT\n1,2,7,50000\n2,2,8,50001\n")
