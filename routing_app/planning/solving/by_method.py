"""Which of the engine's ways runs for each method that a planner can ask for."""

from collections.abc import Sequence
from typing import Any

from gtsp_core import FleetProblem, FleetResult, Risk, solve
from routing_app.planning.methods import ANY_DAY
from routing_app.planning.solving.one_tour import as_one_van, solve_as_one_tour

# Of the time limit, for one tour that stands for several equal vans. The rest tries the other vans,
# and finds a bound that holds for all.
ONE_VAN_SHARE = 0.7
# Of the time limit, for the fleet search where no one tour was found. More gives better rounds, and
# overruns the limit by as much.
FALLBACK_SHARE = 0.5


def solve_by(
    method: str,
    problem: FleetProblem,
    start: Sequence[Sequence[int]] | None,
    limits: dict[str, Any],
    risk: Risk | None = None,
) -> tuple[str, FleetResult]:
    """The method that gave the routes, and its result. `limits` are options of `solve`."""
    spare = len(problem.vehicles) - 1

    def within(share: float) -> dict[str, Any]:
        return limits | {"time_limit": share * limits["time_limit"]}

    if method not in ANY_DAY:
        searches = method == "nodesets"
        if result := solve_as_one_tour(problem, "search" if searches else method, **limits):
            return "tour" if searches and not spare else method, result
        return "search", solve(problem, **within(FALLBACK_SHARE))
    of_fleet = method if risk is None else "search"  # A proof knows nothing of risk.
    lone = as_one_van(problem) if start is None else None
    if lone and not spare:
        return "tour", solve(problem, method, **limits)
    if lone and method == "auto":
        tour = solve(lone, method, **within(ONE_VAN_SHARE) | {"bound": False})
        start = tour.routes + [[]] * spare
        result = solve(problem, of_fleet, start=start, risk=risk, **within(1 - ONE_VAN_SHARE))
        return "tour" if result.cost == tour.cost else "search", result
    return "search", solve(problem, of_fleet, start=start, risk=risk, **limits)
