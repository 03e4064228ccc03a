"""Read the roads, restrictions and post boxes out of an OSM file."""

import math
from array import array
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path

import numpy as np
import osmium
from osmium.filter import KeyFilter

from routing_app.roads.errors import InputError
from routing_app.roads.network import MappedBox
from routing_app.roads.restrictions import Relation
from routing_app.roads.tags import CONTROL_SECONDS, ROAD_CLASSES, TURNING_PLACES, kept_tags

FORMATS = {".pbf": "pbf", ".osm": "osm", ".xml": "osm", ".gz": "osm.gz", ".bz2": "osm.bz2"}
WKB_HEADER_BYTES = 9

TagSet = tuple[tuple[str, str], ...]


@dataclass
class Extract:
    """What a file holds. The ways' nodes lie end to end in `refs` and `lon_lats`."""

    way_ids: list[int] = field(default_factory=list)
    way_sizes: list[int] = field(default_factory=list)
    way_names: list[str] = field(default_factory=list)
    way_tags: list[TagSet] = field(default_factory=list)
    refs: array = field(default_factory=lambda: array("q"))
    lon_lats: array = field(default_factory=lambda: array("d"))  # NaN for a missing node.
    node_tags: dict[int, TagSet] = field(default_factory=dict)
    post_boxes: dict[int, MappedBox] = field(default_factory=dict)
    relations: list[Relation] = field(default_factory=list)
    member_ways: dict[int, list[int]] = field(default_factory=dict)


def read_extract(path: Path) -> Extract:
    """Reads in passes, so the file's objects may come in any order."""
    if not path.is_file():
        raise InputError(f"{path}: no such map file")
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"{path.name}: a map must be a .osm.pbf, .osm, .osm.gz or .osm.bz2 file")
    # An absolute path, because osmium would take some relative ones for addresses to fetch.
    file = osmium.io.File(str(path.absolute()), FORMATS[path.suffix.lower()])
    extract = Extract()
    try:
        locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
        locations.ignore_errors()
        _read_relations(file, extract)
        _read_nodes(file, locations, extract)
        _read_ways(file, locations, extract)
        _locate_negative_ids(file, extract)
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise InputError(f"{path.name} cannot be read as an OpenStreetMap file: {error}") from None
    return extract


def _read_relations(file: osmium.io.File, extract: Extract) -> None:
    def add(relation: osmium.osm.Relation) -> None:
        tags = dict(relation.tags)
        if tags["type"].startswith("restriction"):
            members = [(member.role, member.type, member.ref) for member in relation.members]
            roles = [
                [ref for role, kind, ref in members if (role, kind) == wanted]
                for wanted in (("from", "w"), ("via", "n"), ("via", "w"), ("to", "w"))
            ]
            extract.relations.append(Relation(relation.id, tags, *roles))

    with osmium.io.Reader(file, osmium.osm.RELATION) as reader:
        osmium.apply(reader, KeyFilter("type"), osmium.make_simple_handler(relation=add))


def _read_nodes(
    file: osmium.io.File, locations: osmium.NodeLocationsForWays, extract: Extract
) -> None:
    def add(node: osmium.osm.Node) -> None:
        tags = node.tags
        control = tags.get("highway")
        if "barrier" in tags or control in CONTROL_SECONDS or control in TURNING_PLACES:
            extract.node_tags[node.id] = tuple(kept_tags(dict(tags)).items())
        if tags.get("amenity") == "post_box" and node.location.valid():
            extract.post_boxes[node.id] = MappedBox(node.id, node.lat, node.lon, dict(tags))

    with osmium.io.Reader(file, osmium.osm.NODE) as reader:
        wanted = KeyFilter("barrier", "highway", "amenity")
        osmium.apply(reader, locations, wanted, osmium.make_simple_handler(node=add))


def _read_ways(
    file: osmium.io.File, locations: osmium.NodeLocationsForWays, extract: Extract
) -> None:
    members = {way for relation in extract.relations for way in relation.ways}
    factory = osmium.geom.WKBFactory()
    tag_sets: dict[TagSet, TagSet] = {}

    def add(way: osmium.osm.Way) -> None:
        if way.id in members:
            nodes = [ref for ref, _ in groupby(node.ref for node in way.nodes)]
            if len(nodes) > 1:
                extract.member_ways[way.id] = nodes
        if way.tags["highway"] not in ROAD_CLASSES or len(way.nodes) < 2:
            return
        tags = dict(way.tags)
        kept = tuple(kept_tags(tags).items())
        extract.way_ids.append(way.id)
        extract.way_sizes.append(len(way.nodes))
        extract.way_names.append(tags.get("name") or tags.get("ref", ""))
        extract.way_tags.append(tag_sets.setdefault(kept, kept))
        extract.refs.extend([node.ref for node in way.nodes])
        extract.lon_lats.frombytes(_lon_lats(way, factory))

    with osmium.io.Reader(file, osmium.osm.WAY) as reader:
        osmium.apply(reader, KeyFilter("highway"), locations, osmium.make_simple_handler(way=add))


def _lon_lats(way: osmium.osm.Way, factory: osmium.geom.WKBFactory) -> bytes:
    """A way's positions as doubles. One call gets them all, unless a node is missing."""
    try:
        line = factory.create_linestring(way.nodes, osmium.geom.use_nodes.ALL)
    except osmium.InvalidLocationError:
        missing = (math.nan, math.nan)
        points = [(node.lon, node.lat) if node.location.valid() else missing for node in way.nodes]
        return np.array(points).tobytes()
    return bytes.fromhex(line)[WKB_HEADER_BYTES:]


def _locate_negative_ids(file: osmium.io.File, extract: Extract) -> None:
    """Editors give new nodes negative ids, which osmium's location index does not hold."""
    refs = np.asarray(extract.refs)
    negative = np.flatnonzero(refs < 0)
    if not len(negative):
        return
    found: dict[int, tuple[float, float]] = {}

    def add(node: osmium.osm.Node) -> None:
        if node.id < 0 and node.location.valid():
            found[node.id] = (node.lon, node.lat)

    with osmium.io.Reader(file, osmium.osm.NODE) as reader:
        osmium.apply(reader, osmium.make_simple_handler(node=add))
    points = [found.get(ref, (math.nan, math.nan)) for ref in refs[negative].tolist()]
    np.asarray(extract.lon_lats).reshape(-1, 2)[negative] = points
