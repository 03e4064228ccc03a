"""The plain scorer that checks and times each fleet result. It shares no code with the search."""

from collections.abc import Sequence

from gtsp_core.fleet.problem import FleetProblem
from gtsp_core.fleet.reasons import explain_unserved
from gtsp_core.fleet.result import Breach, FleetResult, Schedule
from gtsp_core.fleet.timing import time_route

BREACH_NAMES = {
    "window": "start at cluster {cluster}",
    "due": "arrival at a depot with {load}",
    "break": "time without a break",
}


def score_fleet(
    problem: FleetProblem, routes: Sequence[Sequence[int]], *, explain: bool = True
) -> FleetResult:
    """The result for `routes`, a node list per vehicle. Raises ValueError if they break a rule.

    Without `explain` it has no reasons, which saves time where many clusters are unserved.
    """
    if len(routes) != len(problem.vehicles):
        raise ValueError(f"There are {len(routes)} routes for {len(problem.vehicles)} vehicles")
    node_lists = [[int(node) for node in route] for route in routes]
    schedules = tuple(time_route(problem, index, route) for index, route in enumerate(node_lists))
    served: set[int] = set()
    for visit in (visit for schedule in schedules for visit in schedule.visits):
        if visit.cluster in served:
            raise ValueError(f"Cluster {visit.cluster} is served twice")
        served.add(visit.cluster)
    for index, schedule in enumerate(schedules):
        if schedule.breaches:
            raise ValueError(_complaint(index, schedule.breaches[0]))
    node_lists = [
        route if day.visits else [] for route, day in zip(node_lists, schedules, strict=True)
    ]
    unserved = [index for index in range(len(problem.clusters)) if index not in served]
    cost = sum(schedule.cost for schedule in schedules)
    reasons = explain_unserved(problem, node_lists, schedules, unserved) if explain else ()
    return FleetResult(node_lists, unserved, cost, schedules=schedules, reasons=reasons)


def rank(problem: FleetProblem, result: FleetResult) -> tuple[int, int, tuple[int, ...], int]:
    """Sorts results, best first: the worth unserved, idle required vehicles, objective, cost."""
    pairs = zip(problem.vehicles, result.routes, strict=True)
    idle = sum(1 for vehicle, route in pairs if vehicle.required and not route)
    objective = {
        "cost": (0,),
        "vehicles": (sum(1 for route in result.routes if route),),
        "even": _longest_first(result.schedules),
    }[problem.objective]
    return sum(problem.worths[index] for index in result.unserved), idle, objective, result.cost


def _longest_first(schedules: Sequence[Schedule]) -> tuple[int, ...]:
    """The shortest of several is left out: there is nothing more to even it with."""
    durations = sorted((schedule.duration for schedule in schedules), reverse=True)
    return tuple(durations[:-1] or durations)


def _complaint(vehicle: int, breach: Breach) -> str:
    if breach.kind == "no_vehicle":
        return f"Vehicle {vehicle} may not serve cluster {breach.cluster}"
    load = "its start load" if breach.cluster is None else f"the load of cluster {breach.cluster}"
    if breach.kind == "no_arc":
        return f"Vehicle {vehicle} takes {load} to no depot"
    what = BREACH_NAMES.get(breach.kind, breach.kind).format(cluster=breach.cluster, load=load)
    return f"Vehicle {vehicle}'s {what} is {breach.needed}, over the limit of {breach.limit}"
