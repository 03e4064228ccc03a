"""Finds the lanes that a run of GPS fixes followed.

It is the hidden Markov model of Newson and Krumm (2009), with costs in metres. A route costs its
length, so one search from all of a fix's candidates at once makes each step of Viterbi's method.
"""

import heapq
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gtsp_core.kernels.compiling import allocating_kernel
from routing_app.roads.graph import Graph
from routing_app.roads.traffic.parts import LaneTurns, splitter_of
from routing_app.roads.traffic.snapping import snap

# Lanes this near to a fix are candidates, up to this many. More allows for worse receivers and
# denser junctions, and takes longer.
FIX_METRES, CANDIDATES = 45, 14
# A fix this far from its lane costs as much as a detour of this length; the cost grows with the
# square. Less follows the fixes into side streets; more cuts corners.
NOISE_METRES = 7
TURN_METRES_PER_SECOND = 2  # Higher explains a stray fix less readily by turning off and back.
BACKWARD_METRES = 30  # A fix may seem to slip back this far. More hides real turns round.
# A route may be this many times the straight line, and this much more. Higher keeps winding
# routes, and also detours invented to get round a fault in the map.
DETOUR, DETOUR_METRES = 1.7, 50
SEARCH_SLACK_METRES = 400  # The search looks this much further, to allow for turns and noise.


class Transition(NamedTuple):
    """The way from one fix to a later one."""

    first: int
    last: int
    lanes: np.ndarray
    start_metres: float  # Along the first lane,
    end_metres: float  # and along the last.
    metres: float


class _Candidates(NamedTuple):
    lane: np.ndarray
    metres: np.ndarray
    cost: np.ndarray  # Of the best way to be here.


class _Layer(NamedTuple):
    fix: int
    candidates: _Candidates
    origin: np.ndarray  # For each candidate, the one of the layer before that it is reached from,
    paths: np.ndarray  # and the lanes between, last first, padded with -1.


class _Labels(NamedTuple):
    """For the start of each lane. `cost` is infinite between searches."""

    cost: np.ndarray
    previous: np.ndarray  # A lane; or, after a candidate's own lane, -1 less its number.


class Matcher:
    """For one thread at a time."""

    def __init__(self, graph: Graph) -> None:
        self._graph, self._turns = graph, splitter_of(graph).turns
        size = len(graph.lanes.open)
        self._labels = _Labels(np.full(size, np.inf), np.zeros(size, np.int64))

    def steps(self, xy: np.ndarray) -> list[Transition]:
        """In order. Where no likely route joins two fixes, there is no step."""
        return [
            step
            for chain in self._chains(xy)
            for step in self._best_steps(chain)
            if step.metres <= _longest(xy[step.first], xy[step.last])
        ]

    def _chains(self, xy: np.ndarray) -> Iterator[list[_Layer]]:
        """One fix that cannot be reached is passed over; a second begins a new chain."""
        snaps = snap(self._graph, xy, FIX_METRES)
        costs = snaps.distance**2 / NOISE_METRES
        first = np.searchsorted(snaps.position, np.arange(len(xy) + 1)).tolist()
        chain: list[_Layer] = []
        for fix, (start, end) in enumerate(pairwise(first)):
            if start == end:
                continue
            rows = slice(start, min(end, start + CANDIDATES))
            here = _Candidates(snaps.lane[rows], snaps.metres[rows], costs[rows])
            if chain and fix - chain[-1].fix <= 2:
                limit = _longest(xy[chain[-1].fix], xy[fix]) + SEARCH_SLACK_METRES
                roads = (self._turns, self._graph.lanes.metres, self._labels)
                cost, origin, paths = _advance(*roads, chain[-1].candidates, here, limit)
                if cost.min() < np.inf:
                    chain.append(_Layer(fix, here._replace(cost=cost + here.cost), origin, paths))
            else:
                yield chain
                chain = [_Layer(fix, here, np.empty(0), np.empty(0))]
        yield chain

    def _best_steps(self, chain: list[_Layer]) -> list[Transition]:
        steps = []
        at = chain[-1].candidates.cost.argmin() if chain else 0
        for after, before in pairwise(reversed(chain)):
            origin, path = after.origin[at], after.paths[at]
            lanes = np.append(path[path >= 0], before.candidates.lane[origin])[::-1]
            start, end = before.candidates.metres[origin], after.candidates.metres[at]
            metres = self._graph.lanes.metres[lanes[:-1]].sum() + end - start
            steps.append(Transition(before.fix, after.fix, lanes, start, end, metres))
            at = origin
        return steps[::-1]


def _longest(one: np.ndarray, other: np.ndarray) -> float:
    return DETOUR * float(np.hypot(*(other - one))) + DETOUR_METRES


@allocating_kernel
def _advance(
    turns: LaneTurns,
    length: np.ndarray,
    labels: _Labels,
    before: _Candidates,
    after: _Candidates,
    limit: float,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The cost, origin and path of the best way to each candidate of the next fix."""
    reached = _search(turns, length, labels, before, before.cost.min() + limit)
    count = len(after.lane)
    costs, origins = np.empty(count), np.zeros(count, np.int64)
    paths = np.full((count, len(reached)), -1, np.int32)
    longest = 0
    for at in range(count):
        lane = after.lane[at]
        costs[at] = labels.cost[lane] + after.metres[at]
        for origin in range(len(before.lane)):
            ahead = after.metres[at] - before.metres[origin]
            cost = before.cost[origin] + abs(ahead)
            if (
                before.lane[origin] == after.lane[at]
                and ahead >= -BACKWARD_METRES
                and cost < costs[at]
            ):
                costs[at], origins[at], lane = cost, origin, -1 - origin
        size = 0
        while lane >= 0 and costs[at] < np.inf:
            paths[at, size] = lane
            lane, size = labels.previous[lane], size + 1
            origins[at], longest = -1 - lane, max(longest, size)
    for lane in reached:
        labels.cost[lane] = np.inf
    return costs, origins, paths[:, :longest].copy()


@allocating_kernel
def _search(
    turns: LaneTurns, length: np.ndarray, labels: _Labels, starts: _Candidates, limit: float
) -> list[int]:
    """Dijkstra's search from all the `starts`. Returns the lanes that it labelled."""
    queue = [
        (starts.cost[at] - starts.metres[at], starts.lane[at], -1 - at)
        for at in range(len(starts.lane))
    ]
    heapq.heapify(queue)
    reached = [starts.lane[0]]
    while queue:
        cost, lane, name = heapq.heappop(queue)
        if name >= 0 and cost > labels.cost[lane]:
            continue
        for turn in range(turns.first[lane], turns.first[lane + 1]):
            onto = turns.onto[turn]
            total = cost + length[lane] + TURN_METRES_PER_SECOND * turns.seconds[turn]
            if total < min(labels.cost[onto], limit):
                labels.cost[onto], labels.previous[onto] = total, name
                reached.append(onto)
                heapq.heappush(queue, (total, onto, onto))
    return reached
