"""A sketch of the rounds, in which a stop is taken out or put in within microseconds.

It knows drives, waits, windows, hours and loads, but no breaks, dispatches, calls or ranges. So it
only guides a proposal: whatever is shown comes from a real plan.
"""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from gtsp_core import Cluster, FleetProblem, Schedule
from gtsp_core.fleet.search.pricing import time_price
from gtsp_core.fleet.search.spans import (
    ONWARD,
    UP_TO,
    Span,
    join,
    read_span,
    request_span,
    update_spans,
)
from gtsp_core.fleet.search.state import SPAN, Record, limit
from gtsp_core.fleet.search.translation import vehicle_costs
from gtsp_core.kernels.compiling import inlined, kernel
from routing_app.planning.problem.scales import UNITS_PER_SECOND

OUT = -1  # The van of a stop that is in no round.
# For each second by which a round breaks a rule. Less lets a search pass through such rounds more
# freely, and end among them.
BREACH_PRICE = 100.0 * UNITS_PER_SECOND
_OVERLOAD_SECONDS = 36_000  # A whole vanload too much counts as this late.
_NEVER = 10**9  # A missing arc takes longer than this, so a round that uses one is late.

# The search's `update_spans` reads these three by the names of their fields.
_REQUEST = np.dtype([(name, "i8") for name in ("service", "earliest", "latest", "load")])
# `time` is that of the drive to the next stop.
_LINK = np.dtype([(name, "i8") for name in ("next", "previous", "node", "van", "time")])
_VAN_FIELDS = (
    "start end profile fixed_cost time_cost prepaid overtime_from premium rebate "
    "capacity max_duration open_end is_twin"
)
_VAN = np.dtype([(name, "i8") for name in _VAN_FIELDS.split()] + [("cost_share", "f8")])
# The columns of `totals`. Spare time is paid for already: it is waiting, or guaranteed.
_ARCS, _LOAD, _SPARE, COST, BREACH = range(5)


class Sketch(NamedTuple):
    """The stops are the problem's clusters, and then a start and an end for each van."""

    costs: np.ndarray  # By profile, tail and head.
    seconds: np.ndarray
    first_node: np.ndarray  # Each cluster's place in `nodes`.
    nodes: np.ndarray
    allows: np.ndarray  # By cluster and van.
    vans: np.ndarray
    requests: np.ndarray
    links: np.ndarray
    spans: np.ndarray  # By stop: that from the depot up to it, and that onward.
    totals: np.ndarray  # By van.

    @classmethod
    def of(cls, problem: FleetProblem, schedules: Sequence[Schedule]) -> Self:
        clusters, vehicles, names = problem.clusters, problem.vehicles, list(problem.profiles)
        asked = [_request_of(one) for one in clusters]
        links = np.full(len(clusters) + 2 * len(vehicles), OUT, _LINK)
        vans = []
        for van, (one, schedule) in enumerate(zip(vehicles, schedules, strict=True)):
            start, end = len(asked), len(asked) + 1
            stops = [start, *(visit.cluster for visit in schedule.visits), end]
            asked += [(0, one.earliest, _or_never(one.shifts[-1].latest), 0)] * 2
            links["next"][stops[:-1]], links["previous"][stops[1:]] = stops[1:], stops[:-1]
            links["node"][stops] = [one.start, *(visit.node for visit in schedule.visits), one.end]
            links["van"][stops] = van
            room = limit(None if one.unload_nodes else one.capacity)
            limits = room, _or_never(one.max_duration), one.open_end, one == vehicles[van - 1]
            costs = names.index(one.profile), *vehicle_costs(one)
            vans.append((start, end, *costs, *limits, one.cost_share))
        allows = [one.allows(van) for one in clusters for van in range(len(vehicles))]
        sketch = cls(
            _stacked([one.costs for one in problem.profiles.values()]),
            _stacked([one.durations for one in problem.profiles.values()]),
            np.cumsum([0, *(len(one.nodes) for one in clusters)]),
            np.array([node for one in clusters for node in one.nodes], np.int64),
            np.array(allows, bool).reshape(len(clusters), len(vehicles)),
            np.array(vans, _VAN),
            np.array(asked, _REQUEST),
            links,
            np.array([[(service, 0, *window)] * 2 for service, *window, _ in asked], SPAN),
            np.zeros((len(vehicles), 5)),
        )
        for van, row in enumerate(vans):
            _refresh(sketch, van, int(row[0]), int(row[1]))
        return sketch

    @property
    def changing(self) -> tuple[np.ndarray, ...]:
        return self.requests, self.links, self.spans, self.totals

    def stops(self, van: int) -> list[int]:
        stops, stop = [], len(self.allows) + 2 * van
        while (stop := self.links["next"].item(stop)) < len(self.allows):
            stops.append(stop)
        return stops

    def set_window(self, stop: int, cluster: Cluster) -> None:
        """The stop must be in no round."""
        self.requests[stop] = _request_of(cluster)


class Saved:
    """A copy of some arrays, to go back to."""

    def __init__(self, *arrays: np.ndarray) -> None:
        # NumPy copies bytes much faster than records.
        self._pairs = [(array.view(np.uint8), array.view(np.uint8).copy()) for array in arrays]

    def save(self) -> None:
        for array, copy in self._pairs:
            copy[...] = array

    def restore(self) -> None:
        for array, copy in self._pairs:
            array[...] = copy


def _request_of(cluster: Cluster) -> tuple[int, int, int, int]:
    return cluster.service, cluster.earliest, _or_never(cluster.latest), cluster.load


def _or_never(seconds: int | None) -> int:
    return _NEVER if seconds is None else seconds


def _stacked(tables: list[np.ndarray]) -> np.ndarray:
    stack = np.stack(tables) if tables[1:] else tables[0][None]
    stack.flags.writeable = False  # Or the kernels would be compiled for both kinds.
    return stack


@inlined
def _arc(sketch: Sketch, van: Record, tail: int, head: int, stop: int) -> tuple[int, int]:
    """The cost and the seconds from node `tail` to node `head`, which is that of `stop`."""
    if stop == van.end and van.open_end:
        return 0, 0
    cost = int(sketch.costs[van.profile, tail, head] * van.cost_share + 0.5)
    return cost, sketch.seconds[van.profile, tail, head]


@inlined
def _figures(van: Record, arcs: float, load: float, day: Span) -> tuple[float, float]:
    """A round's cost, and the seconds by which it breaks its rules."""
    duration, lateness, _, _ = day
    breach = float(lateness + max(duration - van.max_duration, 0))
    if load > van.capacity:
        breach += _OVERLOAD_SECONDS * (1 - van.capacity / load)
    return van.fixed_cost + arcs + time_price(van, duration), breach


@kernel
def _refresh(sketch: Sketch, number: int, before: int, after: int) -> None:
    """Bring a van's round up to date, when all changes lie between `before` and `after`."""
    links, requests, van = sketch.links, sketch.requests, sketch.vans[number]
    stop, arcs, load, busy = van.start, 0.0, 0.0, 0
    while stop != van.end:
        link, stop = links[stop], links[stop].next
        cost, link.time = _arc(sketch, van, link.node, links[stop].node, stop)
        arcs += cost
        load += requests[stop].load
        busy += link.time + requests[stop].service
    update_spans(requests, links, sketch.spans, van, before, after)
    day, totals = read_span(sketch.spans[van.end, UP_TO]), sketch.totals[number]
    is_idle = links[van.start].next == van.end
    totals[_ARCS], totals[_LOAD], totals[_SPARE] = arcs, load, max(day[0], van.prepaid) - busy
    totals[COST], totals[BREACH] = (0.0, 0.0) if is_idle else _figures(van, arcs, load, day)


@kernel
def best_place(sketch: Sketch, stop: int, bound: float) -> tuple[float, int, int]:
    """What `stop` adds at the least, after which stop, at which node. OUT if not below `bound`."""
    links, spans, totals, request = sketch.links, sketch.spans, sketch.totals, sketch.requests[stop]
    least, place, best_node = float(bound), OUT, OUT
    for number in range(len(sketch.vans)):
        van = sketch.vans[number]
        is_spare = number and van.is_twin and totals[number, COST] == totals[number - 1, COST] == 0
        if not sketch.allows[stop, number] or (is_spare and sketch.allows[stop, number - 1]):
            continue
        now = totals[number, COST] + BREACH_PRICE * totals[number, BREACH]
        before, rate, load = van.start, float(van.time_cost), totals[number, _LOAD] + request.load
        at_least = rate * (request.service - totals[number, _SPARE])
        while before != van.end:
            after = links[before].next
            tail, head = links[before].node, links[after].node
            direct = _arc(sketch, van, tail, head, after)
            for at in range(sketch.first_node[stop], sketch.first_node[stop + 1]):
                node = sketch.nodes[at]
                to, on = _arc(sketch, van, tail, node, stop), _arc(sketch, van, node, head, after)
                arcs = to[0] + on[0] - direct[0]
                if at_least + arcs + rate * (to[1] + on[1] - direct[1]) >= least:
                    continue
                day = join(read_span(spans[before, UP_TO]), to[1], request_span(request))
                day = join(day, on[1], read_span(spans[after, ONWARD]))
                cost, breach = _figures(van, totals[number, _ARCS] + arcs, load, day)
                added = cost + BREACH_PRICE * breach - now
                if added < least:
                    least, place, best_node = added, before, node
            before = after
    return least, place, best_node


@kernel
def put_in(sketch: Sketch, stop: int) -> None:
    """It goes where it adds the least, even if that breaks a rule."""
    _, before, node = best_place(sketch, stop, np.inf)
    links, link = sketch.links, sketch.links[stop]
    link.previous, link.next = before, links[before].next
    link.node, link.van = node, links[before].van
    links[before].next = links[link.next].previous = stop
    _refresh(sketch, link.van, before, link.next)


@kernel
def take_out(sketch: Sketch, stop: int) -> None:
    links, link = sketch.links, sketch.links[stop]
    if link.van != OUT:
        links[link.previous].next, links[link.next].previous = link.next, link.previous
        _refresh(sketch, link.van, link.previous, link.next)
        link.van = OUT
