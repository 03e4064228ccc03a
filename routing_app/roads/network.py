"""The compiled road network: the map's shape and tags, before any rule is applied."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from routing_app.roads.restrictions import Restriction
from routing_app.roads.tags import road_of

METRES_PER_DEGREE = 111_195.0


class Bounds(NamedTuple):
    south: float
    west: float
    north: float
    east: float


class MappedBox(NamedTuple):
    """An `amenity=post_box` node of the map."""

    osm_id: int
    lat: float
    lon: float
    tags: dict[str, str]


class RoadLine(NamedTuple):
    """A road to draw."""

    highway: str  # The OSM class, such as "primary" or "service".
    name: str
    oneway: bool  # If so, `points` run with the traffic.
    points: list[tuple[float, float]]  # (lat, lon)


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """Ways, cut into stretches wherever they meet or have a barrier, signal or turning circle.

    Stretch s has the vertices from `first_vertex[s]` up to `first_vertex[s + 1]`, and each vertex
    lies on a node. Lane 2s drives the stretch in that order, and lane 2s + 1 drives it backwards.
    """

    driving_side: str
    post_boxes: tuple[MappedBox, ...]
    restrictions: tuple[Restriction, ...]
    broken_restrictions: int  # Relations whose members are missing or do not join up.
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
        """The extent of the roads."""
        return Bounds(*self.node_points.min(0).tolist(), *self.node_points.max(0).tolist())

    def road_lines(self, within: Bounds | None = None) -> list[RoadLine]:
        """The roads that a van may use, for drawing: all, or those with a node `within`."""
        south, west, north, east = within or self.bounds
        points = self.node_points[self.vertex_node]
        inside = ((points >= (south, west)) & (points <= (north, east))).all(axis=1)
        roads = [road_of(tags) for tags in self.way_tag_sets]
        lines = []
        for stretch in np.unique(self.vertex_stretch[inside]).tolist():
            tag_set = self.stretch_tag_set[stretch]
            road = roads[tag_set]
            if road.forward or road.backward:
                line = points[self.first_vertex[stretch] : self.first_vertex[stretch + 1]].tolist()
                lines.append(
                    RoadLine(
                        highway=self.way_tag_sets[tag_set]["highway"],
                        name=self.street(stretch),
                        oneway=road.forward != road.backward,
                        points=[(lat, lon) for lat, lon in (line if road.forward else line[::-1])],
                    )
                )
        return lines

    def street(self, stretch: int) -> str:
        return self.names[self.stretch_name[stretch]]

    def project(self, points: np.ndarray) -> np.ndarray:
        """(lat, lon) as metres (east, north), true in the middle of the map."""
        squeeze = math.cos(math.radians((self.bounds.south + self.bounds.north) / 2))
        return points[..., ::-1] * (METRES_PER_DEGREE * squeeze, METRES_PER_DEGREE)

    @cached_property
    def vertex_stretch(self) -> np.ndarray:
        return np.repeat(np.arange(len(self.stretch_way)), np.diff(self.first_vertex))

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
