"""Points and lines for a GIS or a handheld GNSS: GeoJSON, KML, KMZ and GPX, all on WGS84."""

import json
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np
import pandas as pd
from pyproj import CRS

from gmfield.coordinates import WGS84, reproject
from gmfield.plain import plain
from gmfield.tables.cells import require_degrees

_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")


def _rows(
    table: pd.DataFrame, crs: CRS | None, format_name: str
) -> Iterator[tuple[dict[str, Any], list[list[float]]]]:
    """Each row's values, and its longitudes and latitudes: none, one point, or a line."""
    require_degrees(table, crs, format_name)
    for row in table.to_dict("records"):
        if "path" in row and crs:
            east, north = np.transpose(row.pop("path"))
            points = np.column_stack(reproject(east, north, crs, WGS84)).round(9)
        else:
            points = np.array([[row["longitude"], row["latitude"]]])
        yield plain(row), points[np.isfinite(points).all(axis=1)].tolist()


def _name(row: dict[str, Any]) -> object:
    return row.get("name") or row.get("station") or row.get("line")


def write_geojson(table: pd.DataFrame, path: Path, crs: CRS | None) -> None:
    features = []
    for row, points in _rows(table, crs, "GeoJSON"):
        geometry: object = {"type": "LineString", "coordinates": points} if points else None
        if len(points) == 1:
            geometry = {"type": "Point", "coordinates": points[0]}
        features.append({"type": "Feature", "geometry": geometry, "properties": row})
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}), "utf-8")


def _add(parent: Element, tag: str, value: object) -> None:
    if value not in (None, ""):
        SubElement(parent, tag).text = _NOT_IN_XML.sub("", str(value))


def _kml(table: pd.DataFrame, crs: CRS | None) -> bytes:
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    for row, points in _rows(table, crs, "KML"):
        mark = SubElement(document, "Placemark")
        _add(mark, "name", _name(row) if {"path", "name"} & {*table} else row.get("station"))
        data = SubElement(mark, "ExtendedData")
        for name, value in row.items():
            if value not in (None, ""):
                _add(SubElement(data, "Data", name=name), "value", value)
        if points:
            shape = SubElement(mark, "Point" if len(points) == 1 else "LineString")
            _add(shape, "coordinates", " ".join(f"{lon},{lat}" for lon, lat in points))
    return tostring(root, "utf-8", xml_declaration=True)


def write_kml(table: pd.DataFrame, path: Path, crs: CRS | None) -> None:
    path.write_bytes(_kml(table, crs))


def write_kmz(table: pd.DataFrame, path: Path, crs: CRS | None) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("doc.kml", _kml(table, crs))


def write_gpx(table: pd.DataFrame, path: Path, crs: CRS | None) -> None:
    """Stations as waypoints, and readings as one track for each line. It holds no values."""
    root = Element(
        "gpx", version="1.1", creator="gmfield", xmlns="http://www.topografix.com/GPX/1/1"
    )
    segment, line = None, None
    for row, points in _rows(table, crs, "GPX"):
        if len(points) == 1 and ("path" in table or "line" not in row or "tie" in row):
            waypoint = _gpx_point(root, "wpt", points[0], row)
            _add(waypoint, "name", _name(row))
            _add(waypoint, "desc", row.get("reason"))
        elif points:
            if segment is None or "path" in table or row["line"] != line:
                track, line = SubElement(root, "trk"), row.get("line")
                _add(track, "name", _name(row) if "path" in table else line)
                _add(track, "desc", row.get("reason"))
                segment = SubElement(track, "trkseg")
            for point in points:
                _gpx_point(segment, "trkpt", point, {} if "path" in table else row)
    # The schema wants waypoints before tracks.
    root[:] = sorted(root, key=lambda element: element.tag != "wpt")
    path.write_bytes(tostring(root, "utf-8", xml_declaration=True))


def _gpx_point(parent: Element, tag: str, point: list[float], row: dict[str, Any]) -> Element:
    element = SubElement(parent, tag, lat=f"{point[1]:.9f}", lon=f"{point[0]:.9f}")
    _add(element, "ele", row.get("height_m"))
    _add(element, "time", row.get("time_utc"))
    return element
