import json
import re
from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from firmware_io.wire import g882, nmea
from firmware_io.wire.framing import DollarLines

NOW = datetime(2026, 3, 1, 23, 59, 59, tzinfo=UTC)


def decode(decoder, *pieces):
    lines, rows = DollarLines(), []
    for piece in pieces:
        for record, _ in lines.feed(piece):
            try:
                rows.append(decoder.decode(record, int(NOW.timestamp() * 1e9)))
            except ValueError:
                rows.append("damaged")
    return [row for row in rows if row]


def test_g882_layouts():
    stream = b"$ 49895.131,1249\r\n$100078.835\r\nC0010\r\n"
    stream += b"$ 49895.131,1249,0112, 49897.402,1198\r\n$ 4989.131\r\n"
    assert decode(g882.G882Decoder(), stream) == [
        {"field_nt": 49895.131, "signal": 1249},
        {"field_nt": 100078.835},
        {"field_nt": 49895.131, "signal": 1249, "field2_nt": 49897.402},
        "damaged",
    ]


@given(st.binary(max_size=700), st.integers(1, 40))
def test_any_split_decodes_the_same_and_garbage_costs_no_neighbour(garbage, size):
    stream = g882.encode(48_000.5) + garbage + g882.encode(100_001.25)
    rows = decode(g882.G882Decoder(), *(stream[i : i + size] for i in range(0, len(stream), size)))
    assert rows == decode(g882.G882Decoder(), stream)
    assert (rows[0]["field_nt"], rows[-1]["field_nt"]) == (48_000.5, 100_001.25)


def test_gga_after_midnight_takes_the_new_day_and_bad_checksums_are_refused():
    after = datetime(2026, 3, 2, 0, 0, 1, tzinfo=UTC)
    gga = nmea.encode(after, (-70.25, -33.5, 12.0)).splitlines(keepends=True)[1]
    stream = (
        nmea.encode(NOW, (1, 2, 3)) + gga + gga.replace(b"33", b"34") + nmea.encode(after, None)
    )
    _, fix, damaged = decode(nmea.NmeaDecoder(), stream)
    assert fix["time_ns"] == int(after.timestamp()) * 10**9
    assert (fix["longitude"], fix["latitude"], fix["height_m"]) == (-70.25, -33.5, 12.0)
    assert damaged == "damaged"


@pytest.mark.parametrize(
    ("name", "last_day"),
    [
        ("nbp1406_pcode_rollover", "2014-08-01"),
        ("nbp1406_seapath330", "2014-08-01"),
        ("nbp1406_seapath_nogeoid", "2014-08-01"),
        ("mtk3301_coldstart", "2008-08-23"),
        ("trimble_rtk", "2020-03-18"),
        ("ublox8_ragged", "2017-01-10"),
    ],
)
def test_real_recordings(shared, name, last_day):
    folder = shared / "fieldfiles/captures"
    expected = json.loads((folder / "expected.json").read_text("utf-8"))["files"][
        f"nmea_{name}.log"
    ]
    stream = re.sub(rb"(?m)^#.*", b"", (folder / f"nmea_{name}.log").read_bytes())
    fixes = [row for row in decode(nmea.NmeaDecoder(), stream) if row != "damaged"]
    assert len(fixes) == expected["gga_with_fix"]
    found = [fixes[-1][key] for key in ("latitude", "longitude", "height_m")]
    assert found == pytest.approx(
        [expected["last"][key] for key in ("lat", "lon", "alt_m")], abs=1e-7
    )
    time = datetime.fromtimestamp(fixes[-1]["time_ns"] / 1e9, UTC)
    assert f"{time:%Y-%m-%d %H%M%S}" == f"{last_day} {expected['last']['utc'][:6]}"
