"""Readers of magnetometer files."""

from firmware_io.files import delimited
from firmware_io.files.document import Reader
from firmware_io.files.magnetometers import g858, gsm19, iaga2002, lemi424, magarrow, magmap, sensys

READERS = (
    Reader("gem-gsm19", gsm19.detect, gsm19.read),
    Reader("iaga2002", iaga2002.detect, iaga2002.read),
    Reader("lemi-424", lemi424.detect, lemi424.read),
    Reader("geometrics-g858-stn", g858.detect, g858.read),
    Reader("geometrics-magarrow", magarrow.detect, magarrow.read),
    Reader("geometrics-magmap-dat", magmap.detect, delimited.read),
    Reader("sensys-raw-csv", sensys.detect, sensys.read),
)
