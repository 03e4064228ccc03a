"""Reads all that a street map shows besides the roads: water, parks, rails, buildings, names."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import osmium
import shapely
from osmium.filter import IdFilter, KeyFilter, TagFilter

from routing_app.maps.features import Features
from routing_app.maps.kinds import AREAS, LINES, NAMED_AREAS, POINTS, Tags
from routing_app.roads import Bounds
from routing_app.roads.osm.passes import each, lines_of, new_locations, opened_map
from routing_app.roads.osm.versions import FORMATS

FORMAT = 1  # Raise it when this reads more or otherwise, so that stored maps are read again.
_MARGIN_METRES = 2000  # Around a clipped map, whose roads run on beyond the clip.
# An outline that an extract has cut is closed if the gaps are no more than this share of the rest.
# More draws more areas at the map's edge, and then floods the land behind a river's only bank.
_MOST_GUESSED = 0.75
_NUMBER = "addr:housenumber"
_BESIDE_ROADS = ("sidewalk", "crossing")  # Such paths would only double each street.

_Row = tuple[str, str, shapely.Geometry]


class _Area(NamedTuple):
    kind: str
    name: str
    number: str


def read_scenery(path: str | Path, clip: Bounds | None = None) -> Features:
    """From a file that `read_network` accepts. GraphML has none."""
    path = Path(path)
    if path.suffix.lower() not in FORMATS:
        return Features.of([])
    with opened_map(path) as (file, _):
        try:
            return _Reader(file, clip and clip.widened(_MARGIN_METRES)).read().in_parts()
        except shapely.errors.GEOSException as error:
            raise ValueError(error) from None


class _Reader:
    def __init__(self, file: osmium.io.File, clip: Bounds | None) -> None:
        self.file, self.clip = file, clip
        self.locations = new_locations()
        self.factory = osmium.geom.WKBFactory()
        self.seen: set[int] = set()  # Ways.
        self.rows: list[_Row] = []
        self.outlines: list[tuple[_Area, shapely.Geometry]] = []
        self.relations: list[tuple[_Area, list[int]]] = []

    def read(self) -> Features:
        places, houses = (
            KeyFilter(*{key for key, _ in POINTS}, _NUMBER),
            KeyFilter("building", _NUMBER),
        )
        each(self.file, osmium.osm.NODE, self.locations, places, node=self._add_node)
        # Two filters that let no road through are quicker than one that does.
        for wanted in (TagFilter(*AREAS, *LINES), houses):
            each(self.file, osmium.osm.WAY, wanted, self.locations, way=self._add_way)
        each(
            self.file,
            osmium.osm.RELATION,
            TagFilter(("type", "multipolygon")),
            relation=self._add_relation,
        )
        self._join_relations()
        return Features.of(self.rows).plus(_areas(self.outlines))

    def _add_node(self, node: osmium.osm.Node) -> None:
        tags = dict(node.tags)
        if not node.location.valid() or (self.clip and not self.clip.holds(node.lat, node.lon)):
            return
        if "name" in tags and (kind := _kind(tags, POINTS)):
            self.rows.append((kind, tags["name"], shapely.Point(node.lon, node.lat)))
        elif _NUMBER in tags:
            self.rows.append(("number", tags[_NUMBER], shapely.Point(node.lon, node.lat)))

    def _add_way(self, way: osmium.osm.Way) -> None:
        if way.id in self.seen:
            return
        self.seen.add(way.id)
        tags = dict(way.tags)
        look, area = _line_look(tags), _area(tags)
        if not look and not area:
            return
        line = self._line(way)
        if not self._is_near(line):
            return
        if look:
            self.rows.append((look, tags.get("name", "") if look == "river" else "", line))
        if area and way.is_closed():
            self.outlines.append((area, line))

    def _add_relation(self, relation: osmium.osm.Relation) -> None:
        if area := _area(dict(relation.tags)):
            ways = [member.ref for member in relation.members if member.type == "w"]
            self.relations.append((area, ways))

    def _join_relations(self) -> None:
        lines: dict[int, shapely.Geometry] = {}

        def keep(way: osmium.osm.Way) -> None:
            lines[way.id] = self._line(way)

        if wanted := {way for _, ways in self.relations for way in ways if way > 0}:
            each(self.file, osmium.osm.WAY, IdFilter(wanted), self.locations, way=keep)
        for area, ways in self.relations:
            members = shapely.get_parts([lines.get(way) for way in dict.fromkeys(ways)])
            if self._is_near(outline := shapely.MultiLineString(members.tolist())):
                self.outlines.append((area, shapely.line_merge(outline)))

    def _line(self, way: osmium.osm.Way) -> shapely.Geometry:
        lines = [shapely.from_wkb(bytes.fromhex(line)) for line in lines_of(way, self.factory)]
        return lines[0] if len(lines) == 1 else shapely.MultiLineString(lines)

    def _is_near(self, shape: shapely.Geometry) -> bool:
        if not self.clip:
            return True
        west, south, east, north = shape.bounds
        clip = self.clip
        return (
            south <= clip.north and north >= clip.south and west <= clip.east and east >= clip.west
        )


def _kind(tags: dict[str, str], table: Tags) -> str:
    return next((table[tag] for tag in tags.items() if tag in table), "")


def _line_look(tags: dict[str, str]) -> str:
    kind = _kind(tags, LINES)
    if tags.get("tunnel", "no") != "no" or tags.get("footway") in _BESIDE_ROADS:
        return ""
    if kind == "rail" and "service" in tags:
        kind = "siding"
    return kind and f"{kind} bridge" if kind != "coast" and "bridge" in tags else kind


def _area(tags: dict[str, str]) -> _Area | None:
    is_building = tags.get("building", "no") != "no" and tags.get("location") != "underground"
    kind = "building" if is_building else _kind(tags, AREAS)
    number = tags.get(_NUMBER, "")
    return _Area(kind, tags.get("name", ""), number) if kind or number else None


def _areas(outlines: list[tuple[_Area, shapely.Geometry]]) -> Features:
    """The polygons, and points for their names and house numbers."""
    areas = [area for area, _ in outlines]
    lines = np.array([line for _, line in outlines], object)
    is_ring = shapely.is_closed(lines) & (shapely.get_num_points(lines) > 3)
    polygons = np.empty(len(lines), object)
    points, owners = shapely.get_coordinates(lines[is_ring], return_index=True)
    polygons[is_ring] = shapely.polygons(shapely.linearrings(points, indices=owners))
    is_ring &= shapely.is_valid(polygons)
    polygons[~is_ring] = [_closed(line) for line in lines[~is_ring]]
    rows: list[_Row] = []
    for area, polygon, middle in zip(
        areas, polygons, shapely.point_on_surface(polygons), strict=True
    ):
        if area.kind:
            rows.append((area.kind, area.name if area.kind in NAMED_AREAS else "", polygon))
        if area.number:
            rows.append(("number", area.number, middle))
    return Features.of(rows)


def _closed(outline: shapely.Geometry) -> shapely.Geometry:
    """The area inside several rings. Where an extract has cut one, it is closed straight across."""
    lines = shapely.get_parts(outline)
    rings = [shapely.get_coordinates(line) for line in lines if line.is_closed]
    if cut := [shapely.get_coordinates(line) for line in lines if not line.is_closed]:
        whole = np.concatenate(list(_end_to_end(cut)))
        mapped = sum(line.length for line in lines if not line.is_closed)
        if shapely.LineString([*whole, whole[0]]).length <= mapped * (1 + _MOST_GUESSED):
            rings.append(whole)
    area = shapely.Polygon()
    for ring in (ring for ring in rings if len(ring) > 3):
        area ^= shapely.make_valid(shapely.Polygon(ring), method="structure", keep_collapsed=False)
    return area


def _end_to_end(pieces: list[np.ndarray]) -> Iterator[np.ndarray]:
    """Each piece is followed by the one that has an end nearest to its own."""
    piece = pieces.pop()
    yield piece
    while pieces:
        gaps = [np.hypot(*(one[[0, -1]] - piece[-1]).T) for one in pieces]
        nearest, backwards = divmod(int(np.argmin(gaps)), 2)
        piece = pieces.pop(nearest)[:: -1 if backwards else 1]
        yield piece
