"""Roads closed for works: the block that a marker lies on, from junction to junction."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from routing_app.roads.choices import Marker
from routing_app.roads.errors import InputError
from routing_app.roads.nearby import (
    TIE_METRES,
    Spot,
    Surroundings,
    bearing_at,
    marked_lane,
    place_at,
)
from routing_app.roads.network import Network
from routing_app.roads.tagging.ways import ROAD_CLASSES

# How far a click may miss its road. More forgives a rough click, but may close a road not meant.
CLICK_METRES = 50
# A click this near to a junction means the junction. More forgives a rough click, but leaves open
# a block whose first metres were meant.
JUNCTION_CLICK_METRES = 12
# What a metre of another street counts for, between two clicks. More follows a street round wider
# bends, but also when a short cut was meant.
OTHER_STREET_FACTOR = 4
# More allows longer works, but lets a mistaken click close half a town.
MOST_BLOCKS = 100


class Block(NamedTuple):
    """A road between two junctions."""

    marker: Marker  # The point of it that was asked for, heading along the way.
    street: str
    points: list[tuple[float, float]]  # (lat, lon)


def nearest_road(network: Network, lat: float, lon: float) -> Block | None:
    """The road nearest to a click, or None if there is none within 50 m."""
    spots = _clicked(network, lat, lon)
    return marked_road(network, _marker(network, spots[0])) if spots else None


def roads_between(
    network: Network, start: tuple[float, float], end: tuple[float, float]
) -> list[Block]:
    """The blocks from one click to another, each (lat, lon), keeping to their street if it can.

    Raises InputError if a click is on no road, or no road joins the two.
    """
    near_start, near_end = _clicked(network, *start), _clicked(network, *end)
    if not near_start or not near_end:
        which = "second" if near_start else "first"
        raise InputError(f"There is no road within {CLICK_METRES} m of the {which} point")
    stretches = _stretches_between(network, near_start[0], near_end[0])
    blocks: list[Block] = []
    covered: set[int] = set()
    for stretch in stretches or [near_start[0].stretch]:
        if stretch in covered:
            continue
        if len(blocks) == MOST_BLOCKS:
            raise InputError(f"One closure can cover {MOST_BLOCKS} blocks. Choose nearer points")
        lanes = _block_of(network, 2 * stretch)
        covered.update(lane // 2 for lane in lanes)
        blocks.append(_block(network, _marker(network, _middle(network, lanes)), lanes))
    return blocks


def marked_road(network: Network, marker: Marker) -> Block | None:
    """What `marker` closes on this map, or None if no road runs there any more."""
    lanes = _block_lanes(network, marker)
    return _block(network, marker, lanes) if lanes else None


def closed_stretches(network: Network, marker: Marker) -> list[int]:
    return [lane // 2 for lane in _block_lanes(network, marker)]


def _block(network: Network, marker: Marker, lanes: list[int]) -> Block:
    points = [(lat, lon) for lat, lon in network.node_points[network.nodes_along(lanes)].tolist()]
    names = (network.street(lane // 2) for lane in lanes)
    return Block(marker, next(filter(None, names), ""), points)


def _clicked(network: Network, lat: float, lon: float) -> list[Spot]:
    click = Marker(lat, lon, 0)
    return Surroundings(network, click.lat, click.lon, CLICK_METRES).spots(_roads(network))


def _marker(network: Network, spot: Spot) -> Marker:
    place = place_at(network, spot, 2 * spot.stretch)
    return Marker(place.lat, place.lon, bearing_at(network, spot, 2 * spot.stretch))


def _middle(network: Network, lanes: list[int]) -> Spot:
    """The middle of a block's longest straight piece, where a marker can mean no other block."""
    first, metres = network.first_vertex, network.vertex_metres
    vertices = (at for lane in lanes for at in range(first[lane // 2], first[lane // 2 + 1] - 1))
    vertex = max(vertices, key=lambda at: metres[at + 1] - metres[at])
    return Spot(int(network.vertex_stretch[vertex]), vertex, 0.5, 0, 0, -1)


def _stretches_between(network: Network, start: Spot, end: Spot) -> list[int]:
    """The shortest way, whichever way the traffic runs. The spots join it as two more nodes."""
    if start.stretch == end.stretch:
        return [start.stretch]
    first, count = network.first_vertex, len(network.node_ids)
    metres = network.vertex_metres[first[1:] - 1] - network.vertex_metres[first[:-1]]
    own = np.isin(network.stretch_name, network.stretch_name[[start.stretch, end.stretch]])
    links = [
        (length, tail, head, stretch)
        for stretch, (length, (tail, head)) in enumerate(
            zip(
                (metres * np.where(own, 1, OTHER_STREET_FACTOR)).tolist(),
                network.stretch_ends.tolist(),
                strict=True,
            )
        )
    ]
    for node, spot in enumerate((start, end), count):
        for lane, to in enumerate(network.stretch_ends[spot.stretch].tolist(), 2 * spot.stretch):
            length = place_at(network, spot, lane).metres
            links.append((length, to, node, spot.stretch if length > JUNCTION_CLICK_METRES else -1))
    # Of two links between the same nodes, the shorter is written last.
    shortest = {(min(a, b), max(a, b)): (m, one) for m, a, b, one in sorted(links, reverse=True)}
    lengths = [length + TIE_METRES for length, _ in shortest.values()]
    matrix = sparse.csr_matrix((lengths, tuple(np.array(list(shortest)).T)), (count + 2,) * 2)
    onward = sparse.csgraph.dijkstra(
        matrix, directed=False, indices=count + 1, return_predecessors=True
    )[1]
    if onward[count] < 0:
        raise InputError("No road joins the two points")
    nodes = [count]
    while nodes[-1] != count + 1:
        nodes.append(int(onward[nodes[-1]]))
    stretches = (shortest[min(pair), max(pair)][1] for pair in pairwise(nodes))
    return [stretch for stretch in stretches if stretch >= 0]


def _roads(network: Network) -> np.ndarray:
    """Every stretch: even a road that is closed today may be open to some van."""
    return np.ones(len(network.stretch_way), bool)


def _block_lanes(network: Network, marker: Marker) -> list[int]:
    marked = marked_lane(network, marker, _roads(network).repeat(2))
    return _block_of(network, marked[1]) if marked else []


def _block_of(network: Network, lane: int) -> list[int]:
    """In driving order. Signals and the ends of ways cut stretches, but do not end a block."""
    tails, lanes = network.stretch_ends.ravel(), [lane]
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
