"""A sketch of the rounds, in which a stop is taken out or put in within microseconds.

It knows drives, waits, windows, hours and loads, but no breaks, dispatches, calls or ranges. So it
only guides a proposal: whatever is shown comes from a real plan.
"""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from gtsp_core import Cluster, FleetProblem, Schedule
from gtsp_core.kernels.compiling import inlined, kernel
from routing_app.planning.problem.scales import UNITS_PER_SECOND

OUT = -1  # The van of a stop that is in no round.
# For each second by which a round breaks a rule. Less lets a search pass through such rounds more
# freely, and end among them.
BREACH_PRICE = 100.0 * UNITS_PER_SECOND
_OVERLOAD_SECONDS = 36_000  # A whole vanload too much counts as this late.
_NEVER = 1e9

# The columns of `links`, `vans` and `totals`.
AFTER, BEFORE, NODE, VAN = range(4)
_PROFILE, _FIXED, _RATE, _CAPACITY, _LONGEST, _OPEN_END, _TWIN = range(7)
_ARCS, _LOAD, _WAIT, COST, BREACH = range(5)
# Each stop has three spans: its own, from the depot up to it, and from it to the depot.
_OWN, _UP_TO, _ON_FROM = range(3)

# Of some stops in a row: their seconds, the seconds late, and the earliest and latest good start
# (Vidal, Crainic, Gendreau and Prins, 2013).
Span = tuple[float, float, float, float]


class Sketch(NamedTuple):
    """The stops are the problem's clusters, and then a start and an end for each van."""

    costs: np.ndarray  # By profile, tail and head.
    seconds: np.ndarray
    first_node: np.ndarray  # Each cluster's place in `nodes`.
    nodes: np.ndarray
    loads: np.ndarray
    allows: np.ndarray  # By cluster and van.
    vans: np.ndarray
    links: np.ndarray
    spans: np.ndarray
    totals: np.ndarray  # By van.

    @classmethod
    def of(cls, problem: FleetProblem, schedules: Sequence[Schedule]) -> Self:
        clusters, vehicles, names = problem.clusters, problem.vehicles, list(problem.profiles)
        own = [_span_of(one) for one in clusters]
        links = np.full((len(clusters) + 2 * len(vehicles), 4), OUT)
        vans = []
        for van, (one, schedule) in enumerate(zip(vehicles, schedules, strict=True)):
            stops = [len(own), *(visit.cluster for visit in schedule.visits), len(own) + 1]
            own += [(0, 0, one.earliest, _or_never(one.shifts[-1].latest))] * 2
            links[stops[:-1], AFTER], links[stops[1:], BEFORE] = stops[1:], stops[:-1]
            links[stops, NODE] = [one.start, *(visit.node for visit in schedule.visits), one.end]
            links[stops, VAN] = van
            room = np.inf if one.capacity is None or one.unload_nodes else one.capacity
            limits = room, _or_never(one.max_duration), one.open_end, one == vehicles[van - 1]
            vans.append((names.index(one.profile), one.fixed_cost, one.time_cost, *limits))
        allows = [one.allows(van) for one in clusters for van in range(len(vehicles))]
        sketch = cls(
            _stacked([one.costs for one in problem.profiles.values()]),
            _stacked([one.durations for one in problem.profiles.values()]),
            np.cumsum([0, *(len(one.nodes) for one in clusters)]),
            np.array([node for one in clusters for node in one.nodes], np.int64),
            np.array([*(one.load for one in clusters), *[0] * 2 * len(vehicles)], float),
            np.array(allows, bool).reshape(len(clusters), len(vehicles)),
            np.array(vans, float),
            links,
            np.array(own, float)[:, None].repeat(3, axis=1),
            np.zeros((len(vehicles), 5)),
        )
        for van in range(len(vehicles)):
            _refresh(sketch, van)
        return sketch

    @property
    def changing(self) -> tuple[np.ndarray, ...]:
        return self.links, self.spans, self.totals

    def stops(self, van: int) -> list[int]:
        stops, stop = [], self.links.item(len(self.allows) + 2 * van, AFTER)
        while stop < len(self.allows):
            stops.append(stop)
            stop = self.links.item(stop, AFTER)
        return stops

    def set_window(self, stop: int, cluster: Cluster) -> None:
        """Of a stop that is in no round."""
        self.spans[stop, _OWN] = _span_of(cluster)


class Saved:
    """A copy of some arrays, to go back to."""

    def __init__(self, *arrays: np.ndarray) -> None:
        self._pairs = [(array, array.copy()) for array in arrays]

    def save(self) -> None:
        for array, copy in self._pairs:
            copy[...] = array

    def restore(self) -> None:
        for array, copy in self._pairs:
            array[...] = copy


def _span_of(cluster: Cluster) -> Span:
    return cluster.service, 0, cluster.earliest, _or_never(cluster.latest)


def _or_never(limit: int | None) -> float:
    return _NEVER if limit is None else limit


def _stacked(tables: list[np.ndarray]) -> np.ndarray:
    stack = np.stack(tables) if tables[1:] else tables[0][None]
    stack.flags.writeable = False  # Or the kernels would be compiled for both kinds.
    return stack


@inlined
def _span(spans: np.ndarray, stop: int, which: int) -> Span:
    return (
        spans[stop, which, 0],
        spans[stop, which, 1],
        spans[stop, which, 2],
        spans[stop, which, 3],
    )


@inlined
def _store(spans: np.ndarray, stop: int, which: int, span: Span) -> None:
    for at in range(4):
        spans[stop, which, at] = span[at]


@inlined
def _joined(first: Span, drive: float, second: Span) -> Span:
    gap = first[0] - first[1] + drive
    wait, late = max(second[2] - gap - first[3], 0.0), max(first[2] + gap - second[3], 0.0)
    return (
        first[0] + drive + wait + second[0],
        first[1] + late + second[1],
        max(second[2] - gap, first[2]) - wait,
        min(second[3] - gap, first[3]) + late,
    )


@inlined
def _arc(sketch: Sketch, van: int, tail: int, head: int, stop: int) -> tuple[float, float]:
    """The cost and the seconds from node `tail` to node `head`, which is that of `stop`."""
    if stop >= len(sketch.allows) and sketch.vans[van, _OPEN_END]:
        return 0.0, 0.0
    profile = int(sketch.vans[van, _PROFILE])
    return float(sketch.costs[profile, tail, head]), float(sketch.seconds[profile, tail, head])


@inlined
def _figures(
    vans: np.ndarray, van: int, arcs: float, load: float, day: Span
) -> tuple[float, float]:
    """A round's cost, and the seconds by which it breaks its rules."""
    breach = day[1] + max(day[0] - vans[van, _LONGEST], 0.0)
    if load > vans[van, _CAPACITY]:
        breach += _OVERLOAD_SECONDS * (1 - vans[van, _CAPACITY] / load)
    return vans[van, _FIXED] + arcs + vans[van, _RATE] * day[0], breach


@kernel
def _refresh(sketch: Sketch, van: int) -> None:
    links, spans, totals = sketch.links, sketch.spans, sketch.totals
    start = len(sketch.allows) + 2 * van
    arcs = load = busy = 0.0
    stop, day = start, _span(spans, start, _OWN)
    while stop != start + 1:
        tail, stop = links[stop, NODE], links[stop, AFTER]
        cost, drive = _arc(sketch, van, tail, links[stop, NODE], stop)
        day = _joined(day, drive, _span(spans, stop, _OWN))
        _store(spans, stop, _UP_TO, day)
        arcs, load, busy = (
            arcs + cost,
            load + sketch.loads[stop],
            busy + drive + spans[stop, _OWN, 0],
        )
    while stop != start:
        head, stop = stop, links[stop, BEFORE]
        _, drive = _arc(sketch, van, links[stop, NODE], links[head, NODE], head)
        rest = _joined(_span(spans, stop, _OWN), drive, _span(spans, head, _ON_FROM))
        _store(spans, stop, _ON_FROM, rest)
    is_idle = links[start, AFTER] == start + 1
    cost, breach = (0.0, 0.0) if is_idle else _figures(sketch.vans, van, arcs, load, day)
    totals[van, _ARCS], totals[van, _LOAD], totals[van, _WAIT] = arcs, load, day[0] - busy
    totals[van, COST], totals[van, BREACH] = cost, breach


@kernel
def best_place(sketch: Sketch, stop: int, bound: float) -> tuple[float, int, int]:
    """What `stop` adds at the least, after which stop, at which node. OUT if not below `bound`."""
    links, spans, totals, vans = sketch.links, sketch.spans, sketch.totals, sketch.vans
    own = _span(spans, stop, _OWN)
    least, place, best_node = float(bound), OUT, OUT
    for van in range(len(vans)):
        before = start = len(sketch.allows) + 2 * van
        is_spare = van > 0 and vans[van, _TWIN] and totals[van, COST] == totals[van - 1, COST] == 0
        if not sketch.allows[stop, van] or (is_spare and sketch.allows[stop, van - 1]):
            continue
        now = totals[van, COST] + BREACH_PRICE * totals[van, BREACH]
        at_least = vans[van, _RATE] * (own[0] - totals[van, _WAIT])
        while before != start + 1:
            after = links[before, AFTER]
            tail, head = links[before, NODE], links[after, NODE]
            direct = _arc(sketch, van, tail, head, after)
            for at in range(sketch.first_node[stop], sketch.first_node[stop + 1]):
                node = sketch.nodes[at]
                to, on = _arc(sketch, van, tail, node, stop), _arc(sketch, van, node, head, after)
                arcs = to[0] + on[0] - direct[0]
                if at_least + arcs + vans[van, _RATE] * (to[1] + on[1] - direct[1]) >= least:
                    continue
                day = _joined(_span(spans, before, _UP_TO), to[1], own)
                day = _joined(day, on[1], _span(spans, after, _ON_FROM))
                load = totals[van, _LOAD] + sketch.loads[stop]
                cost, breach = _figures(vans, van, totals[van, _ARCS] + arcs, load, day)
                added = cost + BREACH_PRICE * breach - now
                if added < least:
                    least, place, best_node = added, before, node
            before = after
    return least, place, best_node


@kernel
def put_in(sketch: Sketch, stop: int) -> None:
    """Where it adds the least, even if that breaks a rule."""
    _, before, node = best_place(sketch, stop, np.inf)
    links = sketch.links
    after, van = links[before, AFTER], links[before, VAN]
    links[stop, AFTER], links[stop, BEFORE] = after, before
    links[stop, NODE], links[stop, VAN] = node, van
    links[before, AFTER] = links[after, BEFORE] = stop
    _refresh(sketch, van)


@kernel
def take_out(sketch: Sketch, stop: int) -> None:
    links = sketch.links
    before, after, van = links[stop, BEFORE], links[stop, AFTER], links[stop, VAN]
    if van != OUT:
        links[before, AFTER], links[after, BEFORE], links[stop, VAN] = after, before, OUT
        _refresh(sketch, van)
