"""One JSON object as a record: a GeoJSON or ArcGIS feature, or a plain object."""

import json
from collections.abc import Iterator
from typing import Any

from routing_app.exchange.errors import quote
from routing_app.exchange.formats.projections import ToDegrees, projection_named
from routing_app.exchange.formats.tables import Record
from routing_app.planning import InputError

_WRAPPERS = ("properties", "attributes", "fields")  # GeoJSON's, ArcGIS's and OpenDataSoft's.


def projection_of(holder: dict[str, Any]) -> ToDegrees | None:
    """GeoJSON before RFC 7946 could name its coordinate system, and GIS programs still do."""
    match holder:
        case {"spatialReference": {"latestWkid": code} | {"wkid": code}}:
            return projection_named(f"EPSG:{code}")
        case {"spatialReference": {"wkt": str(name)}}:
            return projection_named(name)
        case {"crs": {"properties": {"name": name}} | str(name)} if name:
            return projection_named(str(name))
        case {"crs": {"properties": {"code": code}}}:
            return projection_named(f"EPSG:{code}")
        case {"crs": crs} if crs:
            return projection_named(cell_text(crs))
    return None


def record_of(item: Any, to_degrees: ToDegrees | None) -> Record:
    if not isinstance(item, dict):
        return {}, "this is not a JSON object"
    wrapped = next((item[key] for key in _WRAPPERS if isinstance(item.get(key), dict)), None)
    geometry = item.get("geometry")
    is_shape = isinstance(geometry, dict) and not geometry.keys().isdisjoint(("type", "x"))
    is_feature = item.get("type") == "Feature" or (wrapped is not None and "geometry" in item)
    if not (is_feature or is_shape):
        return dict(_flatten(item)), ""
    values, fault = {"lat": "", "lon": ""}, ""
    try:
        if geometry is not None:
            lon, lat = _point(geometry)
            if to_degrees:
                lon, lat = (round(degrees, 12) for degrees in to_degrees(lon, lat))
            values = {"lat": repr(lat), "lon": repr(lon)}
    except InputError as error:
        fault = str(error)
    beside = {key: value for key, value in item.items() if key != "geometry"}
    for name, value in _flatten((wrapped or {}) if is_feature else beside):
        # The geometry is the position, whatever the properties say.
        values[f"{name} property" if name.lower() in ("lat", "lon") else name] = value
    if is_feature and item.get("id") is not None:
        values["feature id"] = cell_text(item["id"])
    return values, fault


def cell_text(value: Any) -> str:
    match value:
        case None:
            return ""
        case str():
            return value
        case float() if value.is_integer():
            return str(int(value))
        case {"type": "Point", "coordinates": [x, y, *_]}:
            return f"POINT ({x} {y})"
        case [str() | None, str(lat), str(lon), None, bool()]:  # Socrata's location.
            return f"{lat}, {lon}"
    return json.dumps(value, ensure_ascii=False)


def _point(geometry: Any) -> tuple[float, float]:
    match geometry:
        case (
            {"type": "Point", "coordinates": [x, y, *_]}
            | {"type": "MultiPoint", "coordinates": [[x, y, *_]]}
            | {"x": x, "y": y}
            | {"points": [[x, y, *_]]}
        ):
            try:
                return float(x), float(y)
            except (TypeError, ValueError):
                raise InputError("its coordinates are not numbers") from None
        case {"type": str(kind)} if kind != "Point":
            raise InputError(f"it is a {quote(kind)}, not a point")
        case {"rings": _} | {"paths": _}:
            raise InputError("it is a line or an area, not a point")
    raise InputError("it has no position")


def _flatten(properties: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for name, value in properties.items():
        if isinstance(value, dict) and value.get("type") != "Point":
            yield from _flatten(value, f"{prefix}{name[:100]}.")
        else:
            yield prefix + name, cell_text(value)
