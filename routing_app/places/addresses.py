"""Read the house numbers and named buildings out of an OSM file."""

from pathlib import Path
from typing import Any, NamedTuple

import osmium
from osmium.filter import IdFilter, KeyFilter

from routing_app.roads import Bounds
from routing_app.roads.osm.passes import each, new_locations, opened_map
from routing_app.roads.osm.versions import FORMATS

_KEYS = ("addr:housenumber", "addr:housename", "addr:street", "addr:place")
_Member = tuple[str, int]  # "n" or "w", and an id.


class Address(NamedTuple):
    street: str
    number: str  # As mapped: "14", "14 B", "81-85" or "47; 49".
    name: str  # Of the house, or of the shop in it.
    town: str
    postcode: str
    lat: float
    lon: float


def read_addresses(path: str | Path, clip: Bounds | None = None) -> list[Address]:
    """Raises InputError for a file that cannot be read. GraphML has no addresses."""
    path = Path(path)
    if path.suffix.lower() not in FORMATS:
        return []
    with opened_map(path) as (file, _):
        addresses = _read(file)
    return [one for one in addresses if clip is None or clip.holds(one.lat, one.lon)]


def _read(file: osmium.io.File) -> list[Address]:
    streets, outlines = _read_relations(file)
    addresses = []

    def add(member: _Member, tags: Any, corners: list[Any]) -> None:
        street = tags.get("addr:street") or tags.get("addr:place") or streets.get(member, "")
        number = tags.get("addr:housenumber", "")
        name = tags.get("addr:housename") or tags.get("name", "")
        corners = [corner for corner in corners if corner.valid()]
        if corners and (name or (street and number)):
            town = ", ".join(filter(None, map(tags.get, ("addr:suburb", "addr:city"))))
            lat = round(sum(corner.lat for corner in corners) / len(corners), 6)
            lon = round(sum(corner.lon for corner in corners) / len(corners), 6)
            addresses.append(
                Address(street, number, name, town, tags.get("addr:postcode", ""), lat, lon)
            )

    def add_way(way: osmium.osm.Way, tags: Any) -> None:
        # Two opposite corners give a building's middle nearly as well as all, and much sooner.
        if nodes := way.nodes:
            add(("w", way.id), tags, [nodes[0].location, nodes[len(nodes) // 2].location])

    def add_node(node: osmium.osm.Node) -> None:
        add(("n", node.id), node.tags, [node.location])

    locations, ways = new_locations(), osmium.osm.WAY
    each(file, osmium.osm.NODE, locations, KeyFilter(*_KEYS), node=add_node)
    each(file, ways, KeyFilter(*_KEYS), locations, way=lambda way: add_way(way, way.tags))
    if outlines:
        wanted = IdFilter(outlines)
        each(file, ways, wanted, locations, way=lambda way: add_way(way, outlines[way.id]))
    return addresses


def _read_relations(file: osmium.io.File) -> tuple[dict[_Member, str], dict[int, dict[str, str]]]:
    """The street of each house in an associatedStreet, and the tags of multipolygons."""
    streets, outlines = {}, {}

    def add(relation: osmium.osm.Relation) -> None:
        tags = relation.tags
        if tags["type"] == "associatedStreet":
            streets.update(
                {(one.type, one.ref): tags.get("name") or "" for one in relation.members}
            )
        elif "addr:housenumber" in tags:
            for member in relation.members:
                if member.type == "w" and member.role != "inner" and member.ref > 0:
                    outlines[member.ref] = dict(tags)
                    break

    each(file, osmium.osm.RELATION, KeyFilter("type"), relation=add)
    return streets, outlines
