"""Which code runs for each method and kind of problem."""

import math
from collections.abc import Sequence
from contextlib import suppress

from gtsp_core.fleet.search import search_fleet
from gtsp_core.fleet_problem import FleetProblem, FleetResult
from gtsp_core.fleet_scoring import rank, score_fleet
from gtsp_core.problem import NoTourError, Problem, Result
from gtsp_core.run import Run
from gtsp_core.search.restarts import search
from gtsp_core.transforms import open_path
from gtsp_core.transforms.one_vehicle import Round, to_round

METHODS = ("auto", "search")

Routes = Sequence[Sequence[int]]


def solve_tour(problem: Problem, method: str, run: Run, start: Sequence[int] | None) -> Result:
    if start is not None:
        start = [int(node) for node in start]
        problem.cost(start)
    if problem.closed:
        tour = search(problem, run, start)
    else:
        closed_start = None if start is None else [*start, len(problem.costs)]
        tour = open_path.reopen(problem, search(open_path.close(problem), run, closed_start))
    cost = problem.cost(tour)
    if cost == math.inf:
        raise NoTourError(proven=False)
    return Result(tour, cost, None, False, run.elapsed())


def solve_fleet(fleet: FleetProblem, method: str, run: Run, start: Routes | None) -> FleetResult:
    given = None if start is None else score_fleet(fleet, start)
    if single := to_round(fleet):
        result = _solve_round(fleet, single, method, run, given)
        if result and (given is None or rank(fleet, result) <= rank(fleet, given)):
            return result
    return search_fleet(fleet, run, start)


def _solve_round(
    fleet: FleetProblem, single: Round, method: str, run: Run, given: FleetResult | None
) -> FleetResult | None:
    """The one vehicle's plan, or None if the best tour is no plan."""

    def shifted(value: float | None) -> float | None:
        return None if value is None else value + single.offset

    target = None if run.target is None else run.target - single.offset
    if single.sure:
        part = run.part(
            target=target,
            progress=lambda news: run.report(shifted(news.cost), shifted(news.lower_bound)),
        )
    else:
        part = run.part(run.remaining() / 2, target=target, progress=None)
    start = single.tour(given.routes[0]) if given and not given.unserved else None
    try:
        found = solve_tour(single.problem, method, part, start)
    except NoTourError:
        return None
    routes, bound = [single.route(found.tour)], shifted(found.lower_bound)
    with suppress(ValueError):  # The route is too long for the vehicle's day.
        result = score_fleet(fleet, routes, lower_bound=bound, optimal=found.optimal)
        run.report(result.cost, bound)
        return result
    return None
