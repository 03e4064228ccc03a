"""GeoJSON points, or a plain JSON list of objects, as a table."""

import json
import re
from collections.abc import Callable, Iterator
from typing import Any

from routing_app.exchange.errors import quote
from routing_app.exchange.formats.tables import Record, Table, table_of_records
from routing_app.exchange.safe_json import load_json
from routing_app.planning import InputError

_ToDegrees = Callable[[float, float], tuple[float, float]]

_WGS84 = re.compile(r"(CRS:?84|EPSG:[\d.]*:?4326)$", re.IGNORECASE)
_EPSG_CODE = re.compile(r"EPSG\b.{0,20}?(\d{4,6})$", re.IGNORECASE)


def read_json(text: str) -> Table:
    document = load_json(text)
    to_degrees = None
    if isinstance(document, dict):
        to_degrees = _projection(document.get("crs"))
        document = [document] if document.get("type") == "Feature" else document.get("features")
    if not isinstance(document, list):
        raise InputError("this JSON is neither a GeoJSON FeatureCollection nor a list of objects")
    return table_of_records((_record(item, to_degrees) for item in document), "feature")


def _projection(crs: Any) -> _ToDegrees | None:
    """GeoJSON before RFC 7946 could name its coordinate system, and GIS programs still do."""
    if not crs:
        return None
    properties = crs.get("properties") if isinstance(crs, dict) else {"name": crs}
    properties = properties if isinstance(properties, dict) else {}
    name = str(properties.get("name") or f"EPSG:{properties.get('code')}")[:100]
    if _WGS84.search(name):
        return None
    import pyproj  # Slow to import, and seldom needed.

    try:
        if code := _EPSG_CODE.search(name):
            return pyproj.Transformer.from_crs(int(code[1]), 4326, always_xy=True).transform
    except pyproj.exceptions.ProjError:
        pass
    raise InputError(f"the coordinate system {quote(name)} is unknown. Export as EPSG:4326")


def _record(item: Any, to_degrees: _ToDegrees | None) -> Record:
    if not isinstance(item, dict):
        return {}, "this is not a JSON object"
    if item.get("type") != "Feature" and "geometry" not in item:
        return dict(_flatten(item)), ""
    values, fault = {"lat": "", "lon": ""}, ""
    try:
        lon, lat = _point(item.get("geometry"))
        if to_degrees:
            lon, lat = (round(degrees, 12) for degrees in to_degrees(lon, lat))
        values = {"lat": repr(lat), "lon": repr(lon)}
    except InputError as error:
        fault = str(error)
    properties = item.get("properties")
    for name, value in _flatten(properties if isinstance(properties, dict) else {}):
        # The geometry is the position, whatever the properties say.
        values[f"{name} property" if name.lower() in ("lat", "lon") else name] = value
    if item.get("id") is not None:
        values["feature id"] = _text(item["id"])
    return values, fault


def _point(geometry: Any) -> tuple[float, float]:
    match geometry:
        case {"type": "Point", "coordinates": [x, y, *_]} | {
            "type": "MultiPoint",
            "coordinates": [[x, y, *_]],
        }:
            try:
                return float(x), float(y)
            except (TypeError, ValueError):
                raise InputError("its coordinates are not numbers") from None
        case {"type": str(kind)} if kind != "Point":
            raise InputError(f"it is a {quote(kind)}, not a point")
    raise InputError("it has no position")


def _flatten(properties: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for name, value in properties.items():
        if isinstance(value, dict):
            yield from _flatten(value, f"{prefix}{name[:100]}.")
        else:
            yield prefix + name, _text(value)


def _text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
