"""Turning a fleet problem into the kernels' arrays, and routes into plans and back."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from gtsp_core.fleet.checks import NO_ARC
from gtsp_core.fleet.hours import Shift
from gtsp_core.fleet.problem import NEXT_SHIFT, Cluster, FleetProblem, Vehicle
from gtsp_core.fleet.risk import Risk
from gtsp_core.fleet.search.day.translation import translate_day
from gtsp_core.fleet.search.neighbours import order_by_nearness, row_blocks
from gtsp_core.fleet.search.state import (
    ARC,
    PLACEMENT,
    REQUEST,
    RISK,
    UNLIMITED,
    VEHICLE,
    Day,
    Model,
    limit,
)
from gtsp_core.kernels.compiling import kernel
from gtsp_core.run import Run

# By one trial, as assumed when the goals are priced. More keeps the goals in their order more
# surely, and leaves fewer of a float's digits for the cost.
MOST_ARCS_CHANGED = 20
# Of a cluster, against one of the lowest priority. More keeps many priorities in their strict
# order, and leaves fewer digits too.
GREATEST_WORTH = 2**32
# Of a second's cost, for each paid second that a route leaves unused. With none, any route within
# the minimum would do. More keeps such routes shorter, and fills their paid time less eagerly.
REBATE_SHARE = 0.1


@dataclass(frozen=True)
class Translation:
    """A model, and the problem's number for each of its nodes.

    A plan is an array of placements, route by route, in the model's numbers.
    """

    problem: FleetProblem
    model: Model
    day: Day | None
    nodes: np.ndarray
    dearest_route: float  # More than one trial can change the cost by.
    longest_route: float  # Likewise for a duration.

    def to_routes(self, plan: np.ndarray) -> list[list[int]]:
        routes: list[list[int]] = [[] for _ in self.problem.vehicles]
        for index, owner in enumerate(self.model.vehicles["owner"]):
            depots, rows = self.problem.vehicles[owner].unload_nodes, plan[plan["vehicle"] == index]
            calls = np.minimum([*rows["first_call"][:1], *rows["call"]], len(depots)).tolist()
            for call, node in zip(calls, [*self.nodes[rows["node"]].tolist(), None], strict=False):
                routes[owner] += depots[call - 1 : call] if call else ()
                routes[owner] += [] if node is None else [node]
            routes[owner].append(NEXT_SHIFT)
        for route in routes:
            while route[-1:] == [NEXT_SHIFT]:
                route.pop()
        return routes

    def to_plan(self, routes: Sequence[Sequence[int]]) -> np.ndarray:
        requests = self.model.requests[: len(self.model.neighbours)]
        places = {
            self.nodes[node]: (cluster, node)
            for cluster, request in enumerate(requests)
            for node in range(request["first_node"], request["end_node"])
        }
        rows: list[tuple[int, ...]] = []
        for owner, route in enumerate(routes):
            depots = self.problem.vehicles[owner].unload_nodes
            calls = {node: number for number, node in enumerate(depots, 1)}
            index, first_call = int(np.searchsorted(self.model.vehicles["owner"], owner)), 0
            for before, node, after in zip(
                [NEXT_SHIFT, *route], route, [*route[1:], NEXT_SHIFT], strict=False
            ):
                if before == NEXT_SHIFT:
                    first_call = calls.get(node, 0)
                if node == NEXT_SHIFT:
                    index += 1
                elif node not in calls:
                    rows.append((index, *places[node], calls.get(after, 0), first_call))
        return np.array(rows, PLACEMENT)


def translate(
    problem: FleetProblem,
    clusters: list[Cluster],
    run: Run,
    followers: Mapping[int, Sequence[int]] | None = None,
) -> Translation:
    """The model for serving `clusters`, numbered so that near ones are near in memory too.

    `followers` has the twins that are merged into a node.
    """
    order, nearness = order_by_nearness(problem, clusters, run)
    clusters = [clusters[index] for index in order]
    nodes = [node for cluster in clusters for node in cluster.nodes]
    shifts = [shift for vehicle in problem.vehicles for shift in vehicle.shifts]
    depots = {node for shift in shifts for node in (shift.start, shift.end)}
    depots |= {node for vehicle in problem.vehicles for node in vehicle.unload_nodes}
    # None is the open end: a node that is no distance from any.
    depot_nodes = {depot: at for at, depot in enumerate(sorted(depots, key=limit), len(nodes))}
    all_nodes = np.array(nodes + [depot or 0 for depot in depot_nodes])
    names = list(dict.fromkeys(vehicle.profile for vehicle in problem.vehicles))
    profiles = [problem.profiles[name] for name in names]
    arcs = np.empty((len(names), len(all_nodes), len(all_nodes)), ARC)
    jobs = [
        (profile.costs, profile.durations, all_nodes[rows], all_nodes, to[rows])
        for profile, to in zip(profiles, arcs, strict=True)
        for rows in row_blocks(len(all_nodes))
    ]
    peaks = run.map(lambda job: _gather_arcs(*job), jobs)
    if None in depot_nodes:
        arcs[:, :, depot_nodes[None]] = 0
    risk = run.risk or Risk(0)
    counts = {node: 1 + len(twins) for node, twins in (followers or {}).items()}
    counts |= {problem.clusters[index].nodes[0]: 0 for index in risk.exempt}
    vehicles = _vehicles(problem, names, len(clusters), dict(enumerate(risk.longest)))
    has_windows = any(cluster.earliest or cluster.latest is not None for cluster in clusters)
    model = Model(
        arcs=arcs,
        requests=_requests(clusters, shifts, depot_nodes, counts),
        vehicles=vehicles,
        **nearness._asdict(),
        allowed=np.take(allowed_vehicles(clusters, len(problem.vehicles)), vehicles["owner"], 1),
        least_share=float(vehicles["cost_share"].min()),
        has_windows=has_windows,
        wants_fewest=problem.objective == "vehicles",
        wants_even=problem.objective == "even",
        has_priorities=len({cluster.priority for cluster in clusters}) > 1,
        has_risk=run.risk is not None,
        risk=np.array([tuple(getattr(risk, name) for name in RISK.names or ())], RISK)[0],
    )
    day = None
    if problem.has_day_rules:
        day = translate_day(problem, model, clusters, profiles, all_nodes, depot_nodes)
    extremes = _route_extremes(problem, model, *np.max(peaks, axis=0))
    return Translation(problem, model, day, all_nodes, *extremes)


def allowed_vehicles(clusters: Sequence[Cluster], vehicle_count: int) -> np.ndarray:
    allowed = np.ones((len(clusters), vehicle_count), bool)
    for row, cluster in zip(allowed, clusters, strict=True):
        if cluster.vehicles is not None:
            row[:] = False
            row[list(cluster.vehicles)] = True
    return allowed


def _route_extremes(
    problem: FleetProblem, model: Model, dearest_arc: int, longest_arc: int
) -> tuple[float, float]:
    requests, vehicles = model.requests, model.vehicles
    arcs = min(len(model.neighbours), MOST_ARCS_CHANGED) + 1.0
    stay = max(requests["service"].max(), *(each.unload_time for each in problem.vehicles))
    if not all(vehicle.makes_one_closed_trip for vehicle in problem.vehicles):
        arcs *= 2
    duration = arcs * (longest_arc + stay) + requests["earliest"].max()
    duration += max(sum(pause.duration for pause in each.breaks) for each in problem.vehicles)
    cost = arcs * (dearest_arc + requests["change_cost"].max()) + vehicles["fixed_cost"].max()
    dearest_second = (vehicles["time_cost"] + vehicles["premium"]).max()
    cost += arcs * model.risk["late_cost"] + model.risk["overrun_cost"]
    return float(cost + dearest_second * duration), float(duration)


def _vehicles(
    problem: FleetProblem,
    profiles: list[str | int],
    first_stop: int,
    longest: Mapping[int, int | None],
) -> np.ndarray:
    rows: list[tuple[float, ...]] = []
    for owner, vehicle in enumerate(problem.vehicles):
        # Under the rules of a day, whether a vehicle is idle is told from all its shifts.
        required = vehicle.required and not problem.has_day_rules
        for _ in vehicle.shifts:
            start = first_stop + 2 * len(rows)
            indexes = profiles.index(vehicle.profile), start, start + 1, owner
            figures = *_limits(vehicle), *vehicle_costs(vehicle), 0, limit(longest.get(owner))
            rows.append((*indexes, *figures, vehicle.cost_share, required))
    return np.array(rows, VEHICLE)


def vehicle_costs(vehicle: Vehicle) -> tuple[int, ...]:
    """Whatever is paid for the shortest of days is a fixed cost, like the vehicle's own."""
    least_paid = max(vehicle.min_paid_time, vehicle.sign_on_time)
    after = limit(vehicle.overtime_after)
    premium = (vehicle.overtime_cost or vehicle.time_cost) - vehicle.time_cost
    least_pay = vehicle.time_cost * least_paid + premium * max(least_paid - after, 0)
    prepaid = least_paid - vehicle.sign_on_time
    overtime_from = max(after - vehicle.sign_on_time, prepaid)
    fixed_cost, rebate = vehicle.fixed_cost + least_pay, int(REBATE_SHARE * vehicle.time_cost)
    return fixed_cost, vehicle.time_cost, prepaid, overtime_from, premium, rebate


def _limits(vehicle: Vehicle) -> tuple[int, int, int]:
    hours = sum(limit(shift.latest) - shift.earliest for shift in vehicle.shifts)
    most_load = UNLIMITED if vehicle.unload_nodes else limit(vehicle.capacity)
    return limit(vehicle.capacity), most_load, min(limit(vehicle.max_duration), hours)


def _requests(
    clusters: list[Cluster],
    shifts: Sequence[Shift],
    depot_nodes: dict[int | None, int],
    counts: Mapping[int, int],
) -> np.ndarray:
    rows, first, ranks = [], 0, _levels_and_worths(clusters)
    for cluster in clusters:
        end, (level, worth) = first + len(cluster.nodes), ranks[cluster.priority]
        figures = cluster.service, cluster.load, cluster.earliest, limit(cluster.latest)
        change_cost = 0 if cluster.usual_vehicle is None else cluster.change_cost
        usual, count = cluster.usual_vehicle or 0, counts.get(cluster.nodes[0], 1)
        rows.append((first, end, usual, level, *figures, change_cost, worth, count))
        first = end
    for shift in shifts:
        for node in depot_nodes[shift.start], depot_nodes[shift.end]:
            rows.append((node, node + 1, 0, 0, 0, 0, shift.earliest, limit(shift.latest), 0, 0, 0))
    return np.array(rows, REQUEST)


def _levels_and_worths(clusters: list[Cluster]) -> dict[int, tuple[int, int]]:
    """By priority. Each is worth more than all below it, as far as the greatest worth allows."""
    counts = Counter(cluster.priority for cluster in clusters)
    steepest = GREATEST_WORTH ** (1 / max(len(counts) - 1, 1))
    ranks, worth = {}, 1.0
    for level, priority in enumerate(sorted(counts)):
        ranks[priority] = level, level + int(worth) if steepest < 2 else int(worth)
        worth *= min(counts[priority] + 1, steepest)
    return ranks


@kernel
def _gather_arcs(
    costs: np.ndarray, durations: np.ndarray, tails: np.ndarray, nodes: np.ndarray, arcs: np.ndarray
) -> tuple[int, int]:
    """Copy the arcs from `tails` to `nodes`, and return the greatest cost and time among them."""
    dearest, longest = 1, 1
    for tail in range(len(tails)):
        cost_row, time_row = costs[tails[tail]], durations[tails[tail]]
        for head in range(len(nodes)):
            arc = arcs[tail, head]
            arc.time = time_row[nodes[head]]
            arc.cost = NO_ARC if arc.time == NO_ARC else cost_row[nodes[head]]
            if arc.cost != NO_ARC:
                dearest, longest = max(dearest, arc.cost), max(longest, arc.time)
    return dearest, longest
