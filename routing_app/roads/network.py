"""The compiled road network: the map's shape and tags, before any rule is applied."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from routing_app.roads.arrays import spread
from routing_app.roads.choices import check_range
from routing_app.roads.errors import InputError
from routing_app.roads.restrictions import Restriction
from routing_app.roads.tagging.ways import FERRY

METRES_PER_DEGREE = 111_195.0


class Bounds(NamedTuple):
    south: float
    west: float
    north: float
    east: float

    def check(self) -> None:
        """Raises InputError unless this is a real rectangle on the globe."""
        for name, value, most in zip(self._fields, self, (90, 180, 90, 180), strict=True):
            check_range(f"area's {name} edge", value, -most, most)
        if self.south >= self.north or self.west >= self.east:
            raise InputError("An area's south and west must be less than its north and east")

    @property
    def squeeze(self) -> float:
        """A degree of longitude in the middle, as a share of one of latitude."""
        return math.cos(math.radians((self.south + self.north) / 2))

    def widened(self, metres: float) -> "Bounds":
        up = metres / METRES_PER_DEGREE
        across = up / max(self.squeeze, 0.01)
        south, north = max(self.south - up, -90), min(self.north + up, 90)
        return Bounds(south, max(self.west - across, -180), north, min(self.east + across, 180))

    @property
    def square_km(self) -> float:
        degrees = (self.north - self.south) * (self.east - self.west)
        return degrees * self.squeeze * (METRES_PER_DEGREE / 1000) ** 2

    def holds(self, lat: float, lon: float) -> bool:
        return self.south <= lat <= self.north and self.west <= lon <= self.east


class MappedBox(NamedTuple):
    """An `amenity=post_box` node of the map."""

    osm_id: int
    lat: float
    lon: float
    tags: dict[str, str]


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """Ways, cut into stretches wherever they meet or have a barrier, signal or turning circle.

    Stretch s has the vertices from `first_vertex[s]` up to `first_vertex[s + 1]`, and each vertex
    lies on a node. Lane 2s drives the stretch in that order, and lane 2s + 1 drives it backwards.
    """

    driving_side: str
    time_zone: str  # An IANA name.
    warnings: tuple[str, ...]
    ways_cut_short: int  # Some of their nodes are not in the file.
    post_boxes: tuple[MappedBox, ...]
    restrictions: tuple[Restriction, ...]
    broken_restrictions: tuple[int, ...]  # Relations that are malformed or do not join up.
    names: tuple[str, ...]
    way_tag_sets: tuple[dict[str, str], ...]
    node_tag_sets: tuple[dict[str, str], ...]

    node_ids: np.ndarray  # OSM ids, ascending.
    node_points: np.ndarray  # (lat, lon)
    node_tag_set: np.ndarray
    node_ends_way: np.ndarray
    node_rank: np.ndarray  # The order in which the hierarchy bypasses junctions.

    vertex_node: np.ndarray
    first_vertex: np.ndarray
    stretch_way: np.ndarray  # OSM ids.
    stretch_name: np.ndarray
    stretch_tag_set: np.ndarray

    @cached_property
    def bounds(self) -> Bounds:
        """The extent of the roads. A ferry may sail far beyond it."""
        on_land = np.array([tags["highway"] != FERRY for tags in self.way_tag_sets])
        nodes = self.vertex_node[on_land[self.stretch_tag_set][self.vertex_stretch]]
        points = self.node_points[nodes]
        return Bounds(*points.min(0).tolist(), *points.max(0).tolist())

    def street(self, stretch: int) -> str:
        return self.names[self.stretch_name.item(stretch)]

    def nodes_of(self, lane: int) -> np.ndarray:
        """In driving order, as places in `node_ids`."""
        stretch, backward = divmod(lane, 2)
        nodes = self.vertex_node[self.first_vertex[stretch] : self.first_vertex[stretch + 1]]
        return nodes[::-1] if backward else nodes

    def nodes_along(self, lanes: list[int]) -> np.ndarray:
        """The same for lanes that lead one into another, with each node between two only once."""
        stretches, backward = np.divmod(lanes, 2)
        first, last = self.first_vertex[stretches], self.first_vertex[stretches + 1] - 1
        lane, vertices = spread(first + 1, last + 1)
        vertices = np.where(backward[lane], (first + last)[lane] - vertices, vertices)
        return self.vertex_node[np.append(last[0] if backward[0] else first[0], vertices)]

    def project(self, points: np.ndarray) -> np.ndarray:
        """(lat, lon) as metres (east, north), true in the middle of the map."""
        return points[..., ::-1] * (METRES_PER_DEGREE * self.bounds.squeeze, METRES_PER_DEGREE)

    @cached_property
    def vertex_stretch(self) -> np.ndarray:
        return np.repeat(np.arange(len(self.stretch_way)), np.diff(self.first_vertex))

    @cached_property
    def stretch_ends(self) -> np.ndarray:
        """Each stretch's first and last node. Flattened, it is each lane's first node."""
        first = self.first_vertex
        return self.vertex_node[np.column_stack((first[:-1], first[1:] - 1))]

    @cached_property
    def vertex_xy(self) -> np.ndarray:
        return self.project(self.node_points)[self.vertex_node]

    @cached_property
    def vertex_metres(self) -> np.ndarray:
        """A running distance: two vertices of one stretch differ by the drive between them."""
        lats, lons = self.node_points[self.vertex_node].T
        steps = np.hypot(np.diff(lats), np.diff(lons) * np.cos(np.radians(lats[1:])))
        steps *= METRES_PER_DEGREE
        steps[self.first_vertex[1:-1] - 1] = 1  # Keeps one stretch's end off the next one's start.
        return np.concatenate(([0], np.cumsum(steps)))

    @cached_property
    def stretch_index(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.linestrings(self.vertex_xy, indices=self.vertex_stretch))
