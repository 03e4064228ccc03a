"""The best drives between sites: all of them as a matrix, or one with its path."""

import heapq
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gtsp_core.compiling import allocating_kernel
from routing_app.roads.arrays import firsts, spread
from routing_app.roads.graph import Graph, Place, Site
from routing_app.roads.hierarchy import Ends, weight_table
from routing_app.roads.turns import Turns
from routing_app.roads.weights import UNREACHED, metres_of, pack, seconds_of


class DriveMatrix(NamedTuple):
    """From each site to each site; `inf` where there is no way."""

    seconds: np.ndarray
    metres: np.ndarray


class Drive(NamedTuple):
    """One drive. Its `nodes` run from the one behind `start` to the one beyond `end`."""

    start: Place
    end: Place
    seconds: float
    metres: float
    nodes: list[int]  # OSM ids.
    points: list[tuple[float, float]]  # (lat, lon), from `start` to `end`.


def drive_matrix(graph: Graph, sites: Sequence[Site]) -> DriveMatrix:
    leaving, arriving = [site.leaving for site in sites], [site.arriving for site in sites]
    starts, ends = _ends(graph, leaving), _ends(graph, arriving)
    table = weight_table(graph.hierarchy, _after_first_turn(graph, starts), ends)

    # The hierarchy knows only drives that take a turn. Add those that stay in one lane.
    on_state = defaultdict(list)
    for column, places in enumerate(arriving):
        for at, place in enumerate(places, ends.first[column]):
            on_state[place.state].append((column, place, ends.weight[at]))
    for row, places in enumerate(leaving):
        for at, place in enumerate(places, starts.first[row]):
            for column, other, weight in on_state[place.state]:
                if place.leads_to(other):
                    table[row, column] = min(table[row, column], weight - starts.weight[at])
    return DriveMatrix(seconds_of(table), metres_of(table))


def drive(graph: Graph, origin: Site, destination: Site) -> Drive:
    """The drive that `drive_matrix` measures. Raises ValueError if there is none."""
    weight, states, start, end = min(
        (*_best_path(graph, start, end), start, end)
        for start in origin.leaving
        for end in destination.arriving
    )
    if weight >= UNREACHED:
        raise ValueError("No legal drive joins the two sites")
    network = graph.network
    lanes = [_lane_nodes(graph, state) for state in states]
    nodes = np.concatenate([lanes[0][:1], *(lane[1:] for lane in lanes)])
    nodes = nodes[start.segment : len(nodes) - len(lanes[-1]) + end.segment + 2]
    between = [(lat, lon) for lat, lon in network.node_points[nodes[1:-1]].tolist()]
    return Drive(
        start=start,
        end=end,
        seconds=float(seconds_of(np.array(weight))),
        metres=float(metres_of(np.array(weight))),
        nodes=network.node_ids[nodes].tolist(),
        points=[(start.lat, start.lon), *between, (end.lat, end.lon)],
    )


def _ends(graph: Graph, groups: Sequence[Sequence[Place]]) -> Ends:
    """Each place's state, and the weight from the start of its lane to it."""
    states = np.array([place.state for places in groups for place in places], np.int64)
    lanes = graph.state_lane[states]
    length = graph.lanes.metres[lanes]
    metres = np.minimum([place.metres for places in groups for place in places], length)
    weights = pack(graph.lanes.seconds[lanes] * (metres / np.maximum(length, 1e-9)), metres)
    return Ends(firsts([len(places) for places in groups]), states, weights)


def _after_first_turn(graph: Graph, starts: Ends) -> Ends:
    """Starting past the first turn finds the way round to a place behind on the same lane, too."""
    first, last = graph.first_turn[starts.state], graph.first_turn[starts.state + 1]
    places, turns = spread(first, last)
    weights = graph.turns.weight[turns] - starts.weight[places]
    return Ends(firsts(last - first)[starts.first], graph.turns.target[turns], weights)


def _best_path(graph: Graph, start: Place, end: Place) -> tuple[int, list[int]]:
    """The weight and the states of the best drive. Stops lie close, so a plain search is quick."""
    behind, ahead = _ends(graph, [[start, end]]).weight.tolist()
    if start.leads_to(end):
        return ahead - behind, [start.state]
    size = len(graph.state_lane)
    best, previous = np.full(size, UNREACHED), np.empty(size, np.int64)
    _search(graph.first_turn, graph.turns, start.state, end.state, best, previous)
    if best[end.state] == UNREACHED:
        return UNREACHED, []
    states = [end.state, int(previous[end.state])]
    while states[-1] != start.state:
        states.append(int(previous[states[-1]]))
    return int(best[end.state]) + ahead - behind, states[::-1]


@allocating_kernel
def _search(
    first_turn: np.ndarray,
    turns: Turns,
    start: int,
    goal: int,
    best: np.ndarray,
    previous: np.ndarray,
) -> None:
    """Dijkstra's search. `start` is not marked as reached, so it can be the goal of a loop."""
    queue = [(0, start)]
    while queue:
        weight, state = heapq.heappop(queue)
        if weight >= best[goal]:
            return
        if weight > best[state]:
            continue
        for turn in range(first_turn[state], first_turn[state + 1]):
            target, total = turns.target[turn], weight + turns.weight[turn]
            if total < best[target]:
                best[target], previous[target] = total, state
                heapq.heappush(queue, (total, target))


def _lane_nodes(graph: Graph, state: int) -> np.ndarray:
    stretch, backward = divmod(graph.state_lane[state], 2)
    first = graph.network.first_vertex
    nodes = graph.network.vertex_node[first[stretch] : first[stretch + 1]]
    return nodes[::-1] if backward else nodes
