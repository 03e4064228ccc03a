"""Roads closed for works: the block that a marker lies on, from junction to junction."""

from typing import NamedTuple

import numpy as np

from routing_app.roads.choices import Marker
from routing_app.roads.nearby import Surroundings, bearing_at, marked_lane, place_at
from routing_app.roads.network import Network
from routing_app.roads.tagging.ways import ROAD_CLASSES

# How far a click may miss its road. More forgives a rough click, but may close a road not meant.
CLICK_METRES = 50


class Block(NamedTuple):
    """A road between two junctions."""

    marker: Marker  # The point of it that was asked for, heading along the way.
    street: str
    points: list[tuple[float, float]]  # (lat, lon)


def nearest_road(network: Network, lat: float, lon: float) -> Block | None:
    """The road nearest to a click, or None if there is none within 50 m."""
    click = Marker(lat, lon, 0)
    spots = Surroundings(network, click.lat, click.lon, CLICK_METRES).spots(_roads(network))
    if not spots:
        return None
    lane = 2 * spots[0].stretch
    place = place_at(network, spots[0], lane)
    marker = Marker(place.lat, place.lon, bearing_at(network, spots[0], lane))
    return marked_road(network, marker)


def marked_road(network: Network, marker: Marker) -> Block | None:
    """What `marker` closes on this map, or None if no road runs there any more."""
    lanes = _block_lanes(network, marker)
    if not lanes:
        return None
    nodes = [network.nodes_of(lanes[0])[:1], *(network.nodes_of(lane)[1:] for lane in lanes)]
    points = [(lat, lon) for lat, lon in network.node_points[np.concatenate(nodes)].tolist()]
    names = (network.street(lane // 2) for lane in lanes)
    return Block(marker, next(filter(None, names), ""), points)


def closed_stretches(network: Network, marker: Marker) -> list[int]:
    return [lane // 2 for lane in _block_lanes(network, marker)]


def _roads(network: Network) -> np.ndarray:
    """Every stretch: even a road that is closed today may be open to some van."""
    return np.ones(len(network.stretch_way), bool)


def _block_lanes(network: Network, marker: Marker) -> list[int]:
    """In driving order. Signals and the ends of ways cut stretches, but do not end a block."""
    marked = marked_lane(network, marker, _roads(network).repeat(2))
    if marked is None:
        return []
    first = network.first_vertex
    tails = network.vertex_node[np.column_stack((first[:-1], first[1:] - 1)).ravel()]
    lanes = [marked[1]]
    for _ in ("ahead", "behind"):
        while len(leaving := np.flatnonzero(tails == tails[lanes[-1] ^ 1])) == 2:
            onward = int(leaving[leaving != lanes[-1] ^ 1][0])
            if onward in lanes or _is_street(network, onward) != _is_street(network, lanes[-1]):
                break
            lanes.append(onward)
        lanes = [lane ^ 1 for lane in reversed(lanes)]
    return lanes


def _is_street(network: Network, lane: int) -> bool:
    return ROAD_CLASSES[network.way_tag_sets[network.stretch_tag_set[lane // 2]]["highway"]].street
