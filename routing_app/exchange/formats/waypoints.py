"""KML placemarks, GPX waypoints and OSM post boxes, as a table."""

import re
from collections.abc import Iterator, Mapping
from xml.etree.ElementTree import Element

from routing_app.exchange.errors import quote
from routing_app.exchange.formats.safe_xml import descendants, local_name, parse_xml
from routing_app.exchange.formats.tables import Record, Table, table_of_records
from routing_app.planning import InputError

_DECLARATION = re.compile(r"\A<\?xml[^>]*>")


def read_waypoints(text: str) -> Table:
    # The text is already decoded, so a declared encoding no longer holds.
    root = parse_xml(_DECLARATION.sub("", text.lstrip()).encode(errors="replace"))
    kind = local_name(root)
    if kind in ("kml", "Document", "Folder"):
        return table_of_records(map(_placemark, descendants(root, "Placemark")), "placemark")
    if kind == "gpx":
        points = list(descendants(root, "wpt")) or descendants(root, "rtept")
        return table_of_records(map(_waypoint, points), "waypoint")
    if kind == "osm":
        return table_of_records(_post_boxes(root), "node")
    raise InputError(f"this is XML of the kind {quote(kind)}, not KML or GPX")


def osm_values(tags: Mapping[str, str], osm_id: str, lat: str, lon: str) -> dict[str, str]:
    """An OSM object, with the id and the name that it has as one of a map's own boxes."""
    name = tags.get("name") or tags.get("ref", "")
    return _with_position({**tags, "id": osm_id, "name": name}, lat, lon)


def _post_boxes(root: Element) -> Iterator[Record]:
    nodes = {node.get("id", ""): node for node in descendants(root, "node")}
    for osm_id, node in nodes.items():
        tags = {tag.get("k", ""): tag.get("v", "") for tag in node}
        is_live = node.get("action") != "delete" and node.get("visible") != "false"
        if is_live and tags.get("amenity") == "post_box":
            yield osm_values(tags, osm_id, node.get("lat", ""), node.get("lon", "")), ""


def _placemark(placemark: Element) -> Record:
    values = dict(_texts(placemark, "name", "address", "description"))
    if "id" in placemark.attrib:
        values["feature id"] = placemark.attrib["id"]
    for data in descendants(placemark, "Data", "SimpleData"):
        value = data.findtext("{*}value") or data.text or ""
        if value.strip():
            values[data.get("name", "")] = value
    points = [point.findtext("{*}coordinates") or "" for point in descendants(placemark, "Point")]
    parts = points[0].split(",") if len(points) == 1 else []
    if len(parts) not in (2, 3):
        return {"lat": "", "lon": ""} | values, "it is not one point"
    return _with_position(values, lat=parts[1], lon=parts[0]), ""


def _waypoint(waypoint: Element) -> Record:
    values = dict(_texts(waypoint, "name", "cmt", "desc", "type"))
    for extensions in descendants(waypoint, "extensions"):
        values |= {local_name(leaf): leaf.text or "" for leaf in extensions.iter() if not len(leaf)}
    return _with_position(values, waypoint.get("lat", ""), waypoint.get("lon", "")), ""


def _texts(parent: Element, *names: str) -> Iterator[tuple[str, str]]:
    return ((local_name(child), child.text or "") for child in parent if local_name(child) in names)


def _with_position(values: dict[str, str], lat: str, lon: str) -> dict[str, str]:
    others = {name: value for name, value in values.items() if name.lower() not in ("lat", "lon")}
    return {"lat": lat, "lon": lon} | others
