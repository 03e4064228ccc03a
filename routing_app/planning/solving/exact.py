"""Rounds timed as they will be driven: in the traffic of the hour, and leaving in good time."""

from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from gtsp_core import Break, FleetProblem, Rest, Schedule
from gtsp_core.fleet.calls import place_calls
from gtsp_core.fleet.timing import badness, time_route
from routing_app.planning.problem.day_problem import DayProblem, changed
from routing_app.planning.problem.scales import UNITS_PER_SECOND
from routing_app.planning.solving.fixed_order import promising_gaps, timed
from routing_app.planning.solving.legs import Leg, legs_of, route_of
from routing_app.planning.solving.long_days import excess, held_vans, usual_day
from routing_app.planning.solving.margin import Margin
from routing_app.planning.solving.simulation import Overdue, simulate
from routing_app.planning.solving.trimming import culprit
from routing_app.roads.abandoning import checkpoint

# For a collection that is put into a round. More of either finds room more often, and takes longer.
_GAPS_TRIED, _TIMED_EXACTLY = 4, 6
_HEAD_STARTS = (0, 30, 60, 100, 150, 210, 280, 360, 450, 570, 720, 900, 1200)
# Of a second's cost, for leaving sooner within guaranteed hours. Less leaves sooner for less gain.
_PREPAID_SHARE = 0.1
# A break is planned this long before it is overdue, if the round is then no more than so much
# longer. More of either keeps breaks more surely, and has them taken sooner.
BREAK_RESERVE, _BREAK_PLAY = 1200, 60


class Departures(NamedTuple):
    """A round's shortest schedule, and what would come of leaving sooner by each head start."""

    van: int
    route: Sequence[int]
    problem: FleetProblem  # The one on which it was timed.
    shortest: Schedule
    head_starts: Sequence[int]
    costs: np.ndarray
    late: np.ndarray
    overruns: np.ndarray
    counted: int  # Its collections that have a deadline.

    def best(self, margin: Margin) -> int:
        risk = margin.late_price * self.late + margin.overrun_price * self.overruns
        return int(np.argmin(self.costs + UNITS_PER_SECOND * risk))


@dataclass(frozen=True)
class ExactTiming:
    """`problem` has the rules. It is the day's, or one that is narrowed by pins or sites."""

    day: DayProblem
    problem: FleetProblem
    margin: Margin
    pinned: Collection[int] = ()

    def at_price(self, late_price: float) -> Self:
        return replace(self, margin=self.margin._replace(late_price=late_price))

    @cached_property
    def held_to_a_time(self) -> list[int]:
        """The clusters whose windows are those of a pin, and no deadlines."""
        own, days = self.problem.clusters, self.day.problem.clusters
        return [at for at in self.pinned if own[at].latest != days[at].latest]

    @cached_property
    def _real_deadlines(self) -> FleetProblem:
        """Without the limits that only steer a search."""
        days = self.day.problem
        if self.problem is days:
            return days
        clusters = list(self.problem.clusters)
        for at in self.held_to_a_time:
            clusters[at] = days.clusters[at]
        vehicles = [
            replace(own, max_duration=real.max_duration)
            for own, real in zip(self.problem.vehicles, days.vehicles, strict=True)
        ]
        return changed(self.problem, clusters=clusters, vehicles=vehicles)

    @cached_property
    def _early_breaks(self) -> FleetProblem:
        vehicles = self.problem.vehicles
        sooner = [replace(one, breaks=list(map(_sooner, one.breaks))) for one in vehicles]
        return changed(self.problem, vehicles=sooner)

    def legs(self, van: int, schedule: Schedule) -> list[Leg]:
        return legs_of(self.day, self.problem, van, schedule)

    def overdue(self, van: int, schedule: Schedule, head_starts: Sequence[int] = (0,)) -> Overdue:
        luck, legs = self.day.options.luck, self.legs(van, schedule)
        return simulate(luck, self._real_deadlines, van, schedule, legs, head_starts)

    def tight_stops(self, van: int, schedule: Schedule) -> int:
        """How many have less in hand than a margin that was asked for."""
        if self.margin.late_price:
            return 0
        return sum(map(bool, self.margin.shortfalls(self.legs(van, schedule))))

    def of(self, van: int, estimated: Schedule) -> Schedule:
        return self.of_route(van, route_of(self.problem.vehicles[van], estimated))

    def of_route(self, van: int, route: Sequence[int]) -> Schedule:
        """The shortest schedule, unless leaving sooner makes it safer."""
        if self.margin.late_price:
            return self.leaving(self.departures(van, route))
        checkpoint()
        best = time_route(self.problem, van, route, self.day.drive(van))
        head_start = _head_start(self.margin, self.legs(van, best)) if self.margin.reserve else 0
        return self._left_sooner(self.problem, van, route, best, head_start)

    def departures(self, van: int, route: Sequence[int]) -> Departures:
        checkpoint()
        problem, vehicle, drive = self.problem, self.problem.vehicles[van], self.day.drive(van)
        best = time_route(problem, van, route, drive)
        if best.breaks:
            safer = time_route(self._early_breaks, van, route, drive)
            if not safer.breaches and _is_only_sooner(safer, best):
                problem, best = self._early_breaks, safer
        longest = usual_day(vehicle) if van in held_vans(self.day) else vehicle.max_duration
        most = max([best.departure, *(rest.end for rest in best.rests)]) - vehicle.earliest
        most = most if longest is None else min(most, max(longest - best.duration, 0))
        head_starts = sorted({min(one, most) for one in _HEAD_STARTS})
        longer = np.array(head_starts) * (1 + len(best.rests))
        pay = [
            vehicle.pay(best.duration + one) - vehicle.pay(best.duration) for one in longer.tolist()
        ]
        costs = best.cost + np.maximum(pay, _PREPAID_SHARE * vehicle.time_cost * longer)
        overdue = self.overdue(van, best, head_starts)
        late, overruns = np.broadcast_arrays(overdue.late, overdue.overruns, costs)[:2]
        return Departures(
            van, route, problem, best, head_starts, costs, late, overruns, len(overdue.stops)
        )

    def leaving(self, choices: Departures) -> Schedule:
        """At the time that is best at the margin's prices."""
        van, route, problem, shortest, head_starts, *_ = choices
        head_start = head_starts[choices.best(self.margin)]
        return self._left_sooner(problem, van, route, shortest, head_start)

    def _left_sooner(
        self, problem: FleetProblem, van: int, route: Sequence[int], best: Schedule, head_start: int
    ) -> Schedule:
        if not head_start:
            return best
        leave_by = [one - head_start for one in (best.departure, *(r.end for r in best.rests))]
        sooner = time_route(problem, van, route, self.day.drive(van), leave_by=leave_by)
        is_longer = excess(self.day, van, sooner) > excess(self.day, van, best)
        return sooner if badness(sooner)[:-1] <= badness(best)[:-1] and not is_longer else best

    def within_rules(
        self, van: int, route: Sequence[int], pinned: Collection[int] = ()
    ) -> tuple[Schedule, list[int]]:
        """The schedule less the stops that must go to keep every rule, and their clusters."""
        dropped, schedule = [], self.of_route(van, route)
        while schedule.breaches:
            visits = list(schedule.visits)
            dropped.append(visits.pop(culprit(schedule, pinned)).cluster)
            try:
                schedule = self.of(van, timed(self.problem, van, [one.node for one in visits]))
            except ValueError:  # No road joins the stops on either side of it.
                return time_route(self.problem, van, []), dropped + [v.cluster for v in visits]
        return schedule, dropped

    def insert(
        self, schedules: Sequence[Schedule], clusters: Iterable[int], even_if_late: bool = False
    ) -> list[Schedule]:
        """Put each cluster where it breaks no rule, or `even_if_late` where it is least so."""
        schedules, excused = list(schedules), {"window", "due", "return"} if even_if_late else set()
        for cluster in sorted(clusters, key=lambda at: -self.problem.clusters[at].priority):
            longest = max(one.duration for one in schedules)
            options = sorted(self._insertions(schedules, cluster, longest))[:_TIMED_EXACTLY]
            exact = [(van, self.of_route(van, route)) for _, van, route in options]
            allowed = [
                (van, one) for van, one in exact if not {b.kind for b in one.breaches} - excused
            ]
            if allowed:
                van, schedules[van] = min(
                    allowed,
                    key=lambda pair: self._harm(pair[0], pair[1], schedules[pair[0]], longest),
                )
        return schedules

    def _insertions(
        self, schedules: Sequence[Schedule], new: int, longest: int
    ) -> Iterable[tuple[list[int], int, list[int]]]:
        """By the estimates: what each adds, its van, and the route."""
        problem, cluster = self.problem, self.problem.clusters[new]
        idle_kinds = set()
        for van, schedule in enumerate(schedules):
            vehicle = problem.vehicles[van]
            if not cluster.allows(van) or (not schedule.visits and vehicle in idle_kinds):
                continue
            if not schedule.visits:
                idle_kinds.add(vehicle)
            checkpoint()
            nodes = [visit.node for visit in schedule.visits]
            before = badness(time_route(problem, van, route_of(vehicle, schedule)))
            seconds = problem.profiles[vehicle.profile].durations.item
            ends = [vehicle.start, *nodes, vehicle.end]
            for gap in promising_gaps(problem, van, schedule.visits, new, cluster.nodes)[
                :_GAPS_TRIED
            ]:
                detours = {
                    at: seconds(ends[gap], at) + seconds(at, ends[gap + 1]) for at in cluster.nodes
                }
                node = min(detours, key=detours.__getitem__)
                with suppress(ValueError):  # No road leads there.
                    route = place_calls(problem, van, [*nodes[:gap], node, *nodes[gap:]])
                    after = time_route(problem, van, route)
                    *broken, cost = (a - b for a, b in zip(badness(after), before, strict=True))
                    yield [*broken, self._unevenness(after, longest), cost], van, route

    def _unevenness(self, schedule: Schedule, longest: int) -> int:
        return max(schedule.duration - longest, 0) if self.problem.objective == "even" else 0

    def _harm(self, van: int, after: Schedule, before: Schedule, longest: int) -> list[int]:
        *broken, cost = (a - b for a, b in zip(badness(after), badness(before), strict=True))
        # A tight stop is better than another van for the sake of one box.
        is_new_van = not before.visits
        tight = [self.tight_stops(van, one) for one in (before, after)]
        if price := self.margin.late_price * UNITS_PER_SECOND:
            cost += price * (self.overdue(van, after).late[0] - self.overdue(van, before).late[0])
        longer = excess(self.day, van, after) - excess(self.day, van, before)
        uneven = self._unevenness(after, longest)
        return [*broken, longer, is_new_van, tight[1] - tight[0], uneven, cost]


def _head_start(margin: Margin, legs: Sequence[Leg]) -> int:
    """The most that any deadline lacks of the reserve, as far as leaving sooner can give it."""
    most, gain = 0, margin.reserve
    for leg, missing in zip(legs, margin.shortfalls(legs), strict=True):
        gain = min(gain, leg.reached - leg.not_before)
        most = max(most, min(missing, gain))
        gain = margin.reserve if isinstance(leg.to, Rest) else gain
    return most


def _sooner(rule: Break) -> Break:
    if rule.after is not None:
        return replace(rule, after=max(rule.after - BREAK_RESERVE, rule.after // 2))
    return replace(rule, latest=max((rule.latest or 0) - BREAK_RESERVE, rule.earliest))


def _is_only_sooner(safer: Schedule, best: Schedule) -> bool:
    return len(safer.breaks) == len(best.breaks) and safer.duration <= best.duration + _BREAK_PLAY
