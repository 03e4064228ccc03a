"""A fleet of one vehicle as a plain tour, which the one-tour methods solve far better."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gtsp_core.fleet.checks import NO_ARC
from gtsp_core.fleet.problem import FleetProblem
from gtsp_core.tour.problem import LARGEST_TOUR_COST, Problem


@dataclass(frozen=True)
class VehicleTour:
    """A tour of `problem` costs `offset` less than its route. Its last node is the depot.

    It leaves out the vehicle's limits on time. If it has any, `sure` is False: the best tour may
    then be no plan, though it still bounds the cost of serving everything.
    """

    problem: Problem
    offset: int
    sure: bool

    def route(self, tour: Sequence[int]) -> list[int]:
        cut = tour.index(len(self.problem.costs) - 1)
        return [*tour[cut + 1 :], *tour[:cut]]

    def tour(self, route: Sequence[int]) -> list[int]:
        return [*route, len(self.problem.costs) - 1]


def to_vehicle_tour(fleet: FleetProblem) -> VehicleTour | None:
    """None unless one vehicle can carry all in one plain trip, with no windows or pay rules."""
    vehicle, clusters = fleet.vehicles[0], fleet.clusters
    profile = fleet.profiles[vehicle.profile]
    if len(fleet.vehicles) > 1 or not clusters or fleet.has_day_rules or vehicle.has_pay_rules:
        return None
    if fleet.objective == "even" and not np.array_equal(profile.costs, profile.durations):
        return None
    if vehicle.capacity is not None and vehicle.capacity < sum(each.load for each in clusters):
        return None
    for cluster in clusters:
        if cluster.earliest > vehicle.earliest or cluster.latest is not None:
            return None
        if not cluster.allows(0):
            return None

    nodes = np.arange(fleet.node_count)
    arcs = np.ix_(np.append(nodes, vehicle.start), np.append(nodes, vehicle.end))
    costs, durations = profile.costs[arcs], profile.durations[arcs]
    missing = (costs == NO_ARC) | (durations == NO_ARC)
    weights = np.where(
        missing, np.inf, vehicle.arc_cost(costs) + float(vehicle.time_cost) * durations
    )
    if weights.max(where=~missing, initial=0) >= LARGEST_TOUR_COST // (len(clusters) + 1):
        return None
    problem = Problem(weights, [*(cluster.nodes for cluster in clusters), [len(nodes)]])
    offset = vehicle.fixed_cost + vehicle.time_cost * sum(cluster.service for cluster in clusters)
    sure = vehicle.latest is None and vehicle.max_duration is None and not missing.any()
    return VehicleTour(problem, offset, sure)
