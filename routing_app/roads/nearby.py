"""The roads around a point, and the spot on each that is nearest to it."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from gtsp_core.kernels.compiling import kernel
from routing_app.roads.choices import Marker
from routing_app.roads.network import Network

# Points this near are one. Enough for rounding errors, and too little to join two real places.
TIE_METRES = 0.01
# How far a road may have been moved or turned in a new map, and still be the one that was marked.
# More loses fewer markers to a redrawn road, but hands more of them to the road next to it.
MARKER_METRES, MARKER_DEGREES = 15, 40


class LanePoint(NamedTuple):
    """A point on a lane, in one of the lane's states."""

    state: int
    segment: int  # How many of the lane's nodes after its first lie behind the van.
    metres: float  # From the start of the lane.
    lat: float
    lon: float

    def leads_to(self, other: "LanePoint") -> bool:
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


_PIECE = np.dtype(list(Spot.__annotations__.items()))


class _Roads(NamedTuple):
    """The arrays of a network's vertices."""

    first_vertex: np.ndarray
    node: np.ndarray
    xy: np.ndarray
    metres: np.ndarray


class Surroundings:
    """The straight pieces of road within `radius` metres of a position."""

    def __init__(self, network: Network, lat: float, lon: float, radius: float) -> None:
        self.position = network.project(np.array((lat, lon)))
        diagonal = shapely.linestrings(self.position + np.array([[-radius], [radius]]))
        stretches = np.sort(network.stretch_index.query(diagonal))  # By their bounds.
        first = network.first_vertex
        pieces = np.empty((first[stretches + 1] - first[stretches]).sum(), _PIECE)
        roads = _Roads(first, network.vertex_node, network.vertex_xy, network.vertex_metres)
        self._pieces = pieces[
            : _find_pieces(roads, stretches, self.position, float(radius), pieces)
        ]
        self.stretches, self.vertices = self._pieces["stretch"], self._pieces["vertex"]
        self.distances = self._pieces["distance"]

    def spots(self, wanted: np.ndarray) -> list[Spot]:
        """A spot on each of the stretches marked in `wanted`, the nearest first."""
        pieces = self._pieces[wanted[self.stretches]]
        # Outside a sharp bend two pieces are equally near; the one more abreast tells the side.
        nearness = pieces["distance"] - 1e-6 * np.abs(pieces["left"])
        nearest: dict[int, tuple] = {}
        for piece in pieces[nearness.argsort(kind="stable")].tolist():
            nearest.setdefault(piece[0], piece)
        return list(map(Spot._make, nearest.values()))


@kernel
def _find_pieces(
    roads: _Roads, stretches: np.ndarray, position: np.ndarray, radius: float, pieces: np.ndarray
) -> int:
    """Fill in the nearest spot of each piece within `radius`, and return how many there are."""
    xy, metres, count = roads.xy, roads.metres, 0
    for stretch in stretches:
        first, last = roads.first_vertex[stretch], roads.first_vertex[stretch + 1] - 1
        for vertex in range(first, last):
            east, north = position[0] - xy[vertex, 0], position[1] - xy[vertex, 1]
            across, up = xy[vertex + 1, 0] - xy[vertex, 0], xy[vertex + 1, 1] - xy[vertex, 1]
            length = math.hypot(across, up)
            share = min(max((east * across + north * up) / max(length, 1e-9) ** 2, 0.0), 1.0)
            distance = math.hypot(east - across * share, north - up * share)
            if distance > radius or not length:
                continue
            piece, count = pieces[count], count + 1
            piece.stretch, piece.vertex, piece.share = stretch, vertex, share
            piece.distance, piece.end_node = distance, -1
            piece.left = (across * north - up * east) / max(length, 1e-9)
            at = metres[vertex] + share * (metres[vertex + 1] - metres[vertex])
            for end in (last, first):
                if abs(metres[end] - at) < TIE_METRES:
                    piece.end_node = roads.node[end]
    return count


def spot_at(
    network: Network, stretch: int, vertex: int, share: float, position: np.ndarray
) -> Spot:
    """A chosen point of a stretch, as seen from a projected `position`."""
    behind, ahead = network.vertex_xy[vertex : vertex + 2]
    step = ahead - behind
    east, north = position - behind - share * step
    left = (step[0] * north - step[1] * east) / max(math.hypot(*step), 1e-9)
    return Spot(stretch, vertex, share, math.hypot(east, north), float(left), -1)


def place_at(network: Network, spot: Spot, lane: int) -> LanePoint:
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
    return LanePoint(lane, int(segment), float(metres), lat, lon)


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
