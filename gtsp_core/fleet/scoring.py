"""The plain scorer that checks and times each fleet result. It shares no code with the search."""

import math
from collections.abc import Sequence
from itertools import pairwise

from gtsp_core.fleet.problem import NO_ARC, FleetProblem, FleetResult, Schedule, Visit
from gtsp_core.fleet.reasons import explain_unserved


def score_fleet(
    problem: FleetProblem,
    routes: Sequence[Sequence[int]],
    *,
    lower_bound: float | None = None,
    optimal: bool = False,
    seconds: float = 0.0,
) -> FleetResult:
    """The result for `routes`, a node list per vehicle. Raises ValueError if they break a rule."""
    if len(routes) != len(problem.vehicles):
        raise ValueError(f"There are {len(routes)} routes for {len(problem.vehicles)} vehicles")
    cluster_of = {
        node: index for index, cluster in enumerate(problem.clusters) for node in cluster.nodes
    }
    node_lists = [[int(node) for node in route] for route in routes]
    served: set[int] = set()
    for vehicle, route in enumerate(node_lists):
        for node in route:
            if node not in cluster_of:
                raise ValueError(f"Vehicle {vehicle} visits node {node}, which is in no cluster")
            if cluster_of[node] in served:
                raise ValueError(f"Cluster {cluster_of[node]} is served twice")
            served.add(cluster_of[node])
    schedules = tuple(
        _schedule(problem, vehicle, route, [cluster_of[node] for node in route])
        for vehicle, route in enumerate(node_lists)
    )
    unserved = [index for index in range(len(problem.clusters)) if index not in served]
    cost = sum(schedule.cost for schedule in schedules)
    reasons = explain_unserved(problem, schedules, unserved)
    return FleetResult(
        node_lists, unserved, cost, lower_bound, optimal, seconds, schedules, reasons
    )


def rank(problem: FleetProblem, result: FleetResult) -> tuple[int, int, int, int]:
    """Sorts results, best first: unserved clusters, idle required vehicles, objective, cost."""
    pairs = zip(problem.vehicles, result.routes, strict=True)
    idle = sum(1 for vehicle, route in pairs if vehicle.required and not route)
    objective = {
        "cost": 0,
        "vehicles": sum(1 for route in result.routes if route),
        "even": max(schedule.duration for schedule in result.schedules),
    }[problem.objective]
    return len(result.unserved), idle, objective, result.cost


def _schedule(problem: FleetProblem, index: int, nodes: list[int], clusters: list[int]) -> Schedule:
    vehicle = problem.vehicles[index]
    if not nodes:
        return Schedule(vehicle.earliest, (), vehicle.earliest, 0)
    profile = problem.profiles[vehicle.profile]
    arcs = list(pairwise([vehicle.start, *nodes, vehicle.end]))
    for arc in arcs:
        if NO_ARC in (profile.costs[arc], profile.durations[arc]):
            raise ValueError(f"Vehicle {index} has no arc from node {arc[0]} to node {arc[1]}")
    legs = [int(profile.durations[arc]) for arc in arcs]
    stops = list(zip(clusters, nodes, legs, strict=False))
    departure = vehicle.earliest + _useful_delay(problem, _drive(problem, stops, vehicle.earliest))
    visits = _drive(problem, stops, departure)
    end = visits[-1].start + problem.clusters[clusters[-1]].service + legs[-1]
    driving = sum(int(profile.costs[arc]) for arc in arcs)
    cost = vehicle.fixed_cost + driving + vehicle.time_cost * (end - departure)
    schedule = Schedule(departure, visits, end, cost)
    _check_limits(problem, index, schedule)
    return schedule


def _drive(
    problem: FleetProblem, stops: list[tuple[int, int, int]], departure: int
) -> tuple[Visit, ...]:
    visits = []
    clock, load = departure, 0
    for index, node, leg in stops:
        cluster = problem.clusters[index]
        arrival = clock + leg
        start = max(arrival, cluster.earliest)
        load += cluster.load
        visits.append(Visit(index, node, arrival, start - arrival, start, load))
        clock = start + cluster.service
    return tuple(visits)


def _useful_delay(problem: FleetProblem, visits: tuple[Visit, ...]) -> int:
    """How much of the waiting a later departure removes without making any visit late."""
    waited, slack = 0, math.inf
    for visit in visits:
        waited += visit.wait
        latest = problem.clusters[visit.cluster].latest
        if latest is not None:
            slack = min(slack, waited + latest - visit.start)
    return int(max(0, min(waited, slack)))


def _check_limits(problem: FleetProblem, index: int, schedule: Schedule) -> None:
    vehicle = problem.vehicles[index]
    limits = []
    for visit in schedule.visits:
        cluster = problem.clusters[visit.cluster]
        if not cluster.allows(index):
            raise ValueError(f"Vehicle {index} may not serve cluster {visit.cluster}")
        limits.append((f"start at cluster {visit.cluster}", visit.start, cluster.latest))
    limits += [
        ("load", schedule.visits[-1].load, vehicle.capacity),
        ("return", schedule.end, vehicle.latest),
        ("duration", schedule.duration, vehicle.max_duration),
    ]
    for what, value, limit in limits:
        if limit is not None and value > limit:
            raise ValueError(f"Vehicle {index}'s {what} is {value}, over the limit of {limit}")
