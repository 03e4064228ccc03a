"""Turning a fleet problem into the kernels' arrays, and routes into plans and back."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gtsp_core.fleet.problem import NO_ARC, Cluster, FleetProblem, Vehicle
from gtsp_core.fleet.search.neighbours import order_by_nearness
from gtsp_core.fleet.search.state import ARC, PLACEMENT, REQUEST, UNLIMITED, VEHICLE, Model
from gtsp_core.kernels.compiling import kernel

# By one trial, as assumed when the goals are priced. More keeps the goals in their order more
# surely, and leaves fewer of a float's digits for the cost.
MOST_ARCS_CHANGED = 20


@dataclass(frozen=True)
class Translation:
    """A model, and the problem's number for each of its nodes.

    A plan is an array of placements, route by route, in the model's numbers.
    """

    model: Model
    nodes: np.ndarray
    dearest_route: float  # More than one trial can change the cost by.
    longest_route: float  # Likewise for a duration.

    def to_routes(self, plan: np.ndarray) -> list[list[int]]:
        return [
            self.nodes[plan["node"][plan["vehicle"] == vehicle]].tolist()
            for vehicle in range(len(self.model.vehicles))
        ]

    def to_plan(self, routes: Sequence[Sequence[int]]) -> np.ndarray:
        requests = self.model.requests[: len(self.model.neighbours)]
        places = {
            self.nodes[node]: (cluster, node)
            for cluster, request in enumerate(requests)
            for node in range(request["first_node"], request["end_node"])
        }
        rows = [(vehicle, *places[node]) for vehicle, route in enumerate(routes) for node in route]
        return np.array(rows, PLACEMENT)


def translate(problem: FleetProblem, clusters: list[Cluster]) -> Translation:
    """The model for serving `clusters`, numbered so that near ones are near in memory too."""
    order, neighbours = order_by_nearness(problem, clusters)
    clusters = [clusters[index] for index in order]
    nodes = [node for cluster in clusters for node in cluster.nodes]
    depots = sorted({node for vehicle in problem.vehicles for node in (vehicle.start, vehicle.end)})
    depot_nodes = {depot: len(nodes) + at for at, depot in enumerate(depots)}
    all_nodes = np.array(nodes + depots)
    names = list(dict.fromkeys(vehicle.profile for vehicle in problem.vehicles))
    arcs = np.empty((len(names), len(all_nodes), len(all_nodes)), ARC)
    peaks = [
        _gather_arcs(problem.profiles[name].costs, problem.profiles[name].durations, all_nodes, to)
        for name, to in zip(names, arcs, strict=True)
    ]
    vehicles = [
        _vehicle_row(vehicle, names.index(vehicle.profile), len(clusters) + 2 * index)
        for index, vehicle in enumerate(problem.vehicles)
    ]
    model = Model(
        arcs=arcs,
        requests=_requests(clusters, problem.vehicles, depot_nodes),
        vehicles=np.array(vehicles, VEHICLE),
        neighbours=neighbours,
        allowed=allowed_vehicles(clusters, len(vehicles)),
        has_windows=any(cluster.earliest or cluster.latest is not None for cluster in clusters),
        wants_fewest=problem.objective == "vehicles",
        wants_even=problem.objective == "even",
    )
    return Translation(model, all_nodes, *_route_extremes(model, *np.max(peaks, axis=0)))


def allowed_vehicles(clusters: Sequence[Cluster], vehicle_count: int) -> np.ndarray:
    allowed = np.ones((len(clusters), vehicle_count), bool)
    for row, cluster in zip(allowed, clusters, strict=True):
        if cluster.vehicles is not None:
            row[:] = False
            row[list(cluster.vehicles)] = True
    return allowed


def limit(value: int | None) -> int:
    return UNLIMITED if value is None else value


def _route_extremes(model: Model, dearest_arc: int, longest_arc: int) -> tuple[float, float]:
    requests, vehicles = model.requests, model.vehicles
    arcs = min(len(model.neighbours), MOST_ARCS_CHANGED) + 1.0
    duration = arcs * (longest_arc + requests["service"].max()) + requests["earliest"].max()
    cost = arcs * dearest_arc + vehicles["fixed_cost"].max()
    return float(cost + vehicles["time_cost"].max() * duration), float(duration)


def _vehicle_row(vehicle: Vehicle, profile: int, start: int) -> tuple[int, ...]:
    max_duration = min(limit(vehicle.max_duration), limit(vehicle.latest) - vehicle.earliest)
    costs = vehicle.fixed_cost, vehicle.time_cost
    limits = limit(vehicle.capacity), max_duration
    return profile, start, start + 1, *limits, *costs, vehicle.required


def _requests(
    clusters: list[Cluster], vehicles: Sequence[Vehicle], depot_nodes: dict[int, int]
) -> np.ndarray:
    rows, first = [], 0
    for cluster in clusters:
        end = first + len(cluster.nodes)
        window = cluster.earliest, limit(cluster.latest)
        rows.append((first, end, cluster.service, cluster.load, *window))
        first = end
    for vehicle in vehicles:
        for node in depot_nodes[vehicle.start], depot_nodes[vehicle.end]:
            rows.append((node, node + 1, 0, 0, vehicle.earliest, limit(vehicle.latest)))
    return np.array(rows, REQUEST)


@kernel
def _gather_arcs(
    costs: np.ndarray, durations: np.ndarray, nodes: np.ndarray, arcs: np.ndarray
) -> tuple[int, int]:
    """Copy the arcs between `nodes`, and return the greatest cost and time among them."""
    dearest, longest = 1, 1
    for tail in range(len(nodes)):
        cost_row, time_row = costs[nodes[tail]], durations[nodes[tail]]
        for head in range(len(nodes)):
            arc = arcs[tail, head]
            arc.time = time_row[nodes[head]]
            arc.cost = NO_ARC if arc.time == NO_ARC else cost_row[nodes[head]]
            if arc.cost != NO_ARC:
                dearest, longest = max(dearest, arc.cost), max(longest, arc.time)
    return dearest, longest
