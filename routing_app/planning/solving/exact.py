"""Rounds timed as they will be driven: in the traffic of the hour, and leaving in good time."""

from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from gtsp_core import FleetProblem, Schedule
from gtsp_core.fleet.calls import place_calls
from gtsp_core.fleet.timing import badness, time_route
from routing_app.planning.problem.day_problem import DayProblem
from routing_app.planning.solving.fixed_order import promising_gaps, timed
from routing_app.planning.solving.legs import Leg, legs_of, route_of
from routing_app.planning.solving.long_days import excess
from routing_app.planning.solving.margin import Margin
from routing_app.planning.solving.trimming import culprit
from routing_app.roads.abandoning import checkpoint

# For a collection that is put into a round. More of either finds room more often, and takes longer.
_GAPS_TRIED, _TIMED_EXACTLY = 4, 6


@dataclass(frozen=True)
class ExactTiming:
    """`problem` has the rules. It is the day's, or one that is narrowed by pins or sites."""

    day: DayProblem
    problem: FleetProblem
    margin: Margin

    def legs(self, van: int, schedule: Schedule) -> list[Leg]:
        return legs_of(self.day, self.problem, van, schedule)

    def shortfalls(self, van: int, schedule: Schedule) -> list[int]:
        return self.margin.shortfalls(self.legs(van, schedule))

    def of(self, van: int, estimated: Schedule) -> Schedule:
        return self.of_route(van, route_of(self.problem.vehicles[van], estimated))

    def of_route(self, van: int, route: Sequence[int]) -> Schedule:
        """The shortest schedule, unless leaving sooner makes it safer."""
        checkpoint()
        drive = self.day.drive(van)
        best = time_route(self.problem, van, route, drive)
        if not (any(self.margin) and best.visits):
            return best
        departures = [best.departure, *(rest.end for rest in best.rests)]
        most = departures[-1] - self.problem.vehicles[van].earliest
        if head_start := self.margin.head_start(self.legs(van, best), most):
            leave_by = [departure - head_start for departure in departures]
            sooner = time_route(self.problem, van, route, drive, leave_by=leave_by)
            is_longer = excess(self.day, van, sooner) > excess(self.day, van, best)
            if badness(sooner)[:-1] <= badness(best)[:-1] and not is_longer:
                return sooner
        return best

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
        tight = [sum(map(bool, self.shortfalls(van, one))) for one in (before, after)]
        longer = excess(self.day, van, after) - excess(self.day, van, before)
        uneven = self._unevenness(after, longest)
        return [*broken, longer, is_new_van, tight[1] - tight[0], uneven, cost]
