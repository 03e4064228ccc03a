"""The search and the branch and cut together: the methods `exact` and `auto` for one tour."""

import math
import threading
from collections.abc import Sequence
from dataclasses import replace
from itertools import count

from gtsp_core.exact.outcome import Outcome
from gtsp_core.run import Run
from gtsp_core.tour.problem import Problem
from gtsp_core.tour.search.restarts import search

# Sizes, as the most clusters and nodes, whose proofs take an instant, seconds, or perhaps minutes.
# Larger sizes prove more tours, and take more time from the search where the proof fails.
TINY, SMALL, MEDIUM = (25, 150), (60, 250), (250, 600)
FIRST_SEARCH_SHARE = 0.25  # Of the time. A better first tour prunes more, but delays the proof.
# Of what the first search leaves, up to a medium size. The rest is for searching again if the proof
# fails.
PROOF_SHARE = 0.7
LARGE_BOUND_SHARE = 0.2  # Beyond that size: a tighter bound against a cheaper tour.
UNTIMED_PROOF_SECONDS = 20.0  # With no time limit: more proofs against a longer wait.
# How long a small problem's search chases a target. Longer reaches more targets, and delays the
# proof that one is out of reach.
TARGET_CHASE_SECONDS = 2.0
# The dynamic program goes first if it takes less. Its time is sure, but a search and a proof are
# often quicker than a longer one.
QUICK_DYNAMIC_SECONDS = 0.3
CROWDED_CLUSTER_NODES = 20  # From this mean size on, even a slow dynamic program beats the LP.
DYNAMIC_STEPS_A_SECOND = 10**9  # An estimate. Too high a one starts tables that cannot finish.


class Ended(threading.Event):
    """A cancel flag that is set once another run is over."""

    def __init__(self, run: Run) -> None:
        super().__init__()
        self.run = run

    def is_set(self) -> bool:
        return self.run.over()


def first_tour(problem: Problem, run: Run, start: Sequence[int] | None) -> list[int]:
    """Search until it stops improving, and for no more than a share of the time."""
    limited = run.part(FIRST_SEARCH_SHARE * run.remaining())
    return search(problem, limited.part(time_limit=None, cancel=Ended(limited)), start)


def exact(problem: Problem, run: Run, start: list[int] | None) -> Outcome:
    if _suits_dynamic_program(
        problem, run, QUICK_DYNAMIC_SECONDS
    ):  # Then a search would take longer.
        return _prove(problem, run, start)
    return _prove(problem, run, first_tour(problem, run, start))


def _suits_dynamic_program(problem: Problem, run: Run, seconds: float) -> bool:
    sizes = [len(nodes) for nodes in problem.clusters]
    if len(sizes) > TINY[0] or 2 ** (len(sizes) + 3) * sum(sizes) > run.memory_limit:
        return False
    steps = 2 ** (len(sizes) - 3) * sum(sizes) ** 2 * min(sizes)
    return steps <= DYNAMIC_STEPS_A_SECOND * min(run.remaining() / 2, seconds)


def auto(problem: Problem, run: Run, start: list[int] | None, bound: bool) -> Outcome:
    is_small = _within(problem, SMALL)
    if not bound and (not is_small or run.iterations is not None):
        return Outcome(search(problem, run, start), None, False)
    if run.target is None and _suits_dynamic_program(problem, run, QUICK_DYNAMIC_SECONDS):
        return _prove(problem, run, start)
    if is_small or (_within(problem, MEDIUM) and run.target is None):
        tour, share = first_tour(problem, run, start), PROOF_SHARE
        if run.target is not None and not _within(problem, TINY) and not run.over():
            tour = search(problem, run.part(min(TARGET_CHASE_SECONDS, run.remaining() / 2)), tour)
    else:
        tour, share = search(problem, run.part((1 - LARGE_BOUND_SHARE) * run.remaining()), start), 1
    seconds = UNTIMED_PROOF_SECONDS if run.time_limit is None else share * run.remaining()
    outcome = _prove(problem, run.part(seconds), tour)
    if outcome.finished or share == 1 or run.time_limit is None or run.over():
        return outcome
    return replace(outcome, tour=search(problem, run.part(seed=run.seed ^ 1), outcome.tour or tour))


def _within(problem: Problem, size: tuple[int, int]) -> bool:
    return len(problem.clusters) <= size[0] and sum(map(len, problem.clusters)) <= size[1]


def _prove(problem: Problem, run: Run, tour: list[int] | None) -> Outcome:
    if run.over():
        return Outcome(tour, None, False)
    # Large clusters are the LP's worst case: each of their nodes needs its own cuts.
    is_crowded = sum(map(len, problem.clusters)) >= CROWDED_CLUSTER_NODES * len(problem.clusters)
    if _suits_dynamic_program(
        problem, run, UNTIMED_PROOF_SECONDS if is_crowded else QUICK_DYNAMIC_SECONDS
    ):
        from gtsp_core.exact import dynamic

        return dynamic.solve(problem, run, tour if tour and problem.cost(tour) < math.inf else None)
    from gtsp_core.exact import branch_and_cut

    seeds = count(run.seed // 2 + 2)

    def improve(best: list[int] | None, seconds: float) -> list[int]:
        return search(problem, run.part(seconds, seed=next(seeds)), best)

    return branch_and_cut.solve(
        problem, run, tour, improve=improve if run.iterations is None else None
    )
