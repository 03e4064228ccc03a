"""Where a vehicle had best unload and change shift, for a given order of nodes."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from gtsp_core.fleet.checks import NO_ARC
from gtsp_core.fleet.clock import Clock, Hop
from gtsp_core.fleet.problem import NEXT_SHIFT, FleetProblem
from gtsp_core.fleet.timing import badness, or_never, time_route

# More of either misses the best calls less often, and takes longer.
TRIPS_KEPT = 12  # At each node and in each shift: the places where the present trip began.
FINALISTS = 12  # The ways that are timed in full, with their breaks.


class _Way(NamedTuple):
    """The beginning of a route, timed without breaks."""

    route: tuple[int, ...]
    node: int
    shift: int
    clock: Clock
    load: int
    trip_began: int = 0  # The length of `route` then.
    due: float = math.inf
    overload: float = 0
    cost: float = 0  # Of its arcs.
    worked: float = 0  # In earlier shifts.
    is_idle: bool = True  # In this shift.


def place_calls(problem: FleetProblem, vehicle: int, route: Sequence[int]) -> list[int]:
    """`route` with the calls and changes of shift that break fewest rules, and then cost least.

    It is no worse than with those that it has. The choice is among the likeliest, and not proven.
    """
    rules = problem.vehicles[vehicle]
    nodes = [node for node in route if node in problem.cluster_of]
    if not nodes or not (rules.unload_nodes or rules.later_shifts):
        return nodes
    timed = []
    for candidate in [list(route), *_Splitter(problem, vehicle).finalists(nodes)]:
        with suppress(ValueError):
            timed.append((badness(time_route(problem, vehicle, candidate)), candidate))
    return min(timed, key=lambda pair: pair[0])[1] if timed else nodes


class _Splitter:
    def __init__(self, problem: FleetProblem, vehicle: int) -> None:
        self.problem, self.rules = problem, problem.vehicles[vehicle]
        self.profile, self.shifts = problem.profiles[self.rules.profile], self.rules.shifts

    def finalists(self, nodes: list[int]) -> list[list[int]]:
        first = self.shifts[0]
        clock, due = Clock.at(first.earliest), or_never(first.start_due)
        ways = [_Way((), first.start, 0, clock, first.start_load, due=due)]
        for node in nodes:
            ways = self._promising(ways + [call for way in ways for call in self._calls(way)])
            later = [each for way in ways for each in self._later_shifts(way)]
            ways += later + [call for way in later for call in self._calls(way)]
            ways = [longer for way in ways for longer in self._serve(way, node)]
        ways += [call for way in ways for call in self._calls(way)]
        ends = sorted((end for way in ways for end in self._end_shift(way)), key=self._merit)
        return [list(way.route) for way in ends[:FINALISTS]]

    def _merit(self, way: _Way) -> tuple[float, float, float]:
        overload = way.overload + max(way.load - or_never(self.rules.capacity), 0)
        late = way.clock.late + max(way.clock.soonest - way.due, 0)
        return overload, late, way.cost + self.rules.pay(int(way.worked + way.clock.duration))

    def _promising(self, ways: list[_Way]) -> list[_Way]:
        """For each of the latest trips the cheapest and the soonest way, and the best of all."""
        trips: dict[int, dict[tuple[int, ...], list[_Way]]] = defaultdict(lambda: defaultdict(list))
        for way in ways:
            served = sum(node in self.problem.cluster_of for node in way.route[way.trip_began :])
            trips[way.shift][served, way.node, way.load].append(way)
        kept = []
        for groups in trips.values():
            pairs = [
                (min(group, key=self._merit), min(group, key=self._haste))
                for _, group in sorted(groups.items())
            ]
            pairs[TRIPS_KEPT // 2 :] = sorted(
                pairs[TRIPS_KEPT // 2 :], key=lambda pair: self._merit(pair[0])
            )
            kept += [way for pair in pairs[:TRIPS_KEPT] for way in dict.fromkeys(pair)]
        return kept

    def _haste(self, way: _Way) -> tuple[float, ...]:
        return *self._merit(way)[:2], way.clock.soonest

    def _drive(self, way: _Way, node: int, *stay: float) -> Iterator[_Way]:
        cost = self.profile.costs.item(way.node, node)
        seconds = self.profile.durations.item(way.node, node)
        if NO_ARC not in (cost, seconds):
            cost = self.rules.arc_cost(cost)
            clock = way.clock.after(Hop(seconds, int(stay[0]), int(stay[1]), stay[2]))
            yield way._replace(node=node, clock=clock, cost=way.cost + cost)

    def _serve(self, way: _Way, node: int) -> Iterator[_Way]:
        cluster = self.problem.clusters[self.problem.cluster_of[node]]
        stay = cluster.service, cluster.earliest, or_never(cluster.latest)
        load, due = way.load + cluster.load, min(way.due, or_never(cluster.due))
        for there in self._drive(way, node, *stay):
            yield there._replace(route=(*way.route, node), load=load, due=due, is_idle=False)

    def _emptied(self, way: _Way, route: tuple[int, ...]) -> _Way:
        overload = self._merit(way)[0]
        return way._replace(
            route=route, trip_began=len(route), load=0, due=math.inf, overload=overload
        )

    def _calls(self, way: _Way) -> Iterator[_Way]:
        for node in self.rules.unload_nodes:
            for there in self._drive(way, node, self.rules.unload_time, 0, way.due):
                yield self._emptied(there, (*way.route, node))

    def _end_shift(self, way: _Way) -> Iterator[_Way]:
        shift = self.shifts[way.shift]
        latest = or_never(shift.latest)
        stays_in = way.is_idle and shift.start == shift.end
        has_called = bool(way.route) and way.route[-1] in self.rules.unload_nodes
        if self.rules.ends_with_call and not (has_called or stays_in):
            for called in islice(self._calls(way), 1):
                # The timing adds this call to any route that lacks it.
                ends = self._end_shift(called)
                yield from (end._replace(route=way.route) for end in ends)
        elif shift.end is None:
            clock = way.clock.after(Hop(0, 0, 0, latest))
            yield way._replace(clock=clock, overload=way.overload + (way.due < math.inf))
        elif stays_in:
            yield way
        else:
            for there in self._drive(way, shift.end, 0, 0, min(latest, way.due)):
                yield self._emptied(there, way.route)

    def _later_shifts(self, way: _Way) -> Iterator[_Way]:
        if way.is_idle and way.route:  # A shift may not be a call alone.
            return
        for number in range(way.shift + 1, len(self.shifts)):
            route = way.route + (NEXT_SHIFT,) * (number - way.shift)
            for home in self._end_shift(way):
                clock = Clock.at(self.shifts[number].earliest)._replace(late=home.clock.late)
                worked = home.worked + home.clock.duration
                yield self._emptied(home, route)._replace(
                    shift=number, clock=clock, worked=worked, is_idle=True
                )
