import pytest

from firmware_io.errors import InputError
from tests.files.test_readers import columns

BOOK = "station,time_utc,dial\nA,2024-03-15T10:00,2381.74\nB,2024-03-15T10:20,2400\n"


def test_table_of_the_named_meter(tmp_path):
    path = tmp_path / "tables.dat"
    path.write_text("G-1\n2300 1 1\n2400 101 1\nG-2\n2300 2322.48 1.01097\n2400 2423.58 1.011\n")
    found = columns(BOOK, calibration=str(path), meter="g2")
    assert found["reading_mgal"] == pytest.approx([2405.117, 2423.58], abs=5e-4)
    with pytest.raises(InputError, match="--meter: G-1, G-2"):
        columns(BOOK, calibration=str(path))
    with pytest.raises(InputError, match="2600 is outside"):
        columns(BOOK.replace("2400", "2600"), calibration=str(path), meter="G-2")


def test_dial_units_are_never_taken_for_mgal():
    with pytest.raises(InputError, match="--calibration"):
        columns(BOOK)
    assert columns(BOOK, dial_constant=0.1)["reading_mgal"][1] == 240


@pytest.mark.parametrize(
    "book", ["lacoste/brazil_fieldbook.csv", "fieldbook/brazil_lacoste_fieldbook.xlsx"]
)
def test_brazilian_book(shared, cli, book):
    folder = shared / "fieldfiles/gravity"
    options = ["--calibration", folder / "lacoste/brazil_calibration_tables.xlsx", "--meter=965"]
    options += ["--column=counter=g_l1,g_l2,g_l3", "--date=2017-01-01", "--json"]
    found = cli("inspect", folder / book, *options).json
    assert (found["readings"], found["first_time"]) == (9, "2017-01-01T09:30:00")
    assert (found["first_value"], found["last_value"]) == pytest.approx(
        (2405.117, 2405.147), abs=5e-4
    )
    assert any("steps by 0.107" in warning for warning in found["warnings"])
