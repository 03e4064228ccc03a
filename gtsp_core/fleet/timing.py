"""Timing one route, whether or not it keeps the rules. It shares no code with the search."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, repeat
from typing import NamedTuple

from gtsp_core.fleet.checks import NO_ARC
from gtsp_core.fleet.clock import Clock, Hop, Timetable, best_timetable
from gtsp_core.fleet.hours import Shift
from gtsp_core.fleet.problem import NEXT_SHIFT, FleetProblem
from gtsp_core.fleet.result import Breach, Call, Pause, ReasonKind, Rest, Schedule, Visit

# The whole seconds from one node to another, for a time of leaving. Later never arrives sooner.
Drive = Callable[[int, int, int], int]

# Of a shift, under drives that depend on the hour. More may find a better departure, and each asks
# for every drive once or twice.
MOST_RETIMINGS = 6
UNTIMED_KINDS = ("no_vehicle", "no_arc", "load", "distance")


class _Stop(NamedTuple):
    """A cluster, a call or the end, and the arc to it. `head` is None at an open end."""

    tail: int
    head: int | None
    cluster: int | None
    step: Hop


@dataclass
class _Log:
    """What happens in one shift. Positions count its own visits."""

    departure: int
    end: int = 0
    drives: list[int] = field(default_factory=list)
    visits: list[Visit] = field(default_factory=list)
    calls: list[Call] = field(default_factory=list)
    breaks: list[Pause] = field(default_factory=list)
    breaches: list[Breach] = field(default_factory=list)

    def check(
        self, kind: ReasonKind, needed: int, limit: int | None, cluster: int | None = None
    ) -> None:
        if limit is not None and needed > limit:
            self.breaches.append(Breach(kind, needed, limit, cluster))

    @property
    def lateness(self) -> int:
        return _lateness(self.breaches)


def time_route(
    problem: FleetProblem,
    vehicle: int,
    route: Sequence[int],
    drive: Drive | None = None,
    *,
    leave_by: Sequence[int] = (),
    ways_kept: int | None = None,
) -> Schedule:
    """The route's schedule, with the departures and breaks that make it shortest.

    The rules that it breaks are its `breaches`. With `drive`, that gives each drive's time in
    place of the profile; the times are then exact, and the departures the best of a few.
    `leave_by` has the latest departure for each shift that is driven, as far as it goes.
    `ways_kept` is for a quick estimate, which may miss the best places for the breaks.

    Raises ValueError for a missing arc, or for a list that is no route of this vehicle.
    """
    rules = problem.vehicles[vehicle]
    profile = problem.profiles[rules.profile]
    shifts = _shifts(problem, vehicle, route)
    if not shifts:
        return Schedule(rules.earliest, (), rules.earliest, 0)
    logs = [
        _Timer(problem, vehicle, *shift, drive).best_log(last_departure, ways_kept)
        for shift, last_departure in zip(shifts, chain(leave_by, repeat(math.inf)), strict=False)
    ]
    day, rests = logs[0], []
    for log in logs[1:]:
        before = len(day.visits)
        rests.append(Rest(before, day.end, log.departure))
        day.calls += [replace(call, position=before + call.position) for call in log.calls]
        day.breaks += [replace(pause, position=before + pause.position) for pause in log.breaks]
        day.visits += log.visits
        day.breaches += log.breaches
        day.end = log.end
    arcs = [
        (stop.tail, stop.head) for _, stops in shifts for stop in stops if stop.head is not None
    ]
    duration = day.end - day.departure - sum(rest.end - rest.start for rest in rests)
    distance = None if profile.distances is None else sum(map(profile.distances.item, arcs))
    day.check("duration", duration, rules.max_duration)
    day.check("distance", distance or 0, rules.max_distance)
    driving = sum(rules.arc_cost(profile.costs.item(arc)) for arc in arcs)
    cost = rules.fixed_cost + driving + rules.pay(duration)
    cost += sum(problem.clusters[visit.cluster].surcharge(vehicle) for visit in day.visits)
    return Schedule(
        day.departure, tuple(day.visits), day.end, cost, tuple(day.calls), tuple(day.breaks),
        tuple(rests), distance, tuple(day.breaches),
    )  # fmt: skip


def badness(schedule: Schedule) -> tuple[int, ...]:
    """Sorts one vehicle's schedules, best first: by the rules that they break, then by cost."""
    excesses = [
        sum(each.needed - each.limit for each in schedule.breaches if each.kind == kind)
        for kind in UNTIMED_KINDS
    ]
    *before_time, distance = excesses
    return *before_time, _lateness(schedule.breaches), distance, schedule.cost


def _lateness(breaches: Sequence[Breach]) -> int:
    return sum(each.needed - each.limit for each in breaches if each.kind not in UNTIMED_KINDS)


def _shifts(
    problem: FleetProblem, vehicle: int, route: Sequence[int]
) -> list[tuple[Shift, list[_Stop]]]:
    """Those in which the vehicle drives. It needs the first to get to its depot for a later one."""
    parts: list[list[int]] = [[]]
    for node in route:
        if node == NEXT_SHIFT:
            parts.append([])
        else:
            parts[-1].append(node)
    shifts = problem.vehicles[vehicle].shifts
    if len(parts) > len(shifts):
        raise ValueError(f"Vehicle {vehicle} has no shift number {len(parts)}")
    return [
        (shift, _stops(problem, vehicle, shift, nodes))
        for shift, nodes in zip(shifts, parts, strict=False)
        if nodes or (any(parts) and shift.end not in (None, shift.start))
    ]


def _stops(problem: FleetProblem, vehicle: int, shift: Shift, nodes: list[int]) -> list[_Stop]:
    rules = problem.vehicles[vehicle]
    profile = problem.profiles[rules.profile]

    def seconds(tail: int, head: int) -> int:
        if NO_ARC in (profile.costs.item(tail, head), time := profile.durations.item(tail, head)):
            raise ValueError(f"Vehicle {vehicle} has no arc from node {tail} to node {head}")
        return time

    stops: list[_Stop] = []
    tail, due = shift.start, or_never(shift.start_due)
    owes_call = rules.ends_with_call and (not nodes or nodes[-1] in problem.cluster_of)
    for node in [*nodes, rules.unload_nodes[0]] if owes_call else nodes:
        index = problem.cluster_of.get(node)
        if index is not None:
            cluster = problem.clusters[index]
            stay = cluster.service, cluster.earliest, or_never(cluster.latest)
            due = min(due, or_never(cluster.due))
        elif node not in rules.unload_nodes:
            raise ValueError(f"Vehicle {vehicle} visits node {node}, which is in no cluster")
        elif (len(nodes) == 1 and not owes_call) or (stops and stops[-1].cluster is None):
            raise ValueError(f"Vehicle {vehicle}'s call at node {node} is not beside a cluster")
        else:
            stay, due = (rules.unload_time, 0, due), math.inf
        stops.append(_Stop(tail, node, index, Hop(seconds(tail, node), *stay)))
        tail = node
    if shift.end is None:
        return [*stops, _Stop(tail, None, None, Hop(0, 0, 0, or_never(shift.latest)))]
    home = Hop(seconds(tail, shift.end), 0, 0, min(due, or_never(shift.latest)))
    return [*stops, _Stop(tail, shift.end, None, home)]


def or_never(limit: int | None) -> float:
    return math.inf if limit is None else limit


class _Timer:
    def __init__(
        self,
        problem: FleetProblem,
        vehicle: int,
        shift: Shift,
        stops: list[_Stop],
        drive: Drive | None,
    ) -> None:
        self.clusters, self.rules = problem.clusters, problem.vehicles[vehicle]
        self.vehicle = vehicle
        self.shift, self.stops, self.drive = shift, stops, drive

    def best_log(self, last_departure: float, ways_kept: int | None) -> _Log:
        """Plan on fixed drives. If they depend on the hour, plan again on those that were met."""
        steps, logs = [stop.step for stop in self.stops], []
        first = Clock.at(self.shift.earliest, last_departure)
        for _ in range(MOST_RETIMINGS):
            timetable = best_timetable(steps, first, self.rules.breaks, ways_kept)
            logs.append(log := self._follow(timetable))
            if log.drives == [step.drive for step in steps]:
                break
            if log.breaches:  # The drives may never settle, with each plan a moment too late.
                sooner = max(timetable.departure - 2 * log.lateness, self.shift.earliest)
                logs.append(self._follow(timetable._replace(departure=sooner)))
            steps = [Hop(met, *step[1:]) for step, met in zip(steps, log.drives, strict=True)]
        return min(logs, key=lambda log: (log.lateness, log.end - log.departure))

    def _follow(self, timetable: Timetable) -> _Log:
        log = _Log(timetable.departure)
        clock, load = timetable.departure, self.shift.start_load
        on_board: list[int | None] = [None]  # None stands for what it starts with.
        for number, stop in enumerate(self.stops):
            breaks = [index for step, index in timetable.taken if step == number]
            arrival = self._travel(log, stop, clock, breaks)
            start = max(arrival, stop.step.earliest)
            clock = start + stop.step.service
            if stop.cluster is None:
                self._unload(log, stop, arrival, load, on_board)
                load, on_board = 0, []
                continue
            cluster = self.clusters[stop.cluster]
            load += cluster.load
            on_board.append(stop.cluster)
            node = cluster.nodes[0] if stop.head is None else stop.head
            log.visits.append(Visit(stop.cluster, node, arrival, start - arrival, start, load))
            log.check("no_vehicle", int(not cluster.allows(self.vehicle)), 0, stop.cluster)
            log.check("window", start, cluster.latest, stop.cluster)
        log.end = clock
        self._check_breaks_left(log)
        log.check("return", log.end, self.shift.latest)
        return log

    def _travel(self, log: _Log, stop: _Stop, leaving: int, breaks: list[int]) -> int:
        """The arrival. Each break is taken there if it can wait, else here, else on the road."""
        clock, left = leaving, None
        for place, index in enumerate(breaks):
            pause = self.rules.breaks[index]
            latest = log.departure + pause.after if pause.after is not None else pause.latest or 0
            whole = self._seconds(stop, clock) if left is None else left
            can_wait = clock + whole <= latest and place == len(breaks) - 1
            driven = whole if can_wait else min(whole, max(pause.earliest - clock, 0))
            if driven and left is None:
                log.drives.append(left := whole)
            left = None if left is None else left - driven
            start = max(clock + driven, pause.earliest)
            node = stop.tail if left is None else None if left else stop.head
            log.breaks.append(Pause(len(log.visits), index, start, start + pause.duration, node))
            since = 0 if pause.after is None else log.departure
            log.check("break", start - since, latest - since)
            clock = start + pause.duration
        if left is None:
            log.drives.append(left := self._seconds(stop, clock))
        return clock + left

    def _seconds(self, stop: _Stop, leaving: int) -> int:
        if self.drive is None or stop.head is None:
            return stop.step.drive
        return self.drive(stop.tail, stop.head, leaving)

    def _unload(
        self, log: _Log, stop: _Stop, arrival: int, load: int, on_board: list[int | None]
    ) -> None:
        log.check("load", load, self.rules.capacity)
        for index in on_board:
            due = self.shift.start_due if index is None else self.clusters[index].due
            if stop.head is None:
                log.check("no_arc", int(due is not None), 0, index)
            else:
                log.check("due", arrival, due, index)
        if stop.head is not None and stop is not self.stops[-1]:
            end = arrival + stop.step.service
            log.calls.append(Call(len(log.visits), stop.head, arrival, end, load))

    def _check_breaks_left(self, log: _Log) -> None:
        taken = {pause.index for pause in log.breaks}
        for index, pause in enumerate(self.rules.breaks):
            if index not in taken:
                log.check("break", log.end - log.departure, pause.after)
                if log.departure < pause.earliest + pause.duration:
                    log.check("break", log.end, pause.latest)
