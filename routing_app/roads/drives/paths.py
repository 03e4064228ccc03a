"""The best drives between sites: all of them as a matrix, or one with its path."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from gtsp_core.kernels.compiling import allocating_kernel
from routing_app.roads.arrays import firsts, spread
from routing_app.roads.graph import Graph, Site
from routing_app.roads.hierarchy import Ends, weigh_rows
from routing_app.roads.nearby import Place
from routing_app.roads.rules.turns import Turns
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
    lanes: list[int]


def drive_matrix(graph: Graph, sites: Sequence[Site]) -> DriveMatrix:
    """Unrounded, at 16 bytes a pair. `Router.table` needs half that, and reuses earlier work."""
    matrix = DriveMatrix(*np.empty((2, len(sites), len(sites))))

    def keep(start: int, weights: np.ndarray) -> None:
        rows = slice(start, start + len(weights))
        matrix.seconds[rows], matrix.metres[rows] = seconds_of(weights), metres_of(weights)

    weigh_drives(graph, sites, sites, keep)
    return matrix


def weigh_drives(
    graph: Graph,
    origins: Sequence[Site],
    destinations: Sequence[Site],
    keep: Callable[[int, np.ndarray], None],
    by_destination: bool = False,
) -> None:
    """Hand `keep` the weights in batches: a row for each origin, or for each destination.

    The work goes by the number of rows, so choose the side that has fewer.
    """
    starts = _ends(graph, [site.leaving for site in origins])
    ends = _ends(graph, [site.arriving for site in destinations])
    in_lane = _drives_in_one_lane(origins, starts, destinations, ends)
    hierarchy, sides = graph.hierarchy, (_after_first_turn(graph, starts), ends)
    if by_destination:
        hierarchy, sides, in_lane = hierarchy.reversed(), sides[::-1], in_lane[:, [1, 0, 2]]

    def complete(start: int, weights: np.ndarray) -> None:
        in_batch = (start <= in_lane[:, 0]) & (in_lane[:, 0] < start + len(weights))
        row, column, weight = in_lane[in_batch].T
        np.minimum.at(weights, (row - start, column), weight)
        keep(start, weights)

    weigh_rows(hierarchy, *sides, complete)


def _drives_in_one_lane(
    origins: Sequence[Site], starts: Ends, destinations: Sequence[Site], ends: Ends
) -> np.ndarray:
    """Rows of (origin, destination, weight). The hierarchy knows only drives that take a turn."""
    on_state = defaultdict(list)
    for column, site in enumerate(destinations):
        for at, place in enumerate(site.arriving, ends.first[column]):
            on_state[place.state].append((column, place, ends.weight[at]))
    found = [
        (row, column, weight - starts.weight[at])
        for row, site in enumerate(origins)
        for at, place in enumerate(site.leaving, starts.first[row])
        for column, other, weight in on_state[place.state]
        if place.leads_to(other)
    ]
    return np.array(found, np.int64).reshape(-1, 3)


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
    driven = graph.state_lane[states].tolist()
    lanes = [network.nodes_of(lane) for lane in driven]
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
        lanes=driven,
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
