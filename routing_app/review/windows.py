"""The search for rounds in which some collections may be made at any of their allowed times."""

from collections.abc import Sequence
from dataclasses import replace

from gtsp_core import FleetProblem
from routing_app.planning import Plan, Planner, Watch
from routing_app.planning.editing.keeping import earlier_orders, rounds_of_plan
from routing_app.planning.problem.day_problem import changed, with_vehicles
from routing_app.planning.problem.working_hours import LEAD_SECONDS
from routing_app.planning.solving.margin import Margin
from routing_app.review.giving_back import UNKNOWN, give_back
from routing_app.review.policy import Policy, allowed_times

# How far into its new window a stop is put. Less leaves more room for delay, and more leaves a
# later search more room to come early.
_PLACE_IN_WINDOW = 0.4
# A stop that is within this share of today's window keeps its label. More saves a label now and
# then, and eats into the margin.
_SAFE_SHARE = 0.75


class WindowPlanner(Planner):
    """Plans today's times, and then holds rounds in which the `free` clusters have wide windows."""

    def loosen(self, today: Plan, policy: Policy) -> None:
        """Start from today's rounds, with every cluster free that the policy lets move."""
        self._allowed = allowed_times(self._day, policy)
        self._label_price = policy.daily_label_cost * self._day.money.units
        self.free = dict.fromkeys(self._allowed, UNKNOWN)  # With what each is known to save.
        self._schedules = self._schedules_of(earlier_orders(self._day, rounds_of_plan(today)))

    def search(self, share: float, watch: Watch) -> None:
        found = self._passes(watch).search(self._widened(), self._schedules, share, False)
        self._schedules, self.free = found.schedules, dict.fromkeys(self.free, UNKNOWN)

    def give_back(self, most: int, watch: Watch) -> None:
        """Restore the labels that do not pay, and then the least useful, until `most` are left."""
        day, margin = self._day, Margin.of(self._day.options)
        wide = margin.built_in(self._widened(), day.options.traffic is not None)
        today = margin.built_in(day.problem, False).clusters
        self._schedules, self.free = give_back(
            wide, today, self.free, self._schedules, self._label_price, most, watch
        )

    def new_times(self) -> dict[str, int]:
        """By box id, read off the rounds. A stop that today's label suits has none."""
        lateness, times = self._day.options.lateness_seconds, {}
        for visit in (visit for one in self._schedules for visit in one.visits):
            collection = self._day.collections[visit.cluster]
            posted = collection.posted or 0
            if (
                visit.cluster in self.free
                and not 0 <= visit.start - posted <= _SAFE_SHARE * lateness
            ):
                time = _best_time(self._allowed[visit.cluster], visit.start, lateness)
                if time != posted:
                    times[collection.box.id] = time
        return times

    def rounds(self) -> dict[str, list[tuple[str, int]]]:
        return {
            van.name: [self._day.collections[visit.cluster].key for visit in one.visits]
            for van, one in zip(self._day.fleet.vans, self._schedules, strict=True)
        }

    def _widened(self) -> FleetProblem:
        """Its drive times are estimates for the hours of the present rounds."""
        day = self._day
        clusters = list(day.problem.clusters)
        for at in self.free:
            first, last = self._allowed[at][0], self._allowed[at][-1]
            clusters[at] = replace(
                clusters[at], earliest=first, latest=last + day.options.lateness_seconds
            )
        leaving = day.likely_leaving()
        for visit in (visit for one in self._schedules for visit in one.visits):
            leaving[day.collections[visit.cluster].nodes] = visit.start
        return self._starting_sooner(
            day.estimated(changed(day.problem, clusters=clusters), leaving)
        )

    def _starting_sooner(self, problem: FleetProblem) -> FleetProblem:
        """A van with no given start may leave in time for the first posted time, new or old."""
        day = self._day
        first = min((self._allowed[at][0] for at in self.free), default=None)
        if first is None or day.options.start_seconds is not None:
            return problem
        start = {"earliest": max(min(day.fleet.day.start, first - LEAD_SECONDS), 0)}
        vans = enumerate(day.fleet.vans)
        return with_vehicles(
            problem, {at: start for at, v in vans if v.shift_start_seconds is None}
        )


def _best_time(allowed: Sequence[int], start: int, lateness: int) -> int:
    """One whose window holds `start`, if there is any, with room on both sides."""
    ideal = start - _PLACE_IN_WINDOW * lateness
    return min(allowed, key=lambda time: (not 0 <= start - time <= lateness, abs(time - ideal)))
