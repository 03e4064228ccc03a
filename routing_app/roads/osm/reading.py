"""Read the roads, restrictions and post boxes out of an OSM file."""

import math
from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path

import numpy as np
import osmium
from osmium.filter import KeyFilter

from routing_app.roads.choices import ANY_VAN
from routing_app.roads.errors import InputError
from routing_app.roads.network import Bounds, MappedBox
from routing_app.roads.osm.listing import Way, list_ways
from routing_app.roads.osm.passes import each, new_locations, opened_map
from routing_app.roads.osm.versions import FORMATS
from routing_app.roads.restrictions import Relation
from routing_app.roads.tagging.access import oneway_rules
from routing_app.roads.tagging.ways import (
    FERRY,
    NODE_LIMIT_KEYS,
    ROAD_CLASSES,
    kept_tags,
    node_tags,
)

TagSet = tuple[tuple[str, str], ...]
Positions = dict[int, tuple[float, float]]  # (lon, lat) by node id.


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
    no_entry: set[tuple[int, int]] = field(default_factory=set)  # Into member ways, as two nodes.
    warnings: tuple[str, ...] = ()
    _tag_sets: dict[TagSet, TagSet] = field(default_factory=dict)

    def add_way(
        self, osm_id: int, tags: dict[str, str], refs: Sequence[int], lon_lats: Iterable[float]
    ) -> None:
        kept = tuple(kept_tags(tags).items())
        self.way_ids.append(osm_id)
        self.way_sizes.append(len(refs))
        self.way_names.append(tags.get("name") or tags.get("ref", ""))
        self.way_tags.append(self._tag_sets.setdefault(kept, kept))
        self.refs.extend(refs)
        self.lon_lats.extend(lon_lats)

    def add_node(self, osm_id: int, tags: dict[str, str]) -> None:
        """Keeps the node's tags if they matter to a passing van."""
        if kept := node_tags(tags):
            self.node_tags[osm_id] = tuple(kept.items())


def read_extract(path: Path, clip: Bounds | None = None) -> Extract:
    """With `clip`, it keeps the boxes inside, and the whole of each way that has a node inside."""
    if path.suffix.lower() not in FORMATS:
        raise InputError(
            f"{path.name}: a map must be a .osm.pbf, .osm, .osm.gz, .osm.bz2 or .graphml file"
        )
    extract, locations = Extract(), new_locations()
    with opened_map(path) as (file, extract.warnings):
        _read_relations(file, extract)
        _read_nodes(file, locations, extract)
        _read_ways(file, locations, extract, clip)
        _locate_negative_ids(file, extract)
    if clip:
        kept, boxes = set(extract.way_ids), extract.post_boxes.values()
        extract.relations = [one for one in extract.relations if kept.intersection(one.ways)]
        extract.post_boxes = {box.osm_id: box for box in boxes if clip.holds(box.lat, box.lon)}
    return extract


def _read_relations(file: osmium.io.File, extract: Extract) -> None:
    def add(relation: osmium.osm.Relation) -> None:
        tags = dict(relation.tags)
        if tags.get("type", "").startswith("restriction"):
            members = [(member.role, member.type, member.ref) for member in relation.members]
            roles = [
                [ref for role, kind, ref in members if (role, kind) == wanted]
                for wanted in (("from", "w"), ("via", "n"), ("via", "w"), ("to", "w"))
            ]
            extract.relations.append(Relation(relation.id, tags, *roles))

    each(file, osmium.osm.RELATION, KeyFilter("type"), relation=add)


def _read_nodes(
    file: osmium.io.File, locations: osmium.NodeLocationsForWays, extract: Extract
) -> None:
    def add(node: osmium.osm.Node) -> None:
        tags = dict(node.tags)
        extract.add_node(node.id, tags)
        if tags.get("amenity") == "post_box" and node.location.valid():
            extract.post_boxes[node.id] = MappedBox(node.id, node.lat, node.lon, tags)

    wanted = KeyFilter("barrier", "highway", "amenity", *NODE_LIMIT_KEYS)
    each(file, osmium.osm.NODE, locations, wanted, node=add)


def _read_ways(
    file: osmium.io.File,
    locations: osmium.NodeLocationsForWays,
    extract: Extract,
    clip: Bounds | None,
) -> None:
    members = {way for relation in extract.relations for way in relation.ways}
    drawn: Positions = {}
    for way in list_ways(file, KeyFilter("highway", "route"), locations):
        highway = FERRY if way.tags.get("route") == "ferry" else way.tags.get("highway", "")
        if way.id in members:
            nodes = [ref for ref, _ in groupby(way.refs)]
            if len(nodes) > 1:
                extract.member_ways[way.id] = nodes
                ways_in = (nodes[0], nodes[1]), (nodes[-1], nodes[-2])
                for piece, allowed in zip(ways_in, _ever_driven(highway, way), strict=True):
                    if not allowed:
                        extract.no_entry.add(piece)
        if highway not in ROAD_CLASSES or len(way.refs) < 2:
            continue
        if clip and not drawn and min(way.refs) < 0:
            drawn.update(_negative_positions(file))
        if clip is None or _touches(clip, way, drawn):
            way.tags["highway"] = highway
            extract.add_way(way.id, way.tags, way.refs, way.lon_lats)


def _ever_driven(highway: str, way: Way) -> tuple[bool, bool]:
    """Whether its class and its one-way rule let a van (along, against) a way at any time."""
    if highway not in ROAD_CLASSES:
        return False, False
    along, against = map(any, zip(*oneway_rules(way.tags, ANY_VAN, implied=False), strict=True))
    return along, against


def _touches(clip: Bounds, way: Way, drawn: Positions) -> bool:
    return any(map(clip.holds, way.lon_lats[1::2], way.lon_lats[::2])) or (
        bool(drawn) and any(clip.holds(*drawn[ref][::-1]) for ref in way.refs if ref in drawn)
    )


def _locate_negative_ids(file: osmium.io.File, extract: Extract) -> None:
    refs = np.asarray(extract.refs)
    negative = np.flatnonzero(refs < 0)
    if len(negative):
        found = _negative_positions(file)
        points = [found.get(ref, (math.nan, math.nan)) for ref in refs[negative].tolist()]
        np.asarray(extract.lon_lats).reshape(-1, 2)[negative] = points


def _negative_positions(file: osmium.io.File) -> Positions:
    """Editors give new nodes negative ids, which osmium's location index does not hold."""
    found: Positions = {0: (math.nan, math.nan)}  # Never empty, so that it is read only once.

    def add(node: osmium.osm.Node) -> None:
        if node.id < 0 and node.location.valid():
            found[node.id] = (node.lon, node.lat)

    each(file, osmium.osm.NODE, node=add)
    return found
