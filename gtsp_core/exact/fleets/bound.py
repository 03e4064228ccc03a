"""How far a fleet's plan can be from the best. Its goals are bounded in their order of rank."""

import math
from contextlib import suppress
from dataclasses import replace

from gtsp_core.exact import branch_and_cut
from gtsp_core.exact.fleets.pooled_nodesets import FleetRelaxation, Measure
from gtsp_core.fleet.problem import FleetProblem
from gtsp_core.fleet.result import FleetResult
from gtsp_core.fleet.scoring import rank, score_fleet
from gtsp_core.fleet.search.screening import servable_clusters
from gtsp_core.run import Run
from gtsp_core.tour.problem import share_above


def bound_fleet(fleet: FleetProblem, result: FleetResult, run: Run) -> FleetResult:
    """`result`, or a better plan that the proof came upon, with what is known of its quality."""
    # The relaxation is of single closed trips. The day's other rules only forbid or lengthen those.
    if not all(vehicle.makes_one_closed_trip for vehicle in fleet.vehicles):
        return result
    clusters = servable_clusters(fleet) if result.unserved else list(fleet.clusters)
    if not clusters:
        return replace(result, gap=0.0, lower_bound=0, optimal=True)
    idle_required = rank(fleet, result)[1]
    if idle_required or len(fleet.clusters) - len(result.unserved) < len(clusters):
        return result
    prover = _Prover(FleetRelaxation(fleet, clusters), result, run)
    if fleet.objective == "even":
        longest = prover.least_longest()
        gap = share_above(prover.goal, longest)
        if gap != 0:
            return replace(prover.best, gap=gap)
        lower_bound = prover.least("cost", prover.best.cost, longest=prover.goal)
    else:
        if fleet.objective == "vehicles" and not prover.has_fewest_vehicles():
            return prover.best
        most = prover.goal if fleet.objective == "vehicles" else None
        lower_bound = prover.least("cost", prover.best.cost, most_vehicles=most)
        gap = share_above(prover.best.cost, lower_bound)
    is_cheapest = lower_bound >= prover.best.cost
    known = lower_bound if lower_bound or is_cheapest else None
    # Of the durations that "even" compares, only the longest is bounded.
    optimal = is_cheapest and len(rank(fleet, prover.best)[2]) == 1
    run.report(prover.best.cost, known)
    return replace(prover.best, gap=gap, lower_bound=known, optimal=optimal)


class _Prover:
    def __init__(self, relaxation: FleetRelaxation, best: FleetResult, run: Run) -> None:
        self.fleet, self.relaxation, self.best, self.run = relaxation.fleet, relaxation, best, run

    @property
    def goal(self) -> int:
        """The best plan's longest duration, or its number of vehicles."""
        return rank(self.fleet, self.best)[2][0]

    def least_longest(self) -> int:
        """The longest duration is at least the mean of all."""
        count, longest = len(self.fleet.vehicles), self.goal
        ceiling = count * (longest - 1) + 1
        return -(-self.least("duration", ceiling, longest=longest - 1) // count)

    def has_fewest_vehicles(self) -> bool:
        required = sum(vehicle.required for vehicle in self.fleet.vehicles)
        if self.goal <= max(required, 1):
            return True
        return self.least("vehicles", self.goal) >= self.goal

    def least(
        self,
        measure: Measure,
        ceiling: int,
        longest: float = math.inf,
        most_vehicles: int | None = None,
    ) -> int:
        """A bound on the `measure` of plans within the limits, from 0 up to `ceiling`."""
        run = self.run.part(target=None, progress=None)
        built = None
        with suppress(ValueError):  # The costs are too large to add up exactly.
            built = self.relaxation.build(measure, longest, most_vehicles, run)
        if built is None or ceiling <= 0:
            return 0
        problem, quotas = built
        found = branch_and_cut.solve(problem, run, quotas=quotas, ceiling=ceiling)
        if found.tour is None and found.finished:
            return ceiling
        if found.tour is not None:
            with suppress(ValueError):  # It breaks a limit that was relaxed.
                plan = score_fleet(self.fleet, self.relaxation.routes(found.tour))
                self.best = min(self.best, plan, key=lambda each: rank(self.fleet, each))
        return min(ceiling, int(found.lower_bound or 0))
