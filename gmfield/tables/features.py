"""Points for a GIS or a handheld GNSS: GeoJSON, KML, KMZ and GPX, all on WGS84."""

import json
import re
import zipfile
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

import pandas as pd
from pyproj import CRS

from gmfield.plain import plain
from gmfield.tables.cells import require_degrees

_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")


def _rows(table: pd.DataFrame, format_name: str) -> list[dict[str, Any]]:
    require_degrees(table, format_name)
    return plain(table.to_dict("records"))


def write_geojson(table: pd.DataFrame, path: Path, crs: CRS | None) -> None:
    features = []
    for row in _rows(table, "GeoJSON"):
        point = {"type": "Point", "coordinates": [row["longitude"], row["latitude"]]}
        geometry = None if row["longitude"] is None else point
        features.append({"type": "Feature", "geometry": geometry, "properties": row})
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}), "utf-8")


def _add(parent: Element, tag: str, value: object) -> None:
    if value not in (None, ""):
        SubElement(parent, tag).text = _NOT_IN_XML.sub("", str(value))


def _kml(table: pd.DataFrame) -> bytes:
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    for row in _rows(table, "KML"):
        mark = SubElement(document, "Placemark")
        _add(mark, "name", row.get("station"))
        data = SubElement(mark, "ExtendedData")
        for name, value in row.items():
            if value not in (None, ""):
                _add(SubElement(data, "Data", name=name), "value", value)
        if row["longitude"] is not None:
            _add(SubElement(mark, "Point"), "coordinates", f"{row['longitude']},{row['latitude']}")
    return tostring(root, "utf-8", xml_declaration=True)


def write_kml(table: pd.DataFrame, path: Path, crs: CRS | None) -> None:
    path.write_bytes(_kml(table))


def write_kmz(table: pd.DataFrame, path: Path, crs: CRS | None) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("doc.kml", _kml(table))


def write_gpx(table: pd.DataFrame, path: Path, crs: CRS | None) -> None:
    """Stations as waypoints, and readings as one track for each line. It holds no values."""
    root = Element(
        "gpx", version="1.1", creator="gmfield", xmlns="http://www.topografix.com/GPX/1/1"
    )
    segment, line = root, None
    for row in _rows(table, "GPX"):
        if row["longitude"] is None:
            continue
        if row.get("line") != line:
            track, line = SubElement(root, "trk"), row["line"]
            _add(track, "name", line)
            segment = SubElement(track, "trkseg")
        place = {"lat": f"{row['latitude']:.9f}", "lon": f"{row['longitude']:.9f}"}
        point = SubElement(segment, "wpt" if segment is root else "trkpt", place)
        for tag, name in (("ele", "height_m"), ("time", "time_utc"), ("name", "station")):
            _add(point, tag, row.get(name))
    path.write_bytes(tostring(root, "utf-8", xml_declaration=True))
