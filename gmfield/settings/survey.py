"""Settings of the survey as a whole: its coordinates and positioning."""

from gmfield.settings.kinds import Setting, number


def _projected_crs(text: str) -> str:
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    expected = "a projected CRS in metres, such as EPSG:32621"
    try:
        crs = CRS.from_user_input(text)
    except CRSError:
        raise ValueError(expected) from None
    if not crs.is_projected or crs.axis_info[0].unit_conversion_factor != 1:
        raise ValueError(expected)
    return text


SETTINGS = [
    Setting(
        "survey.crs",
        None,
        _projected_crs,
        "CRS of eastings and northings. Default: the one named on import, or the local UTM zone.",
    ),
    Setting(
        "survey.max_fix_gap_s",
        5.0,
        number(0, 86_400),
        "Longest gap between GNSS fixes that positions are interpolated across.",
    ),
]
