"""The roads around a point, and the spot on each that is nearest to it."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from routing_app.roads.arrays import spread
from routing_app.roads.choices import Marker
from routing_app.roads.network import Network

# Points this near are one. Enough for rounding errors, and too little to join two real places.
TIE_METRES = 0.01
# How far a road may have been moved or turned in a new map, and still be the one that was marked.
# More loses fewer markers to a redrawn road, but hands more of them to the road next to it.
MARKER_METRES, MARKER_DEGREES = 15, 40


class Place(NamedTuple):
    """A point on a lane, in one of the lane's states."""

    state: int
    segment: int  # How many of the lane's nodes after its first lie behind the van.
    metres: float  # From the start of the lane.
    lat: float
    lon: float

    def leads_to(self, other: "Place") -> bool:
        """Whether `other` is here, or further along the same lane."""
        ahead = (self.segment, self.metres) <= (other.segment, other.metres)
        return self.state == other.state and ahead


class Spot(NamedTuple):
    """The point of a stretch that is nearest to some position."""

    stretch: int
    vertex: int  # It lies between this vertex and the next,
    share: float  # this far along, from 0 to 1.
    distance: float
    left: float  # How far the position is to the left of the stretch; negative for the right.
    end_node: int  # The node at the stretch's end, if the spot is there; else -1.


class Surroundings:
    """The straight pieces of road within `radius` metres of a position."""

    def __init__(self, network: Network, lat: float, lon: float, radius: float) -> None:
        self.network = network
        self.position = network.project(np.array((lat, lon)))
        square = shapely.box(*(self.position - radius), *(self.position + radius))
        stretches = np.sort(network.stretch_index.query(square))
        first = network.first_vertex
        _, vertices = spread(first[stretches], first[stretches + 1] - 1)
        offset = self.position - network.vertex_xy[vertices]
        step = network.vertex_xy[vertices + 1] - network.vertex_xy[vertices]
        length = np.hypot(*step.T)
        divisor = np.maximum(length, 1e-9)
        share = np.clip((offset * step).sum(axis=1) / divisor**2, 0, 1)
        distance = np.hypot(*(offset - step * share[:, None]).T)
        left = (step[:, 0] * offset[:, 1] - step[:, 1] * offset[:, 0]) / divisor
        near = (distance <= radius) & (length > 0)
        self.vertices, self.distances = vertices[near], distance[near]
        self.stretches = network.vertex_stretch[self.vertices]
        self._shares, self._lefts = share[near], left[near]

    def spots(self, wanted: np.ndarray) -> list[Spot]:
        """A spot on each of the stretches marked in `wanted`, the nearest first."""
        pieces = np.flatnonzero(wanted[self.stretches])
        # Outside a sharp bend two pieces are equally near; the one more abreast tells the side.
        nearness = self.distances[pieces] - 1e-6 * np.abs(self._lefts[pieces])
        pieces = pieces[np.argsort(nearness, kind="stable")]
        pieces = pieces[np.sort(np.unique(self.stretches[pieces], return_index=True)[1])]
        columns = (self.stretches, self.vertices, self._shares, self.distances, self._lefts)
        stretches, vertices, shares, *sides = (column[pieces] for column in columns)
        fields = (stretches, vertices, shares, *sides, self._end_nodes(stretches, vertices, shares))
        return list(map(Spot, *(field.tolist() for field in fields)))

    def _end_nodes(
        self, stretches: np.ndarray, vertices: np.ndarray, shares: np.ndarray
    ) -> np.ndarray:
        first, distance = self.network.first_vertex, self.network.vertex_metres
        at = distance[vertices] + shares * (distance[vertices + 1] - distance[vertices])
        nodes = np.full(len(at), -1)
        for end in (first[stretches + 1] - 1, first[stretches]):
            there = np.abs(distance[end] - at) < TIE_METRES
            nodes[there] = self.network.vertex_node[end[there]]
        return nodes


def spot_at(
    network: Network, stretch: int, vertex: int, share: float, position: np.ndarray
) -> Spot:
    """A chosen point of a stretch, as seen from a projected `position`."""
    behind, ahead = network.vertex_xy[vertex : vertex + 2]
    step = ahead - behind
    east, north = position - behind - share * step
    left = (step[0] * north - step[1] * east) / max(math.hypot(*step), 1e-9)
    return Spot(stretch, vertex, share, math.hypot(east, north), float(left), -1)


def place_at(network: Network, spot: Spot, lane: int) -> Place:
    """The spot as a place on `lane`, one of the two lanes of its stretch."""
    first, last = network.first_vertex[spot.stretch], network.first_vertex[spot.stretch + 1] - 1
    distance, vertex = network.vertex_metres, spot.vertex
    low, high = distance[vertex : vertex + 2].tolist()
    at = min(low + spot.share * (high - low), high)
    behind, ahead = network.node_points[network.vertex_node[vertex : vertex + 2]]
    lat, lon = (behind + spot.share * (ahead - behind)).round(7).tolist()
    backward = lane % 2
    segment = last - 1 - vertex if backward else vertex - first
    metres = distance[last] - at if backward else at - distance[first]
    return Place(lane, int(segment), float(metres), lat, lon)


def bearing_at(network: Network, spot: Spot, lane: int) -> float:
    """A van's heading there, in degrees clockwise from north."""
    east, north = network.vertex_xy[spot.vertex + 1] - network.vertex_xy[spot.vertex]
    return round(math.degrees(math.atan2(east, north)) + 180 * (lane % 2), 1) % 360


def angle_between(before: float, after: float) -> float:
    """The turn from one bearing to another, in degrees; positive is to the right."""
    return (after - before + 180) % 360 - 180


def marked_lane(network: Network, marker: Marker, wanted: np.ndarray) -> tuple[Spot, int] | None:
    """The nearest of the `wanted` lanes that runs the marker's way, and the spot on it."""
    around = Surroundings(network, marker.lat, marker.lon, MARKER_METRES)
    for spot in around.spots(wanted[::2] | wanted[1::2]):
        for lane in (2 * spot.stretch, 2 * spot.stretch + 1):
            angle = angle_between(marker.bearing, bearing_at(network, spot, lane))
            if wanted[lane] and abs(angle) <= MARKER_DEGREES:
                return spot, lane
    return None
