"""Time kept in hand for bad luck, and the chance that a round keeps its deadlines.

Bad luck slows the drives. The delay therefore builds up with the driving, and a wait takes it away.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple, Self

import numpy as np

from gtsp_core import Cluster, FleetProblem, Profile, Rest, Vehicle, Visit
from routing_app.planning.inputs import Options
from routing_app.planning.problem.day_problem import changed, scaled
from routing_app.planning.solving.legs import Leg

# How much whole days, and single drives within one, differ from the usual: as spreads of the log.
DAY_SPREAD, DRIVE_SPREAD = 0.10, 0.25
SIMULATED_DAYS = 1000  # A chance is then right to about 1.5%.
# The automatic margin: a share of the driving, and some seconds at every deadline. More is late
# less often, and needs more vans.
DELAY_SHARE, RESERVE_SECONDS = 0.10, 60
# The search sees only estimates of the drives in traffic. Making them this much slower costs a
# little, and spares most of the repairs after they are timed exactly.
ESTIMATE_ALLOWANCE = 0.04


class Margin(NamedTuple):
    delay_share: float
    reserve: int

    @classmethod
    def of(cls, options: Options) -> Self:
        if options.margin_seconds is None:
            return cls(DELAY_SHARE, RESERVE_SECONDS)
        return cls(0, options.margin_seconds)

    def shortfalls(self, legs: Sequence[Leg]) -> list[int]:
        """For each leg, the seconds that are missing from the margin at its deadline."""
        missing, delay = [], 0.0
        for leg in legs:
            delay += self.delay_share * leg.drive
            if isinstance(leg.to, Visit):
                delay = max(delay - leg.wait, 0)
            wanted = leg.reached + int(delay) + self.reserve
            missing.append(0 if leg.deadline is None else max(wanted - leg.deadline, 0))
            if isinstance(leg.to, Rest):
                delay = max(delay - leg.wait, 0)
        return missing

    def built_in(self, problem: FleetProblem, is_estimated: bool) -> FleetProblem:
        """The problem whose solutions keep the margin: slower drives, and earlier deadlines."""
        stretch = 1 + self.delay_share + ESTIMATE_ALLOWANCE * is_estimated
        if not has_deadlines(problem) or (stretch, self.reserve) == (1, 0):
            return problem
        tables = {id(one.durations.base): one.durations for one in problem.profiles.values()}
        slower = cache(lambda key: scaled(tables[key], stretch))
        return changed(
            problem,
            profiles={
                name: Profile(one.costs, slower(id(one.durations.base)), one.distances)
                for name, one in problem.profiles.items()
            },
            clusters=map(self._earlier_cluster, problem.clusters),
            vehicles=map(self._earlier_vehicle, problem.vehicles),
        )

    def _earlier_cluster(self, one: Cluster) -> Cluster:
        latest, due = (self._earlier(limit, one.earliest) for limit in (one.latest, one.due))
        return replace(one, latest=latest, due=due)

    def _earlier_vehicle(self, one: Vehicle) -> Vehicle:
        later = [(begins, max(ends - self.reserve, begins)) for begins, ends in one.later_shifts]
        return replace(one, latest=self._earlier(one.latest, one.earliest), later_shifts=later)

    def _earlier(self, limit: int | None, floor: int) -> int | None:
        return None if limit is None else max(limit - self.reserve, min(floor, limit))


NO_MARGIN = Margin(0, 0)


def has_deadlines(problem: FleetProblem) -> bool:
    limits = [
        *(limit for one in problem.clusters for limit in (one.latest, one.due)),
        *(limit for one in problem.vehicles for limit in (one.latest, one.max_duration)),
    ]
    return any(limit is not None for limit in limits) or any(v.breaks for v in problem.vehicles)


def on_time_chance(problem: FleetProblem, legs: Sequence[Leg]) -> float | None:
    """The share of simulated days on which the round keeps every deadline. None if it has none."""
    if all(leg.deadline is None for leg in legs):
        return None
    random = np.random.default_rng(0)

    def luck(spread: float) -> np.ndarray:
        return random.lognormal(-(spread**2) / 2, spread, SIMULATED_DAYS)

    day, delay = luck(DAY_SPREAD), np.zeros(SIMULATED_DAYS)
    on_time = np.ones(SIMULATED_DAYS, bool)
    for leg in legs:
        delay += leg.drive * (day * luck(DRIVE_SPREAD) - 1)
        if isinstance(leg.to, Visit):
            posted = problem.clusters[leg.to.cluster].earliest
            delay = np.maximum(delay - leg.wait, posted - leg.reached)
        if leg.deadline is not None:
            on_time &= leg.reached + delay <= leg.deadline
        if isinstance(leg.to, Rest):
            delay = np.maximum(delay - leg.wait, 0)
    return round(float(on_time.mean()), 3)
