"""A day with no clock and no load as one tour: a lone van's own, or Noon and Bean's nodesets."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from gtsp_core import FleetProblem, FleetResult, NoTourError, Problem, Progress, solve
from gtsp_core.fleet.scoring import score_fleet
from gtsp_core.tour.problem import share_above
from gtsp_core.transforms.nodeset import nodeset_obstacle, to_nodesets
from gtsp_core.transforms.one_vehicle import VehicleTour, to_vehicle_tour
from routing_app.planning.problem.day_problem import changed


class OneTour(NamedTuple):
    """A tour of `problem` costs `offset` less than its `routes`."""

    problem: Problem
    offset: int
    routes: Callable[[Sequence[int]], list[list[int]]]


def as_one_tour(fleet: FleetProblem) -> OneTour:
    """Raises ValueError, with the cause, if the fleet is none."""
    if lone := _lone_tour(fleet):
        return OneTour(lone.problem, lone.offset, lambda tour: [lone.route(tour)])
    if obstacle := nodeset_obstacle(fleet):
        raise ValueError(obstacle)
    nodesets = to_nodesets(fleet)
    return OneTour(nodesets.problem, 0, nodesets.routes)


def as_one_van(fleet: FleetProblem) -> FleetProblem | None:
    """The day for the first van alone, if that is one tour and no other van is likely to help.

    That is so for equal vans with no limits, of which none must go out: one copy of the nodes then
    does for all. With a copy for each van, the one-tour search loses to the fleet search.
    """
    first, *others = fleet.vehicles
    if not others:
        return fleet if _lone_tour(fleet) else None
    is_choosy = any((one.vehicles, one.usual_vehicle) != (None, None) for one in fleet.clusters)
    if is_choosy or first.required or set(others) != {first} or fleet.objective != "cost":
        return None
    return as_one_van(changed(fleet, vehicles=[first]))


def _lone_tour(fleet: FleetProblem) -> VehicleTour | None:
    vehicle = fleet.vehicles[0]
    is_untimed = vehicle.latest is None and vehicle.max_duration is None
    return to_vehicle_tour(fleet) if is_untimed else None


def solve_as_one_tour(
    fleet: FleetProblem, method: str, progress: Callable[[Progress], None], **limits: Any
) -> FleetResult | None:
    """None if no tour was found that serves every cluster and uses every required vehicle."""
    tour = as_one_tour(fleet)

    def tell(news: Progress) -> None:
        if news.cost is not None:
            progress(Progress(news.seconds, news.cost + tour.offset, None))

    try:
        found = solve(tour.problem, method, progress=tell, **limits)
    except NoTourError:
        return None
    result = score_fleet(fleet, tour.routes(found.tour))
    floor = None if found.lower_bound is None else found.lower_bound + tour.offset
    gap = share_above(result.cost, floor)
    return replace(result, lower_bound=floor, gap=gap, optimal=found.optimal)
