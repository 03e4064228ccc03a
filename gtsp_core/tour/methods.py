"""Which code runs for each method, for one tour. Exact methods are imported on first use."""

import math
from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module

from gtsp_core.exact.outcome import Outcome
from gtsp_core.run import Run
from gtsp_core.tour import proving
from gtsp_core.tour.exit_bound import cheapest_exit_bound
from gtsp_core.tour.problem import NoTourError, Problem, Result
from gtsp_core.tour.search.restarts import search
from gtsp_core.transforms import open_path

HEURISTIC_METHODS = ("auto", "search")
EXACT_METHODS = ("exact", "laporte", "lagrangian", "arborescence", "noon-bean", "dynamic")
METHODS = HEURISTIC_METHODS + EXACT_METHODS


def solve_tour(
    problem: Problem, method: str, run: Run, start: Sequence[int] | None, bound: bool = False
) -> Result:
    if start is not None:
        start = [int(node) for node in start]
        if problem.cost(start) == math.inf and method in EXACT_METHODS:
            start = None
    if problem.closed:
        outcome = _solve_closed(problem, method, run, start, bound)
    else:
        outcome = _solve_open(problem, method, run, start, bound)
    if outcome.tour is None or (cost := problem.cost(outcome.tour)) == math.inf:
        raise NoTourError(proven=outcome.finished)
    lower_bound = outcome.lower_bound
    optimal = outcome.finished or (lower_bound is not None and lower_bound >= cost)
    lower_bound = cost if optimal else lower_bound
    run.report(cost, lower_bound)
    return Result(outcome.tour, cost, lower_bound, optimal, run.elapsed())


def _solve_open(
    problem: Problem, method: str, run: Run, start: list[int] | None, bound: bool
) -> Outcome:
    if method == "arborescence":
        outcome = _run_exact(problem, method, run, start)
        if outcome.tour is not None or outcome.finished:
            return outcome
        return replace(outcome, tour=_solve_open(problem, "search", _brief(run), None, False).tour)
    closed_start = None if start is None else [*start, len(problem.costs)]
    outcome = _solve_closed(open_path.close(problem), method, run, closed_start, bound)
    return replace(outcome, tour=outcome.tour and open_path.reopen(problem, outcome.tour))


def _solve_closed(
    problem: Problem, method: str, run: Run, start: list[int] | None, bound: bool
) -> Outcome:
    if method == "search" and not bound:
        return Outcome(search(problem, run, start), None, False)
    floor = cheapest_exit_bound(problem, run) if bound or method in EXACT_METHODS else None
    if floor == math.inf:
        return Outcome(None, None, True)
    if method in HEURISTIC_METHODS:
        outcome = proving.auto(problem, run, start, bound)
    else:
        outcome = _run_exact(problem, method, run, start)
    if outcome.tour is None and not outcome.finished:
        outcome = replace(outcome, tour=search(problem, _brief(run), start))
    bounds = [value for value in (floor, outcome.lower_bound) if value is not None]
    return replace(outcome, lower_bound=max(bounds, default=None))


def _run_exact(problem: Problem, method: str, run: Run, start: list[int] | None) -> Outcome:
    if method == "exact":
        return proving.exact(problem, run, start)
    if method == "noon-bean":  # The other papers bring their own ways to a first tour.
        start = proving.first_tour(problem, run, start)
    return import_module(f"gtsp_core.exact.{method.replace('-', '_')}").solve(problem, run, start)


def _brief(run: Run) -> Run:
    """For finding any tour, once a method has stopped without one."""
    return run.part(iterations=1)
