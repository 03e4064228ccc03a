"""Where a van can stand to empty a box (Laporte, Mercure and Nobert, 1987, section 1)."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from routing_app.roads.graph import Graph, Place
from routing_app.roads.nearby import TIE_METRES, Spot, Surroundings, bearing_at, place_at

WALK_METRES = 100
CORNER_METRES = 30  # A box this near to an adjoining street can be emptied from that one too.
JUNCTION_METRES = 1.5 * CORNER_METRES  # How far off the two streets may meet: the diagonal.
EQUAL_WALK_METRES = 5  # Any road that is at most this much further than the nearest will do.
BRIDGE_METRES = 10  # A box further than this from a bridge's centre line is not on the bridge.
CENTRE_LINE_METRES = 1.97  # Two metres, less what the choice of a map projection can change.
OWN_LANE_METRES = 1.0  # The start of the walk, where touching a street is not crossing it.
TOUCH_METRES = 0.05


@dataclass(frozen=True)
class Pickup:
    """A place where a van can stand to empty a box."""

    lat: float
    lon: float
    bearing: float  # The van's heading, in degrees clockwise from north.
    street: str  # Empty where the road has no name.
    kerb: str  # The side of the van that the box is on: "left" or "right".
    side_unknown: bool  # The box is mapped on a centre line, so its side of that street is a guess.
    walk_metres: float


class Stands(NamedTuple):
    """A box's pickups, each with a place per state of its lane; or the reason why it has none."""

    places: dict[Place, Pickup]
    reason: str = ""


class PickupFinder:
    """Finds the pickups that lie in some `parts` of a graph."""

    def __init__(self, graph: Graph, parts: Collection[int]) -> None:
        self._graph, self._lanes, self._network = graph, graph.lanes, graph.network
        self._usable_states = np.isin(graph.part, list(parts))
        self._usable_lanes = graph.lanes_in(self._usable_states)
        self._open_stretches = graph.lanes.open[::2] | graph.lanes.open[1::2]

    def find(self, lat: float, lon: float) -> Stands:
        around = Surroundings(self._network, lat, lon, WALK_METRES)
        spots = around.spots(self._open_stretches)
        if not spots:
            return Stands({}, f"No road that a van may use within {WALK_METRES} m")
        spots = [spot for spot in spots if self._may_stop(spot)]
        if not spots:
            roads = "motorways, ramps, roundabouts, tunnels or bridges"
            return Stands({}, f"The only roads within {WALK_METRES} m are {roads}: no stopping")
        spots = [spot for spot in spots if self._lanes_beside(spot)]
        if not spots:
            reason = "cannot be reached from the depot, or has no way back to it"
            return Stands({}, f"The box's side of every road within {WALK_METRES} m {reason}")
        spots = self._without_crossing(around, spots)
        if not spots:
            return Stands(
                {}, "The driver would have to cross a street from wherever a van can stop"
            )
        spots = [spot for spot in spots if not self._lanes.bridge[2 * spot.stretch]] or spots
        adjoining = self._adjoining(around, spots[0].stretch)
        return self._stands(self._closest(_abreast(self._graph, spots), adjoining))

    def _stands(self, spots: list[Spot]) -> Stands:
        on_centre_line = spots[0].distance <= CENTRE_LINE_METRES
        places = {}
        for spot in spots:
            for lane in self._lanes_beside(spot):
                place = place_at(self._network, spot, lane)
                pickup = self._describe(spot, lane, place, on_centre_line)
                for state in self._graph.states_of(lane):
                    if self._usable_states[state]:
                        places[place._replace(state=state)] = pickup
        return Stands(places)

    def _may_stop(self, spot: Spot) -> bool:
        lane = 2 * spot.stretch
        off_bridge = self._lanes.bridge[lane] and spot.distance > BRIDGE_METRES
        return self._lanes.stopping[lane] and not off_bridge

    def _lanes_beside(self, spot: Spot) -> list[int]:
        """The usable lanes from which the driver need not cross the spot's own street."""
        forward = 2 * spot.stretch
        if self._lanes.oneway[forward] or abs(spot.left) <= CENTRE_LINE_METRES:
            lanes = [forward, forward + 1]
        else:
            on_forward_kerb = (spot.left > 0) == (self._network.driving_side == "left")
            lanes = [forward if on_forward_kerb else forward + 1]
        return [lane for lane in lanes if self._usable_lanes[lane]]

    def _without_crossing(self, around: Surroundings, spots: list[Spot]) -> list[Spot]:
        """The spots from which the walk to the box meets no street."""
        xy = self._network.vertex_xy
        # A box on a street's centre line may really be on either side of it.
        in_way = self._lanes.blocks_walk[2 * around.stretches]
        vertices = around.vertices[in_way & (around.distances > CENTRE_LINE_METRES)]
        streets = shapely.multilinestrings(np.stack((xy[vertices], xy[vertices + 1]), axis=1))
        at, share, distance = np.array([(s.vertex, s.share, s.distance) for s in spots]).T
        behind, ahead = xy[at.astype(int)], xy[at.astype(int) + 1]
        vans = behind + share[:, None] * (ahead - behind)
        skipped = OWN_LANE_METRES / np.maximum(distance, OWN_LANE_METRES)
        starts = vans + skipped[:, None] * (around.position - vans)
        walks = np.stack((starts, np.broadcast_to(around.position, starts.shape)), axis=1)
        crosses = shapely.dwithin(streets, shapely.linestrings(walks), TOUCH_METRES)
        return [spot for spot, crossed in zip(spots, crosses, strict=True) if not crossed]

    def _closest(self, spots: list[Spot], adjoining: set[int]) -> list[Spot]:
        """The nearest spot and those round the corner, on public roads if possible."""
        spots = [
            spot
            for spot in spots
            if spot.distance <= spots[0].distance + EQUAL_WALK_METRES
            or (spot.distance <= CORNER_METRES and spot.stretch in adjoining)
        ]
        return [spot for spot in spots if not self._lanes.restricted[2 * spot.stretch]] or spots

    def _adjoining(self, around: Surroundings, stretch: int) -> set[int]:
        """The stretches that join up with `stretch` at junctions near the box."""
        nearby = np.unique(around.stretches)
        ends = np.column_stack((self._lanes.tail[2 * nearby], self._lanes.head[2 * nearby]))
        offsets = self._network.project(self._network.node_points[ends]) - around.position
        close = np.linalg.norm(offsets, axis=2) <= JUNCTION_METRES
        joined = nearby == stretch
        while True:
            grown = joined | np.isin(ends, ends[joined[:, None] & close]).any(axis=1)
            if (grown == joined).all():
                return set(nearby[joined].tolist())
            joined = grown

    def _describe(self, spot: Spot, lane: int, place: Place, on_centre_line: bool) -> Pickup:
        in_line = abs(spot.left) <= CENTRE_LINE_METRES
        kerb = "left" if (spot.left > 0) == (lane % 2 == 0) else "right"
        return Pickup(
            lat=place.lat,
            lon=place.lon,
            bearing=bearing_at(self._network, spot, lane),
            street=self._network.street(spot.stretch),
            kerb=self._network.driving_side if in_line else kerb,
            side_unknown=in_line or on_centre_line,
            walk_metres=round(spot.distance, 1),
        )


def _abreast(graph: Graph, spots: list[Spot]) -> list[Spot]:
    """Drop a spot at a stretch's end if a stretch that goes on from there comes nearer.

    That leaves a corner box the two arms of the crossing that it stands between. A box mapped
    right on the junction keeps every arm.
    """
    kept = []
    passed: set[int] = set()
    for spot in spots:
        if spot.end_node not in passed or spot.distance < TIE_METRES:
            kept.append(spot)
        passed.update(int(ends[2 * spot.stretch]) for ends in (graph.lanes.tail, graph.lanes.head))
    return kept
