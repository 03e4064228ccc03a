"""From the names that a planner gives for vans and stops to the engine's numbers for them."""

from dataclasses import dataclass

from routing_app.planning.explaining.findings import Findings
from routing_app.planning.plan import Plan
from routing_app.planning.problem.day_problem import DayProblem
from routing_app.roads import InputError


@dataclass(frozen=True)
class Names:
    """Raises InputError for a van or a collection that the day's problem does not have."""

    day: DayProblem
    findings: Findings

    def van(self, name: str) -> int:
        names = [van.name for van in self.day.fleet.vans]
        if name in self.day.fleet.names and name not in names:
            raise InputError(f"{name} does not work on this day, or was left out of this plan")
        if name not in names:
            raise InputError(f"There is no van '{name}' in this plan")
        return names.index(name)

    def cluster(self, box: str, collection: int) -> int:
        if (box, collection) in self.day.clusters:
            return self.day.clusters[box, collection]
        if entry := self.findings.by_box().get(box):
            raise InputError(f"Box {box} cannot be in a round. {entry.reason}")
        if (box, 1) in self.day.clusters:
            raise InputError(f"Box {box} has no collection number {collection} in this plan")
        raise InputError(f"There is no box '{box}' in this plan")

    def orders(self, plan: Plan) -> list[list[int]]:
        """Each van's clusters."""
        orders: list[list[int]] = [[] for _ in self.day.fleet.vans]
        for route in plan.routes:
            clusters = [self.cluster(stop.box, stop.collection) for stop in route.stops]
            orders[self.van(route.van)] = clusters
        return orders
