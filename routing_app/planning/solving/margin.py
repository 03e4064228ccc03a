"""Time kept in hand for bad luck: so much at every deadline, or where lateness would cost more."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, Self

from gtsp_core import Cluster, FleetProblem, Schedule, Vehicle
from routing_app.planning.inputs import Options
from routing_app.planning.problem.converting import scaled
from routing_app.planning.problem.day_problem import changed, converted_profiles
from routing_app.planning.solving.fixed_order import retimed
from routing_app.planning.solving.legs import Leg

# The search sees only estimates of the drives in traffic. Making them this much slower costs a
# little, and spares most of the repairs after they are timed exactly.
ESTIMATE_ALLOWANCE = 0.04
# A price on lateness keeps most stops clear of their deadlines, so then it is enough to allow these
# seconds at each, and this share of the longest shift. More of either costs, and spares repairs.
PRICED_RESERVE, PRICED_ALLOWANCE = 30, 0.01
# In seconds of an ordinary van, the first price of a late collection is this, over the share that
# may be late. The simulation corrects it, so it matters only for how soon that is done.
FIRST_PRICE = 20
OVERRUN_WEIGHT = 3  # A round that misses a deadline of its own costs as so many late collections.


class Margin(NamedTuple):
    """In seconds. The prices are 0 for a margin that was asked for."""

    reserve: int
    late_price: float = 0
    overrun_price: float = 0

    @classmethod
    def of(cls, options: Options) -> Self:
        if options.margin_seconds is not None:
            return cls(options.margin_seconds)
        price = FIRST_PRICE / (1 - options.on_time_percent / 100)
        return cls(PRICED_RESERVE, price, OVERRUN_WEIGHT * price)

    def shortfalls(self, legs: Sequence[Leg]) -> list[int]:
        """For each leg, the seconds that are missing from the reserve at its deadline."""
        return [
            0 if leg.deadline is None else max(leg.reached + self.reserve - leg.deadline, 0)
            for leg in legs
        ]

    def built_in(self, problem: FleetProblem, is_estimated: bool) -> FleetProblem:
        """The problem with earlier deadlines, and with slower drives if they are estimates."""
        if not has_deadlines(problem) or not (is_estimated or self.reserve):
            return problem
        stretch = 1 + ESTIMATE_ALLOWANCE * is_estimated
        return changed(
            problem,
            profiles=converted_profiles(problem, "durations", lambda old: scaled(old, stretch)),
            clusters=map(self._earlier_cluster, problem.clusters),
            vehicles=map(self._earlier_vehicle, problem.vehicles),
        )

    def for_search(
        self, problem: FleetProblem, is_estimated: bool, start: Sequence[Schedule] = ()
    ) -> FleetProblem:
        """Where lateness is priced, the search must see the drives as they are.

        What it then allows for their error gives way to `start`, which would lose stops to it.
        """
        tight = self.built_in(problem, is_estimated and not self.late_price)
        if not (start and self.late_price and self.reserve == PRICED_RESERVE):
            return tight
        clusters, vehicles = list(tight.clusters), list(tight.vehicles)
        for van, schedule in enumerate(start):
            for breach in retimed(tight, van, schedule.visits).breaches:
                if breach.kind == "window" and (at := breach.cluster) is not None:
                    latest = min(breach.needed, problem.clusters[at].latest or 0)
                    clusters[at] = replace(clusters[at], latest=latest)
                elif breach.kind == "duration":
                    longest = min(breach.needed, problem.vehicles[van].max_duration or 0)
                    vehicles[van] = replace(vehicles[van], max_duration=longest)
        return changed(tight, clusters=clusters, vehicles=vehicles)

    def _earlier_cluster(self, one: Cluster) -> Cluster:
        latest, due = (self._earlier(limit, one.earliest) for limit in (one.latest, one.due))
        return replace(one, latest=latest, due=due)

    def _earlier_vehicle(self, one: Vehicle) -> Vehicle:
        later = [(begins, max(ends - self.reserve, begins)) for begins, ends in one.later_shifts]
        if self.late_price and one.max_duration:
            one = replace(one, max_duration=round(one.max_duration * (1 - PRICED_ALLOWANCE)))
        latest, due = (self._earlier(limit, one.earliest) for limit in (one.latest, one.start_due))
        return replace(one, latest=latest, later_shifts=later, start_due=due)

    def _earlier(self, limit: int | None, floor: int) -> int | None:
        return None if limit is None else max(limit - self.reserve, min(floor, limit))


NO_MARGIN = Margin(0)


def has_timed_collections(problem: FleetProblem) -> bool:
    return any(one.latest is not None or one.due is not None for one in problem.clusters)


def has_deadlines(problem: FleetProblem) -> bool:
    return has_timed_collections(problem) or any(
        one.breaks or {one.latest, one.max_duration, one.start_due} != {None}
        for one in problem.vehicles
    )
