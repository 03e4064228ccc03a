"""The lanes of a network, with the tag rules applied."""

from typing import NamedTuple

import numpy as np

from routing_app.roads.choices import VanProfile
from routing_app.roads.network import Network
from routing_app.roads.tagging.by_van import roads_for
from routing_app.roads.tagging.ways import Road

# A lane's heading is taken over this distance. Less lets a kink in the last metre count as a turn;
# more takes in bends that lie beyond the junction.
HEADING_METRES = 8.0


class Lanes(NamedTuple):
    """An entry per lane, open or not. Lane 2s runs along stretch s, and lane 2s + 1 against it."""

    open: np.ndarray
    tail: np.ndarray  # The node that it starts at,
    after_tail: np.ndarray  # the next one,
    before_head: np.ndarray  # the last but one,
    head: np.ndarray  # and the last.
    start_bearing: np.ndarray  # Degrees clockwise from north.
    end_bearing: np.ndarray
    metres: np.ndarray
    seconds: np.ndarray
    oneway: np.ndarray
    main: np.ndarray
    street: np.ndarray
    fast: np.ndarray
    several_lanes: np.ndarray
    restricted: np.ndarray
    stopping: np.ndarray
    bridge: np.ndarray
    tunnel: np.ndarray
    blocks_walk: np.ndarray
    roundabout: np.ndarray
    ferry: np.ndarray
    timed: np.ndarray


def build_lanes(network: Network, van: VanProfile, ferries: bool, closed: list[int]) -> Lanes:
    """`closed` lists the stretches that are closed for works."""
    table = np.array(roads_for(network, van, ferries), float)
    road = dict(zip(Road._fields, table[network.stretch_tag_set].T, strict=True))
    first, last = network.first_vertex[:-1], network.first_vertex[1:] - 1
    nodes, distance = network.vertex_node, network.vertex_metres
    metres = distance[last] - distance[first]
    seconds = _both(metres / road["forward_kmh"], metres / road["backward_kmh"]) * 3.6
    timed = np.flatnonzero(road["crossing_seconds"])
    _, way = np.unique(network.stretch_way[timed], return_inverse=True)
    share = metres[timed] / np.maximum(np.bincount(way, metres[timed])[way], 1e-9)
    seconds.reshape(-1, 2)[timed] = (road["crossing_seconds"][timed] * share)[:, None]
    tail, after_tail = _both(nodes[first], nodes[last]), _both(nodes[first + 1], nodes[last - 1])
    reach = np.minimum(metres, HEADING_METRES)
    start_bearing = _both(_bearing(network, first, reach), _bearing(network, last, -reach))
    allowed = _both(road["forward"], road["backward"]) > 0
    allowed.reshape(-1, 2)[closed] = False
    opposite = np.arange(len(tail)) ^ 1
    flags = set(Lanes._fields) & set(Road._fields)
    return Lanes(
        open=_without_overlaps(allowed, tail * len(network.node_ids) + after_tail, seconds),
        tail=tail,
        after_tail=after_tail,
        before_head=after_tail[opposite],
        head=tail[opposite],
        start_bearing=start_bearing,
        end_bearing=start_bearing[opposite] + 180,
        metres=metres.repeat(2),
        seconds=seconds,
        **{name: road[name].repeat(2) > 0 for name in flags},
    )


def count_arms(lanes: Lanes, counted: np.ndarray, nodes: int) -> np.ndarray:
    """For each node, how many others the `counted` lanes join it to, in either direction."""
    either = counted.reshape(-1, 2).any(axis=1).repeat(2)
    pieces = np.sort(lanes.tail[either] * nodes + lanes.after_tail[either])
    return np.bincount(pieces[np.diff(pieces, prepend=-1) > 0] // nodes, minlength=nodes)


def turn_angles(lanes: Lanes, source: np.ndarray, target: np.ndarray) -> np.ndarray:
    """In degrees; positive is to the right."""
    return (lanes.start_bearing[target] - lanes.end_bearing[source] + 180) % 360 - 180


def _both(forward: np.ndarray, backward: np.ndarray) -> np.ndarray:
    return np.column_stack((forward, backward)).ravel()


def _bearing(network: Network, vertices: np.ndarray, reach: np.ndarray) -> np.ndarray:
    """From each vertex to the point `reach` metres further along its stretch."""
    distance = network.vertex_metres
    east, north = (
        np.interp(distance[vertices] + reach, distance, axis) - axis[vertices]
        for axis in network.vertex_xy.T
    )
    return np.degrees(np.arctan2(east, north))


def _without_overlaps(allowed: np.ndarray, pieces: np.ndarray, seconds: np.ndarray) -> np.ndarray:
    """Of ways drawn over one another keep the quickest, lest a twin dodge a turn restriction."""
    lanes = np.flatnonzero(allowed)
    lanes = lanes[np.argsort(seconds[lanes], kind="stable")]
    kept = np.zeros(len(allowed), bool)
    kept[lanes[np.unique(pieces[lanes], return_index=True)[1]]] = True
    return kept
