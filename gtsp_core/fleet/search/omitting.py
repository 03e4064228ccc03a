"""Searching around a few clusters without them, and then with them again.

A search without them may come on a gain that has nothing to do with them. The search with them
starts from its result, and so has that gain too.
"""

from collections import deque
from collections.abc import Collection, Iterator, Sequence
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from gtsp_core.fleet.problem import FleetProblem
from gtsp_core.fleet.search.annealer import Annealer, Found
from gtsp_core.fleet.search.course import Routes
from gtsp_core.fleet.search.crew import Crew
from gtsp_core.fleet.search.districts import confine
from gtsp_core.fleet.search.stages import MEND, POLISH, REFINE, Budget
from gtsp_core.fleet.search.translation import translate
from gtsp_core.run import Run

NEAR = 12  # Trials are made around so many neighbours. More looks further, and less closely.
POLISH_SHARE = 0.2  # Of the trials. More takes small gains more surely, and finds fewer large ones.
SETS_PER_THREAD = 4  # Between two looks for a better whole plan. More has threads wait less.
_NONE = np.empty(0, np.intp)


class Omission(NamedTuple):
    """The routes that were found for one set, which may be none. All keep every rule."""

    number: int
    whole: list[Routes]
    without: list[Routes]


def omit_each(
    problem: FleetProblem, routes: Routes, sets: Sequence[Collection[int]], trials: int, run: Run
) -> Iterator[Omission]:
    """`routes` must keep every rule. They are first completed, and searched on from.

    A set comes again if its saving of a vehicle proves to be possible with it too.
    """
    translation = translate(problem, list(problem.clusters), run)
    crew = Crew(translation, run, translation.to_plan(routes))
    crew.improve(REFINE, Budget(trials * crew.size / run.threads))
    crew.improve(POLISH, Budget(POLISH_SHARE * trials * crew.size / run.threads), legs=1)
    if crew.best.rank.unserved:
        return
    first_nodes = translation.nodes[translation.model.requests["first_node"][: crew.size]]
    numbers = np.argsort([problem.cluster_of[node] for node in first_nodes.tolist()])
    for annealer in crew.annealers:
        annealer.begin(MEND, crew.best.plan)

    def search(base: Found, job: tuple[Annealer, list[int]]) -> list[tuple[int, Found, Found]]:
        annealer, own = job
        return [(at, *_pair(annealer, base, numbers[list(sets[at])], trials, run)) for at in own]

    def used(found: Found) -> int:
        return len(np.unique(translation.model.vehicles["owner"][found.plan["vehicle"]]))

    waiting, leaner = deque(range(len(sets))), []
    while waiting and not run.over():
        base, threads = crew.best, len(crew.annealers)
        batch = [waiting.popleft() for _ in range(min(SETS_PER_THREAD * threads, len(waiting)))]
        jobs = [(one, batch[at::threads]) for at, one in enumerate(crew.annealers)]
        base_routes = translation.to_routes(base.plan)
        for number, without, again in chain(*run.map(partial(search, base), jobs)):
            crew.keep(again)
            whole, less = (
                [] if one.rank.unserved else [translation.to_routes(one.plan)]
                for one in (again, without)
            )
            yield Omission(number, [base_routes, *whole], less)
            if less and used(without) < used(base):
                leaner.append(number)
        if crew.best.rank < base.rank and used(crew.best) < used(base):
            waiting.extend(leaner)
            leaner.clear()


def _pair(
    annealer: Annealer, base: Found, omitted: np.ndarray, trials: int, run: Run
) -> tuple[Found, Found]:
    """The best plan without `omitted`, and the best that it leads to with them."""
    whole = annealer.whole_model
    focus = np.setdiff1d(whole.neighbours[omitted, : NEAR + len(omitted)], omitted)
    annealer.model = confine(
        whole, np.ones(len(whole.vehicles), bool), np.delete(np.arange(annealer.size), omitted)
    )
    less = _less(base.plan, omitted)
    without = _mended(annealer, less, _NONE, focus, trials, run)
    annealer.model = whole
    if without.rank.unserved or np.array_equal(without.plan, less):
        return without, base
    # Inserting within the rules is sure to give a plan, and inserting freely may give a better one.
    focus = np.union1d(focus, _beside_changes(base.plan, without.plan))
    starts = (annealer.build(without.plan), _NONE), (without.plan, omitted)
    again = [_mended(annealer, plan, lacking, focus, trials // 2, run) for plan, lacking in starts]
    return without, min(again, key=lambda found: found.rank)


def _mended(
    annealer: Annealer,
    plan: np.ndarray,
    lacking: np.ndarray,
    focus: np.ndarray,
    trials: int,
    run: Run,
) -> Found:
    found = annealer.mend(plan, lacking, focus, trials, run.stop)
    if found.rank.unserved:
        return found
    annealer.begin(POLISH, found.plan)
    annealer.focus_on(focus)
    annealer.advance(1.0, 1.0, int(POLISH_SHARE * trials), run.stop)
    return annealer.best


def _less(plan: np.ndarray, omitted: np.ndarray) -> np.ndarray:
    """A call that followed an omitted stop follows the stop before it."""
    plan, is_gone = plan.copy(), np.isin(plan["cluster"], omitted)
    for at in np.flatnonzero(is_gone)[::-1]:
        if at and plan["vehicle"][at - 1] == plan["vehicle"][at]:
            plan["call"][at - 1] = plan["call"][at - 1] or plan["call"][at]
    return plan[~is_gone]


def _beside_changes(before: np.ndarray, after: np.ndarray) -> np.ndarray:
    """The clusters of `before` that follow another one in `after`, or are not in it."""
    follows = np.full((2, len(before)), -1)
    for row, plan in zip(follows, (before, after), strict=True):
        row[plan["cluster"]] = np.roll(plan["cluster"], 1)
    return np.flatnonzero(follows[0] != follows[1])
