"""The one door: check the arguments, run a method, and have the scorer check its result."""

import math
import operator
import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, overload

from gtsp_core.fleet.methods import solve_fleet
from gtsp_core.fleet.problem import FleetProblem
from gtsp_core.fleet.result import FleetResult
from gtsp_core.fleet.risk import Risk
from gtsp_core.run import Progress, Run, interrupt_cancels, usable_cores
from gtsp_core.tour.methods import METHODS, solve_tour
from gtsp_core.tour.problem import Problem, Result

MOST_THREADS = 256  # Each has its own working memory, so a mistyped count is refused.


@overload
def solve(problem: Problem, method: str = ..., **options: Any) -> Result: ...


@overload
def solve(problem: FleetProblem, method: str = ..., **options: Any) -> FleetResult: ...


def solve(  # type: ignore[misc]
    problem: Problem | FleetProblem,
    method: str = "auto",
    *,
    time_limit: float | None = None,
    seed: int = 1,
    threads: int | None = None,
    target: float | None = None,
    iterations: int | None = None,
    bound: bool = False,
    memory_limit: int | None = None,
    start: Sequence[Any] | None = None,
    risk: Risk | None = None,
    progress: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
) -> Result | FleetResult:
    """The best tour, or set of routes, that `method` finds.

    The run ends at `time_limit` seconds (first-time compiling is not counted), at a cost of
    `target` or less, after `iterations`, when `cancel` is set, or on Ctrl-C. With no limit it ends
    when it stops improving. `start` is a tour, or routes, that the result is never worse than.
    `progress` is called, on the calling thread, with each better cost or bound.

    `bound` has `auto` spend part of the time on a lower bound, as exact methods always do. A proof
    stops rather than take more than `memory_limit` bytes (default: 2 GiB).

    With a `risk`, the fleet search adds the expected cost of lateness to what it minimises and to
    what it tells `progress`. The result's cost is without it, and may be above that of `start`.

    Raises ValueError for a bad argument, and NoTourError if missing arcs leave no tour.
    """
    if not isinstance(problem, Problem | FleetProblem):
        raise TypeError(f"solve takes a Problem or a FleetProblem, not {type(problem).__name__}")
    if method not in METHODS:
        raise ValueError(f"The method must be one of {', '.join(METHODS)}, not {method!r}")
    if time_limit is not None and not time_limit >= 0:
        raise ValueError(f"The time limit must be 0 or more seconds, not {time_limit}")
    if target is not None and math.isnan(target):
        raise ValueError("The target must be a cost, not nan")
    if threads is not None and not 1 <= operator.index(threads) <= MOST_THREADS:
        raise ValueError(f"The threads must number from 1 to {MOST_THREADS}, not {threads}")
    if iterations is not None and operator.index(iterations) < 0:
        raise ValueError(f"The iterations must number 0 or more, not {iterations}")
    if memory_limit is not None and not 0 < memory_limit < math.inf:
        raise ValueError(f"The memory limit must be a positive number of bytes, not {memory_limit}")
    if risk is not None and (isinstance(problem, Problem) or method != "search" or bound):
        raise ValueError("A risk is only for a fleet, by the method search and with no bound")
    run = Run(
        time_limit=None if time_limit == math.inf else time_limit,
        seed=operator.index(seed) % 2**64,
        threads=threads or usable_cores(),
        target=target,
        iterations=iterations,
        memory_limit=Run.memory_limit if memory_limit is None else int(memory_limit),
        risk=risk,
        progress=progress,
        cancel=cancel or threading.Event(),
    )
    result: Result | FleetResult
    with interrupt_cancels(run.cancel):
        if isinstance(problem, Problem):
            result = solve_tour(problem, method, run, start, bound)
        else:
            result = solve_fleet(problem, method, run, start, bound)
    return replace(result, seconds=run.elapsed())
