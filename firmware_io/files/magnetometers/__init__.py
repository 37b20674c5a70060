"""Readers of magnetometer files."""

from firmware_io.files.document import Reader
from firmware_io.files.magnetometers import (
    envi,
    g856,
    g858,
    grad601,
    gsm19,
    gsmp35,
    iaga2002,
    lemi,
    magarrow,
    maglog,
    magmap,
    pos1,
    sensys,
)

READERS = (
    Reader("gem-gsmp35", gsmp35.detect, gsmp35.read, tested=False),
    Reader("gem-gsm19", gsm19.detect, gsm19.read),
    Reader("iaga2002", iaga2002.detect, iaga2002.read),
    Reader("lemi-424", lemi.detect_424, lemi.read_424),
    Reader("lemi-025", lemi.detect_025, lemi.read_025, tested=False),
    Reader("geometrics-g858-stn", g858.detect, g858.read),
    Reader("geometrics-g856", g856.detect_g856, g856.read_g856, tested=False),
    Reader("geometrics-g857", g856.detect_g857, g856.read_g857, tested=False),
    Reader("geometrics-magarrow", magarrow.detect, magarrow.read),
    Reader("geometrics-magmap-dat", magmap.detect, magmap.read),
    Reader("geometrics-maglog", maglog.detect_raw, maglog.read_raw, tested=False),
    Reader("geometrics-maglog-int", maglog.detect_int, maglog.read_int, tested=False),
    Reader("sensys-raw-csv", sensys.detect, sensys.read),
    Reader("scintrex-envi", envi.detect, envi.read, tested=False),
    Reader("pos-1", pos1.detect, pos1.read, tested=False),
    Reader("bartington-grad601", grad601.detect, grad601.read, tested=False),
)
