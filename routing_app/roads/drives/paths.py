"""The best drive from one halt to another, with its path."""

import heapq
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gtsp_core.kernels.compiling import allocating_kernel
from routing_app.roads.arrays import firsts
from routing_app.roads.graph import Graph, Standing
from routing_app.roads.hierarchy.building import Hierarchy
from routing_app.roads.hierarchy.guiding import weight_from, weights_to
from routing_app.roads.hierarchy.sweeping import Ends
from routing_app.roads.nearby import LanePoint
from routing_app.roads.rules.turns import Turns
from routing_app.roads.weights import UNREACHED, metres_of, pack, seconds_of


class Drive(NamedTuple):
    """One drive. Its `nodes` run from the one behind `start` to the one beyond `end`."""

    start: LanePoint
    end: LanePoint
    seconds: float
    metres: float
    nodes: list[int]  # OSM ids.
    points: list[tuple[float, float]]  # (lat, lon), from `start` to `end`.
    lanes: list[int]


def drive(graph: Graph, origin: Standing, destination: Standing) -> Drive:
    """The drive that the tables measure. Raises ValueError if there is none."""
    weight, states, start, end = min(
        (*_best_path(graph, start, end), start, end)
        for start in origin.leaving
        for end in destination.arriving
    )
    if weight >= UNREACHED:
        raise ValueError("No legal drive joins the two places")
    network = graph.network
    driven = graph.state_lane[states].tolist()
    nodes = network.nodes_along(driven)
    behind_last_lane = len(nodes) - len(network.nodes_of(driven[-1]))
    nodes = nodes[start.segment : behind_last_lane + end.segment + 2]
    between = zip(*network.node_points[nodes[1:-1]].T.tolist(), strict=True)
    return Drive(
        start=start,
        end=end,
        seconds=float(seconds_of(np.array(weight))),
        metres=float(metres_of(np.array(weight))),
        nodes=network.node_ids[nodes].tolist(),
        points=[(start.lat, start.lon), *between, (end.lat, end.lon)],
        lanes=driven,
    )


def ends_of(graph: Graph, groups: Sequence[Sequence[LanePoint]]) -> Ends:
    """Each place's state, and the weight from the start of its lane to it."""
    states = np.array([place.state for places in groups for place in places], np.int64)
    lanes = graph.state_lane[states]
    length = graph.lanes.metres[lanes]
    metres = np.minimum([place.metres for places in groups for place in places], length)
    weights = pack(graph.lanes.seconds[lanes] * (metres / np.maximum(length, 1e-9)), metres)
    return Ends(firsts([len(places) for places in groups]), states, weights)


def _best_path(graph: Graph, start: LanePoint, end: LanePoint) -> tuple[int, list[int]]:
    """The weight and the states of the best drive."""
    behind, ahead = ends_of(graph, [[start, end]]).weight.tolist()
    if start.leads_to(end):
        return ahead - behind, [start.state]
    size = len(graph.state_lane)
    best, previous = np.full(size, UNREACHED), np.empty(size, np.int64)
    _search(graph.first_turn, graph.turns, graph.hierarchy, start.state, end.state, best, previous)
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
    hierarchy: Hierarchy,
    start: int,
    goal: int,
    best: np.ndarray,
    previous: np.ndarray,
) -> None:
    """A*, with the hierarchy's exact weights to the goal, so it goes straight there.

    `start` is not marked as reached, so it can be the goal of a loop.
    """
    left = weights_to(hierarchy, hierarchy.rank[goal])
    queue = [(0, 0, start)]
    while queue:
        whole, weight, state = heapq.heappop(queue)
        if whole >= best[goal]:
            return
        if weight > best[state]:
            continue
        for turn in range(first_turn[state], first_turn[state + 1]):
            target, total = turns.target[turn], weight + turns.weight[turn]
            if total < best[target]:
                best[target], previous[target] = total, state
                rest = weight_from(hierarchy, left, hierarchy.rank[target])
                heapq.heappush(queue, (total + rest, total, target))
