"""The column names that gmfield knows, and the headings that mean them."""

import re

# Each name also stands for itself. Case, blanks and punctuation do not matter.
_HEADINGS = {
    "time_utc": "utc datetimeutc utctime",
    "time": "localtime datetime timestamp",
    "date": "",
    "line": "flightline linenumber lineno",
    "station": "stationid stationname stn",
    "role": "kind",
    "longitude": "lon long gpslon longitudedeg londeg lonwgs84",
    "latitude": "lat gpslat latitudedeg latdeg latwgs84",
    "easting_m": "easting east x xm",
    "northing_m": "northing north y ym",
    "height_m": "height elevation elevationm elev altitude altitudem heightorthometricm",
    "distance_m": "distance position positionm",
    "field_nt": "field nt mag magnt magfield totalfield totalfieldnt tmi tmint rawmag",
    "anomaly_nt": "totalfieldanomalynt",
    "quality": "sq",
    "reading_mgal": "grav",
    "gravity_mgal": "",
    "sd_mgal": "",
    "duration_s": "dur",
    "meter_tide_mgal": "",
    "anomaly_mgal": "bouguermgal",
}
NAMES = tuple(_HEADINGS)
TEXT_NAMES = ("line", "station", "role", "quality")
TIME_NAMES = ("time_utc", "time", "date")


def simplified(heading: str) -> str:
    return re.sub(r"[\W_]+", "", heading.casefold())


_NAME_OF = {
    heading: name
    for name, headings in _HEADINGS.items()
    for heading in (simplified(name), *headings.split())
}


def known_name(heading: str) -> str | None:
    return _NAME_OF.get(simplified(heading))
