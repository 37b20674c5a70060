"""The column names that gmfield knows, and the headings that mean them."""

import re
import unicodedata

_METRES, _DEGREES, _NT, _MGAL = "m м", "deg dd град wgs84", "nt нтл", "mgal мгал"
# Name: (headings, units that may follow them). A heading with any other unit is not recognised.
# Headings are English, Russian, Ukrainian, Spanish, Portuguese and French; the name itself counts
# too. Case, accents, blanks and punctuation do not matter.
_HEADINGS = {
    "time_utc": ("utc datetimeutc utctime", ""),
    "time": ("localtime datetime timestamp hour время час hora horario tiempo heure", ""),
    "minute": ("minuto минуты хвилини", ""),
    "date": ("дата fecha data", ""),
    "line": (
        "flightline fltline linenumber lineno профиль линия профіль лінія linea linha ligne perfil",
        "",
    ),
    "station": (
        "stationid stationname stn bm пикет пункт точка пікет estacion estacao punto ponto",
        "",
    ),
    "instrument": ("meter gravimeter прибор прилад", ""),
    "role": ("kind", ""),
    "longitude": ("longitude lon long gpslon gda94lon долгота довгота longitud", _DEGREES),
    "latitude": ("latitude lat gpslat gda94lat широта latitud", _DEGREES),
    "easting_m": ("easting east x eastmga mgax восток схід este leste est", _METRES),
    "northing_m": ("northing north y northmga mgay север північ norte nord", _METRES),
    "height_m": (
        "height elevation elev altitude alt heightorthometric gpsheight gpsht "
        "высота висота altitud cota",
        _METRES,
    ),
    "distance_m": ("distance position расстояние відстань distancia", _METRES),
    "field_nt": (
        "field nt mag magfield totalfield tmi rawmag magraw maguncmp "
        "toprdg reading1 mag1 поле campo campototal champ champtotal",
        _NT,
    ),
    "field2_nt": ("bottomrdg reading2 mag2", ""),
    "gradient_nt_m": ("vrtgrad", ""),
    "anomaly_nt": ("totalfieldanomalynt", ""),
    "bx_nt": ("bx magx", _NT),
    "by_nt": ("by magy", _NT),
    "bz_nt": ("bz magz", _NT),
    "roll_deg": ("roll крен", _DEGREES),
    "pitch_deg": ("pitch тангаж", _DEGREES),
    "yaw_deg": ("yaw heading рыскание", _DEGREES),
    "clearance_m": ("clearance radalt agl", _METRES),
    "quality": ("sq", ""),
    "reading_mgal": ("grav", _MGAL),
    "counter": ("dial", ""),
    "gravity_mgal": ("", ""),
    "sd_mgal": ("", ""),
    "duration_s": ("dur", ""),
    "meter_tide_mgal": ("tide", _MGAL),
    "tilt_x_arcsec": ("tiltx", ""),
    "tilt_y_arcsec": ("tilty", ""),
    "instrument_height_m": ("instrheight instrumentheight", _METRES),
    "pressure_hpa": ("", ""),
    "earth_tide_mgal": ("", ""),
    "loading_mgal": ("", ""),
    "ellipsoid_height_m": ("ellipsoidheight ellipsoidalheight heightellipsoid", _METRES),
    "height_sd_m": ("", ""),
    "terrain_mgal": ("", ""),
    "anomaly_mgal": ("bouguermgal", ""),
}
NAMES = tuple(_HEADINGS)
TEXT_NAMES = ("line", "station", "role", "instrument", "quality")
TIME_NAMES = ("time_utc", "time", "minute", "date")


def simplified(heading: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", heading).casefold())


_NAME_OF = {simplified(name): name for name in NAMES} | {
    simplified(heading + unit): name
    for name, (headings, units) in _HEADINGS.items()
    for heading in headings.split()
    for unit in ("", *units.split())
}


def known_name(heading: str) -> str | None:
    return _NAME_OF.get(simplified(heading))
