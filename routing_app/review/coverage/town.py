"""Reads a map's homes, and the ways that people walk, out of its OSM file."""

import io
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
import osmium
import shapely
from osmium.filter import IdFilter, KeyFilter, TagFilter

from routing_app.review.coverage.dwellings import (
    WORKS,
    Dwellings,
    Premises,
    Tags,
    count_dwellings,
    place_of,
)
from routing_app.review.coverage.homes import are_within
from routing_app.review.coverage.numbering import INTERPOLATION, interpolated
from routing_app.roads import Bounds, Network
from routing_app.roads.osm.passes import each, lines_of, new_locations, opened_map
from routing_app.roads.osm.queries import BUSINESS_KEYS
from routing_app.roads.osm.versions import FORMATS
from routing_app.roads.tagging.ways import FERRY, ROAD_CLASSES

FORMAT = 2  # Raise it when this reads more or otherwise, so that stored maps are read again.

# Key:highway, Key:foot, Key:motorroad
_PATHS = {"footway", "path", "steps", "cycleway", "bridleway"}
_WALKED = {*_PATHS, *ROAD_CLASSES} - {"motorway", "motorway_link", "busway", FERRY}
_BARRED = ("no", "private", "use_sidepath")
_INVITED = ("yes", "designated", "permissive")
_MARGIN_METRES = 2000  # A walk may leave a clipped map and come back.


class Town(NamedTuple):
    dwellings: Dwellings
    steps: np.ndarray  # The straight pieces of the ways that are walked: two (lat, lon) each.
    has_paths: bool

    def packed(self) -> bytes:
        file = io.BytesIO()
        np.savez_compressed(file, *self.dwellings, self.steps, self.has_paths)
        return file.getvalue()

    @classmethod
    def unpacked(cls, packed: bytes) -> Self:
        with np.load(io.BytesIO(packed)) as arrays:
            *dwellings, steps, has_paths = arrays.values()
        return cls(Dwellings(*dwellings), steps, bool(has_paths))


def is_walked(tags: Tags) -> bool:
    if tags.get("highway") not in _WALKED or tags.get("foot") in _BARRED:
        return False
    is_closed = tags.get("access") in _BARRED or tags.get("motorroad") == "yes"
    return not is_closed or tags.get("foot") in _INVITED


def read_town(path: str | Path, network: Network, clip: Bounds | None = None) -> Town:
    """From the file of `network`. GraphML has no homes, and only the roads to walk on."""
    path = Path(path)
    if path.suffix.lower() not in FORMATS:
        walked = np.array([is_walked(tags) for tags in network.way_tag_sets])
        kept = walked[network.stretch_tag_set][network.vertex_stretch]
        points = network.node_points[network.vertex_node]
        steps = _steps(points[kept], network.vertex_stretch[kept])
        return Town(count_dwellings(network, [], [], []), steps, False)
    with opened_map(path) as (file, _):
        reader = _Reader(file)
    rows = zip(reader.places, _polygons(reader.outlines), strict=True)
    buildings = [row for row in rows if row[1] is not None]
    works = _polygons(reader.works).tolist()
    found = count_dwellings(network, buildings, reader.nodes, works, reader.interpolated)
    points, owners = shapely.get_coordinates(
        shapely.from_wkb(np.array(reader.ways, object)), return_index=True
    )
    steps = _steps(points[:, ::-1], owners)
    if clip:
        found = found.only(are_within(clip, found.points))
        steps = steps[are_within(clip.widened(_MARGIN_METRES), steps).any(axis=1)]
    return Town(found, steps, reader.has_paths)


def _steps(points: np.ndarray, owners: np.ndarray) -> np.ndarray:
    return np.stack((points[:-1], points[1:]), axis=1)[owners[:-1] == owners[1:]]


def _polygons(lines: list[str]) -> np.ndarray:
    """None for an outline with too few corners."""
    shapes = shapely.from_wkb(np.array(lines, object))
    is_ring = shapely.get_num_points(shapes) > 3
    points, owners = shapely.get_coordinates(shapes[is_ring], return_index=True)
    polygons = np.full(len(shapes), None, object)
    if is_ring.any():
        polygons[is_ring] = shapely.polygons(shapely.linearrings(points, indices=owners))
    return polygons


class _Reader:
    """Lines are kept as WKB."""

    def __init__(self, file: osmium.io.File) -> None:
        self._factory = osmium.geom.WKBFactory()
        self.nodes: list[tuple[Premises, shapely.Geometry]] = []
        self.interpolated: list[tuple[Premises, shapely.Geometry]] = []
        self.places: list[Premises] = []
        self.outlines: list[str] = []
        self.works: list[str] = []
        self.ways: list[str] = []
        self.has_paths = False
        self._outers: dict[int, Tags] = {}  # The tags of multipolygons, by their first outer way.
        self._numbered: dict[int, Premises] = {}  # By node.
        locations = new_locations()
        nodes = KeyFilter("addr:housenumber", "addr:housename", *BUSINESS_KEYS)
        each(file, osmium.osm.NODE, locations, nodes, node=self._add_node)
        each(file, osmium.osm.RELATION, KeyFilter("building"), relation=self._add_relation)
        for wanted, add in (
            (KeyFilter("building"), self._add_building),
            (IdFilter(self._outers), self._add_outer),
            (TagFilter(*(("landuse", use) for use in WORKS)), self._add_works),
            (KeyFilter("highway"), self._add_way),
            (KeyFilter(INTERPOLATION), self._add_interpolation),
        ):
            each(file, osmium.osm.WAY, wanted, locations, way=add)

    def _add_node(self, node: osmium.osm.Node) -> None:
        # A box in a wall does not make a house a business.
        if node.location.valid() and node.tags.get("amenity") != "post_box":
            place = place_of(dict(node.tags))
            self.nodes.append((place, shapely.Point(node.lon, node.lat)))
            if place.number:
                self._numbered[node.id] = place

    def _add_interpolation(self, way: osmium.osm.Way) -> None:
        if "building" in way.tags:  # Then the tag speaks of the building's own range.
            return
        located = [node for node in way.nodes if node.location.valid()]
        places = (self._numbered.get(node.ref) for node in located)
        ends = [(one.number, one.street) if one else ("", "") for one in places]
        points = [(node.lon, node.lat) for node in located]
        found = interpolated(dict(way.tags), ends, points)
        self.interpolated += [(place_of(tags), spot) for tags, spot in found]

    def _add_relation(self, relation: osmium.osm.Relation) -> None:
        outers = [one.ref for one in relation.members if (one.type, one.role) == ("w", "outer")]
        if outers and outers[0] > 0:
            self._outers[outers[0]] = dict(relation.tags)

    def _add_building(self, way: osmium.osm.Way) -> None:
        if way.id not in self._outers:
            self._add_outline(way, dict(way.tags))

    def _add_outer(self, way: osmium.osm.Way) -> None:
        self._add_outline(way, self._outers[way.id])

    def _add_outline(self, way: osmium.osm.Way, tags: Tags) -> None:
        for line in lines_of(way, self._factory)[:1]:
            self.places.append(place_of(tags))
            self.outlines.append(line)

    def _add_works(self, way: osmium.osm.Way) -> None:
        self.works += lines_of(way, self._factory)[:1]

    def _add_way(self, way: osmium.osm.Way) -> None:
        tags: Any = way.tags
        if is_walked(tags):
            self.ways += lines_of(way, self._factory)
            self.has_paths = self.has_paths or tags["highway"] in _PATHS
