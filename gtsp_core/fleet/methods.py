"""Which code runs for each method, for a fleet."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from gtsp_core.fleet.checks import LARGEST, NO_ARC
from gtsp_core.fleet.problem import FleetProblem
from gtsp_core.fleet.result import FleetResult
from gtsp_core.fleet.scoring import rank, score_fleet
from gtsp_core.fleet.search.course import SMALL_FLEET, search_fleet
from gtsp_core.run import Progress, Run
from gtsp_core.tour.methods import EXACT_METHODS, solve_tour
from gtsp_core.tour.problem import NoTourError, share_above
from gtsp_core.tour.proving import UNTIMED_PROOF_SECONDS, Ended
from gtsp_core.transforms.nodeset import nodeset_obstacle, to_nodesets
from gtsp_core.transforms.one_vehicle import VehicleTour, to_vehicle_tour

# For a small fleet, without and with `bound`. Longer proves more plans, and delays the answer.
SMALL_PROOF_SECONDS, SMALL_BOUND_SECONDS = 0.5, 1.5
BOUND_SHARE = 0.15  # Of the time limit. More tightens the bound, and shortens the search.
LONE_START_SHARE = 0.7  # Of the time limit. More finds a shorter tour, and fits it less to its pay.
LARGEST_USEFUL_GAP = 0.3  # A wider gap is dropped: it says more of the bound than of the plan.

Routes = Sequence[Sequence[int]]


def solve_fleet(
    fleet: FleetProblem, method: str, run: Run, start: Routes | None, bound: bool = False
) -> FleetResult:
    given = None if start is None else score_fleet(fleet, start, explain=False)
    only_completes = given is not None and run.iterations == 0 and method not in EXACT_METHODS
    has_pay_rules = any(vehicle.has_pay_rules for vehicle in fleet.vehicles)
    result = None
    if not (only_completes or has_pay_rules):
        result = _solve_lone_vehicle(fleet, method, run, given, bound)
    elif not (only_completes or method in EXACT_METHODS):
        start = _lone_start(fleet, method, run, given) or start
    if result is None and method in EXACT_METHODS:
        result = _solve_nodesets(fleet, method, run)
    if result is None or (given is not None and rank(fleet, given) < rank(fleet, result)):
        result = _search(fleet, run, start, bound, proves_small=method != "search")
    if method not in EXACT_METHODS and (result.gap is None or result.gap > LARGEST_USEFUL_GAP):
        return replace(result, lower_bound=None, gap=None)
    return result


def _search(
    fleet: FleetProblem, run: Run, start: Routes | None, bound: bool, proves_small: bool
) -> FleetResult:
    is_small = len(fleet.clusters) <= SMALL_FLEET
    proves = proves_small and is_small and run.iterations is None and not nodeset_obstacle(fleet)
    if not (bound or proves):
        return search_fleet(fleet, run, start)
    result = search_fleet(fleet, run.part((1 - BOUND_SHARE) * run.remaining()), start)
    if run.over():
        return result
    from gtsp_core.exact.fleets.bound import bound_fleet

    if is_small:
        seconds = SMALL_BOUND_SECONDS if bound else SMALL_PROOF_SECONDS
    else:
        seconds = UNTIMED_PROOF_SECONDS if run.time_limit is None else math.inf
    return bound_fleet(fleet, result, run.part(seconds))


def _solve_nodesets(fleet: FleetProblem, method: str, run: Run) -> FleetResult | None:
    """None if no plan was found that serves every cluster and uses every required vehicle."""
    if obstacle := nodeset_obstacle(fleet):
        raise ValueError(
            f"The method {method} cannot solve this fleet, because {obstacle}. "
            "Use auto, and ask for a bound"
        )
    nodesets = to_nodesets(fleet)
    try:
        found = solve_tour(nodesets.problem, method, run.part(), None)
    except NoTourError:
        return None
    result = score_fleet(fleet, nodesets.routes(found.tour))
    if rank(fleet, result)[1]:  # With no clusters, a lone required vehicle has nowhere to go.
        return None
    return replace(result, gap=found.gap, lower_bound=found.lower_bound, optimal=found.optimal)


def _lone_start(
    fleet: FleetProblem, method: str, run: Run, given: FleetResult | None
) -> Routes | None:
    """A lone vehicle's tour at its plain rate. Arcs cannot hold pay rules: the search adds them."""
    if len(fleet.vehicles) > 1:
        return None
    hourly = replace(
        fleet.vehicles[0], min_paid_time=0, sign_on_time=0, overtime_after=None, overtime_cost=None
    )
    plain = FleetProblem(fleet.profiles, fleet.clusters, [hourly], fleet.objective)
    part = run.part(LONE_START_SHARE * run.remaining(), target=None, progress=None)
    if (found := _solve_lone_vehicle(plain, method, part, given, bound=False)) is None:
        return None
    paid = score_fleet(fleet, found.routes)
    return None if given and rank(fleet, given) < rank(fleet, paid) else paid.routes


def _solve_lone_vehicle(
    fleet: FleetProblem, method: str, run: Run, given: FleetResult | None, bound: bool
) -> FleetResult | None:
    """The plan of a lone vehicle, or None if the fleet is no single tour or that is no plan."""
    single, weight = _weighted_tour(fleet)
    if single is None:
        return None
    vehicle = fleet.vehicles[0]

    def duration(tour_cost: float) -> int:
        return int(tour_cost + single.offset - vehicle.fixed_cost) // (weight + vehicle.time_cost)

    def cost(tour_cost: float | None) -> float | None:
        if tour_cost is None:
            return None
        return tour_cost + single.offset - (weight and weight * duration(tour_cost))

    def report(news: Progress) -> None:
        run.report(cost(news.cost), None if weight else cost(news.lower_bound))

    target = None if run.target is None or weight else run.target - single.offset
    if single.sure:
        part = run.part(target=target, progress=report, cancel=Ended(run))
    else:
        share = 1 if method in EXACT_METHODS else 0.5
        part = run.part(share * run.remaining(), target=target, progress=None)
    start = single.tour(given.routes[0]) if given and not given.unserved else None
    try:
        found = solve_tour(single.problem, method, part, start, bound)
    except NoTourError:
        return None
    with suppress(ValueError):  # The route is too long for the vehicle's day.
        result = score_fleet(fleet, [single.route(found.tour)])
        lower_bound = cost(found.lower_bound) if found.optimal or not weight else None
        gap = share_above(result.cost, lower_bound)
        if weight and found.lower_bound is not None:
            gap = share_above(result.schedules[0].duration, duration(found.lower_bound))
        run.report(result.cost, lower_bound)
        return replace(result, gap=gap, lower_bound=lower_bound, optimal=found.optimal)
    return None


def _weighted_tour(fleet: FleetProblem) -> tuple[VehicleTour | None, int]:
    """Under "even", a second of duration gets a weight that outweighs all the arcs' costs."""
    if len(fleet.vehicles) > 1 or fleet.objective != "even":
        return to_vehicle_tour(fleet), 0
    vehicle = fleet.vehicles[0]
    costs = fleet.profiles[vehicle.profile].costs
    dearest = costs.max(axis=1, where=costs != NO_ARC, initial=0).astype(np.int64)
    tails = [[vehicle.start], *(list(cluster.nodes) for cluster in fleet.clusters)]
    weight = 1 + sum(int(dearest[nodes].max()) for nodes in tails)
    if weight + vehicle.time_cost > LARGEST:
        return None, 0
    hurried = replace(vehicle, time_cost=vehicle.time_cost + weight)
    return to_vehicle_tour(FleetProblem(fleet.profiles, fleet.clusters, [hurried])), weight
