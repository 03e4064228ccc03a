"""Doors to the two forms that only Laporte's method solves: their tours are not one a cluster."""

import math
from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import ArrayLike

from gtsp_core.exact.outcome import Outcome
from gtsp_core.run import Run, interrupt_cancels
from gtsp_core.tour.problem import NoTourError, Problem, Result


def solve_at_least_once(problem: Problem, *, time_limit: float | None = None) -> Result:
    """The cheapest closed tour with one or more nodes of each cluster, and no node twice."""
    from gtsp_core.exact import laporte

    return _solve(
        problem.costs, time_limit, lambda run: laporte.solve(problem, run, at_least_once=True)
    )


def solve_specified_nodes(
    costs: ArrayLike, specified: Iterable[int], *, time_limit: float | None = None
) -> Result:
    """The cheapest closed tour through each specified node once, and any other at most once."""
    from gtsp_core.exact import laporte

    return _solve(
        costs, time_limit, lambda run: laporte.solve_specified_nodes(costs, specified, run)
    )


def _solve(costs: ArrayLike, time_limit: float | None, method: Callable[[Run], Outcome]) -> Result:
    run = Run(time_limit=time_limit)
    with interrupt_cancels(run.cancel):
        outcome = method(run)
    if (tour := outcome.tour) is None:
        raise NoTourError(proven=outcome.finished)
    arcs = np.asarray(costs)[tour, np.roll(tour, -1)].tolist() if len(tour) > 1 else []
    cost = math.fsum(arcs)
    cost = int(cost) if cost.is_integer() else cost
    bound = cost if outcome.finished else outcome.lower_bound
    return Result(tour, cost, bound, outcome.finished, run.elapsed())
