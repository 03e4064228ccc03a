"""A small fleet as one generalized TSP: Noon and Bean (1991), section 3, Table 1.

One driver takes out each vehicle in turn. Each vehicle has a cluster that holds only its depot, and
each of the fleet's clusters has a copy of its nodes for every vehicle that may serve it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gtsp_core.fleet.checks import NO_ARC
from gtsp_core.fleet.problem import FleetProblem, Vehicle
from gtsp_core.tour.problem import Problem

MOST_NODES = 5000  # More admits larger fleets, but the matrix grows as its square.


@dataclass(frozen=True)
class Nodesets:
    """The one-tour `problem`, whose tours cost what their routes do.

    `origins` has the vehicle and the fleet's node for each of its nodes. The first are the depots,
    in the vehicles' order.
    """

    problem: Problem
    origins: tuple[tuple[int, int], ...]
    vehicle_count: int

    def routes(self, tour: Sequence[int]) -> list[list[int]]:
        """A node list per vehicle, from a tour of `problem` that begins anywhere."""
        if self.problem.cost(tour) == np.inf:
            raise ValueError("The tour needs a missing arc, so it stands for no routes")
        first = list(tour).index(0)
        routes: list[list[int]] = [[] for _ in range(self.vehicle_count)]
        for copy in [*tour[first:], *tour[:first]]:
            if copy >= self.vehicle_count:
                vehicle, node = self.origins[copy]
                routes[vehicle].append(node)
        return routes


def nodeset_obstacle(fleet: FleetProblem) -> str | None:
    """What keeps the fleet from being one tour, or None. Arcs cannot hold running totals."""
    total_load = sum(cluster.load for cluster in fleet.clusters)
    if fleet.objective != "cost":
        return f'its objective is "{fleet.objective}", not "cost"'
    if fleet.has_day_rules:
        return (
            "it has breaks, calls to unload, due times, later shifts, an open end, "
            "a limit on distance or a load at the start"
        )
    for index, vehicle in enumerate(fleet.vehicles):
        if vehicle.capacity is not None and vehicle.capacity < total_load:
            return f"vehicle {index} has a capacity"
        if vehicle.latest is not None or vehicle.max_duration is not None:
            return f"vehicle {index} has a time limit"
        if vehicle.has_pay_rules:
            return f"vehicle {index} has a minimum of paid time, time to sign on or overtime"
    copies = len(fleet.vehicles)
    for index, cluster in enumerate(fleet.clusters):
        if cluster.earliest or cluster.latest is not None:
            return f"cluster {index} has a time window"
        if cluster.vehicles is not None and not cluster.vehicles:
            return f"no vehicle may serve cluster {index}"
        copies += len(cluster.nodes) * len(set(cluster.vehicles or range(len(fleet.vehicles))))
    if copies > MOST_NODES:
        return f"it would have {copies} nodes, more than {MOST_NODES}"
    return None


def to_nodesets(fleet: FleetProblem) -> Nodesets:
    """Its tours are the plans that serve every cluster and use every required vehicle."""
    if obstacle := nodeset_obstacle(fleet):
        raise ValueError(f"The fleet cannot be written as one tour: {obstacle}")
    count = len(fleet.vehicles)
    origins = [(index, vehicle.start) for index, vehicle in enumerate(fleet.vehicles)]
    stop_costs = [vehicle.fixed_cost for vehicle in fleet.vehicles]
    clusters = [[depot] for depot in range(count)]
    for cluster in fleet.clusters:
        vehicles = filter(cluster.allows, range(count))
        copies = [(vehicle, node) for vehicle in vehicles for node in cluster.nodes]
        clusters.append(list(range(len(origins), len(origins) + len(copies))))
        origins += copies
        stop_costs += [
            fleet.vehicles[index].time_cost * cluster.service + cluster.surcharge(index)
            for index, _ in copies
        ]

    owners, nodes = np.array(origins).T
    costs = np.full((len(origins), len(origins)), np.inf)
    for depot, vehicle in enumerate(fleet.vehicles):
        tails = np.flatnonzero(owners == depot)  # The depot, then the vehicle's copies.
        heads = np.append(tails[1:], (depot + 1) % count)  # The way home leads to the next depot.
        block = _arc_costs(fleet, vehicle, nodes[tails], np.append(nodes[tails[1:]], vehicle.end))
        block += np.array(stop_costs, float)[tails, None]
        block[0, -1] = np.inf if vehicle.required else 0
        costs[np.ix_(tails, heads)] = block
    for members in clusters:
        costs[np.ix_(members, members)] = np.inf
    return Nodesets(Problem(costs, clusters), tuple(origins), count)


def _arc_costs(
    fleet: FleetProblem, vehicle: Vehicle, tails: np.ndarray, heads: np.ndarray
) -> np.ndarray:
    profile = fleet.profiles[vehicle.profile]
    costs, durations = profile.costs[np.ix_(tails, heads)], profile.durations[np.ix_(tails, heads)]
    missing = (costs == NO_ARC) | (durations == NO_ARC)
    return np.where(missing, np.inf, vehicle.arc_cost(costs) + float(vehicle.time_cost) * durations)
