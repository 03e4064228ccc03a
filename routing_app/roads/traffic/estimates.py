"""A quick estimate of a whole table of drives in traffic, for the search.

A drive's mix is the steady and the hourly seconds that each of its free-flow seconds becomes. For
the halts near each halt, which are those that a round joins, it is taken along the real path. Any
other drive gets the mean of the mixes around its two ends.
"""

import heapq
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gtsp_core.fleet.checks import NO_ARC
from gtsp_core.kernels.compiling import allocating_kernel, inlined, kernel
from routing_app.roads.abandoning import checkpoint
from routing_app.roads.arrays import firsts_of_sorted
from routing_app.roads.drives.paths import ends_of
from routing_app.roads.graph import Standing
from routing_app.roads.hierarchy.sweeping import Ends
from routing_app.roads.large_tables import by_rows, new_table
from routing_app.roads.threads import on_all_cores
from routing_app.roads.traffic.parts import Parts
from routing_app.roads.traffic.profile import HOUR_SECONDS
from routing_app.roads.traffic.timing import RoadTimes
from routing_app.roads.weights import UNREACHED

# The states that the searches from all halts settle between them, and the pairs that are kept, at
# 12 bytes each. More gives more drives their own mix, and takes more time and memory.
SETTLED_STATES, KEPT_PAIRS = 2_000_000, 1_000_000
_STEPS = 8  # In which those searches are made. More suits more cores, and sets up more often.


class _Roads(NamedTuple):
    """Each row of sums has steady, hourly and free-flow seconds."""

    first_turn: np.ndarray
    target: np.ndarray
    weight: np.ndarray
    turn_sums: np.ndarray  # Along a turn's source, and through the turn.
    state_sums: np.ndarray
    first_arrival: np.ndarray  # The halts at each state,
    arrival: np.ndarray  # as a list of lists.


class _Mixes(NamedTuple):
    near: np.ndarray  # For each halt, some others, padded with -1,
    of_near: np.ndarray  # and the mix of the drive to each.
    around: np.ndarray  # The mix of all the drives to those.


class TableEstimate:
    """Make it once for a table's halts and its free-flow `seconds`, which it does not copy."""

    def __init__(self, times: RoadTimes, halts: Sequence[Standing], seconds: np.ndarray) -> None:
        self._traffic, self._free = times.traffic, seconds
        checkpoint()
        size = len(halts)
        kept = min(size, KEPT_PAIRS // max(size, 1))
        self._mixes = _Mixes(
            near=np.full((size, kept), -1, np.int32),
            of_near=np.zeros((size, kept, 2), np.float32),
            around=np.zeros((size, 2)),
        )
        if halts:
            starts = ends_of(times.graph, [halt.leaving for halt in halts])
            roads = _roads(times, halts)
            on_all_cores(
                lambda some: _find_mixes(roads, starts, some, SETTLED_STATES // size, self._mixes),
                np.array_split(np.arange(size), min(size, _STEPS)),
            )

    def seconds(self, day: str | None, leaving: ArrayLike) -> np.ndarray:
        """A new int32 table, given when a van leaves each halt (or one time for them all)."""
        hours = np.array(self._traffic.hours_from(day), float)
        clocks = np.full(len(self._free), leaving, float)
        table = new_table(len(self._free))

        def fill(rows: slice) -> None:
            mixes = _Mixes(*(part[rows] for part in self._mixes))
            _fill(self._free[rows], mixes, self._mixes.around, hours, clocks[rows], table[rows])

        by_rows(fill, len(table))
        return table


def _roads(times: RoadTimes, halts: Sequence[Standing]) -> _Roads:
    graph, splitter = times.graph, times.splitter

    def sums(lanes: np.ndarray, turning: np.ndarray) -> np.ndarray:
        parts = Parts(lanes, splitter.split(lanes, np.ones(len(lanes)), turning))
        return np.column_stack((times.paces(parts), parts.seconds.sum(axis=1)))

    lanes, onto = graph.state_lane[graph.turns.source], graph.state_lane[graph.turns.target]
    arrivals = sorted((place.state, at) for at, halt in enumerate(halts) for place in halt.arriving)
    states, arrival = np.array(arrivals, np.int64).reshape(-1, 2).T.copy()
    return _Roads(
        first_turn=graph.first_turn,
        target=graph.turns.target,
        weight=graph.turns.weight,
        turn_sums=sums(lanes, splitter.turning(lanes, onto)),
        state_sums=sums(graph.state_lane, np.zeros(len(graph.state_lane))),
        first_arrival=firsts_of_sorted(states, len(graph.state_lane)),
        arrival=arrival,
    )


@allocating_kernel
def _find_mixes(roads: _Roads, starts: Ends, halts: np.ndarray, budget: int, mixes: _Mixes) -> None:
    best = np.full(len(roads.state_sums), UNREACHED)
    sums = np.zeros_like(roads.state_sums)
    last_found_from = np.full(len(mixes.near), -1)
    for halt in halts:
        kept, steady, hourly, free = 0, 1e-9, 0.0, 1e-9
        for state in _nearest_states(roads, starts, halt, budget, best, sums):
            for at in range(roads.first_arrival[state], roads.first_arrival[state + 1]):
                other = roads.arrival[at]
                if last_found_from[other] != halt and kept < mixes.near.shape[1]:
                    drive = sums[state] + roads.state_sums[state]
                    last_found_from[other], mixes.near[halt, kept] = halt, other
                    for part in range(2):
                        mixes.of_near[halt, kept, part] = drive[part] / max(drive[2], 1e-9)
                    kept += 1
                    steady, hourly, free = steady + drive[0], hourly + drive[1], free + drive[2]
        mixes.around[halt, 0], mixes.around[halt, 1] = steady / free, hourly / free


@allocating_kernel
def _nearest_states(
    roads: _Roads, starts: Ends, halt: int, budget: int, best: np.ndarray, sums: np.ndarray
) -> list[int]:
    """Dijkstra's search. It leaves `best` as it was, and the sums up to each state in `sums`."""
    queue = [(0, starts.state[at]) for at in range(starts.first[halt], starts.first[halt + 1])]
    settled: list[int] = []
    for _, state in queue:
        best[state], sums[state] = 0, 0
    while queue and len(settled) < budget:
        weight, state = heapq.heappop(queue)
        if weight > best[state]:
            continue
        settled.append(state)
        for turn in range(roads.first_turn[state], roads.first_turn[state + 1]):
            target, total = roads.target[turn], weight + roads.weight[turn]
            if total < best[target]:
                best[target] = total
                for part in range(3):
                    sums[target, part] = sums[state, part] + roads.turn_sums[turn, part]
                heapq.heappush(queue, (total, target))
    for state in settled:
        best[state] = UNREACHED
    for _, state in queue:
        best[state] = UNREACHED
    return settled


@kernel
def _fill(
    free: np.ndarray,
    mixes: _Mixes,
    around: np.ndarray,
    hours: np.ndarray,
    leaving: np.ndarray,
    table: np.ndarray,
) -> None:
    """`around` is that of all halts. The other arrays are for some rows."""
    for row in range(len(free)):
        hour = int(leaving[row] // HOUR_SECONDS)
        hour, left = hour % len(hours), (hour + 1) * HOUR_SECONDS - leaving[row]
        for column in range(len(around)):
            steady = (mixes.around[row, 0] + around[column, 0]) / 2
            hourly = (mixes.around[row, 1] + around[column, 1]) / 2
            table[row, column] = _timed(free[row, column], steady, hourly, hours, hour, left)
        for at in range(mixes.near.shape[1]):
            column = mixes.near[row, at]
            if column >= 0:
                steady, hourly = mixes.of_near[row, at, 0], mixes.of_near[row, at, 1]
                table[row, column] = _timed(free[row, column], steady, hourly, hours, hour, left)


@inlined
def _timed(
    free: int, steady: float, hourly: float, hours: np.ndarray, hour: int, left: float
) -> int:
    """For a drive with one mix all the way, that starts with `left` seconds of `hour` to go."""
    if free == NO_ARC:
        return NO_ARC
    to_go, taken = float(free), 0.0
    while True:
        pace = steady + hourly * hours[hour]
        if to_go * pace <= left:
            return int(taken + to_go * pace + 0.5)
        to_go, taken = to_go - left / pace, taken + left
        hour, left = (hour + 1) % len(hours), float(HOUR_SECONDS)
