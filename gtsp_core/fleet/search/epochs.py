"""The fleet search from start to end: epochs that draft plans, cross them and refine the best."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gtsp_core.fleet.problem import Cluster, FleetProblem, FleetResult, Profile, Vehicle
from gtsp_core.fleet.scoring import rank, score_fleet
from gtsp_core.fleet.search.annealer import Found
from gtsp_core.fleet.search.crew import Crew
from gtsp_core.fleet.search.levelling import fix_longest
from gtsp_core.fleet.search.moves.grafting import graft
from gtsp_core.fleet.search.screening import servable_clusters
from gtsp_core.fleet.search.stages import (
    DRAFT,
    GRAFT,
    LONG,
    POLISH,
    QUICK,
    REFINE,
    STRICT,
    Budget,
)
from gtsp_core.fleet.search.translation import Translation, translate
from gtsp_core.run import Run
from gtsp_core.transforms.twins import merge_fleet_twins

# Up to so many clusters, a search that has stopped improving ends early, and so does its proof.
# More saves waiting, but may miss a late gain.
SMALL_FLEET = 30
NOTABLE_GAIN = 0.002  # With no limit, an epoch that gains less is the last: cost against time.
# A run this long may well be stopped early, so it begins with a short epoch of this share. A
# greater share gives a better plan to stop with, but later, and leaves less time for the rest.
LONG_RUN_SECONDS, EARLY_SHARE = 20, 0.125

# Shares of an epoch. Grafting gets what these leave.
END_SHARE = 0.02  # For the first stage, which measures the pace, and again for the polish.
DRAFT_SHARE = 0.4  # More gives grafting better plans to draw on, and less time to do it.
REFINE_SHARE = 0.08  # More settles the best plan further, and tries fewer grafts.

FEWEST_DRAFTS = 4  # Over all threads. With time for fewer, one long anneal does better.
MOST_DRAFTS = 8  # On each thread. More are more varied, but each is rougher.
FEWEST_ROUTES_TO_GRAFT = 4  # With fewer, a graft only swaps one whole plan for another.
LARGEST_GRAFT = 120  # Clusters. A larger graft carries more over, and takes longer to mend.
GRAFT_ITERATIONS = 6000  # More mends each graft better, and leaves time for fewer.
# Of the limits, for the quicker search with twins merged. The rest lets them part.
MERGED_SHARE = 0.95
MOST_LEFT_BY_MERGING = 0.95  # Of the clusters. Merging fewer does not pay.
# The best share of the drafts, at first. More keeps variety, but spends grafts on plans that will
# not win.
DRAFTS_GRAFTED_INTO = 0.7
# Given routes are only refined if time is short or changing them costs, unless the first stage
# gains this much. More stays near poorer routes.
POOR_START_GAIN = 0.03
# Of the limits, under "even". More evens the shorter routes better, and the longest less.
LEVELLING_SHARE = 0.3


def search_fleet(
    problem: FleetProblem, run: Run, start: Sequence[Sequence[int]] | None = None
) -> FleetResult:
    """The best plan found within the run's limits. It is never worse than the routes `start`."""
    given = [] if start is None else [score_fleet(problem, start, explain=False)]
    routes = given[0].routes if given else [[] for _ in problem.vehicles]
    if clusters := servable_clusters(problem):
        levels = problem.objective == "even" and len(problem.vehicles) > 2
        main = run.part((1 - LEVELLING_SHARE) * run.remaining()) if levels else run
        drafted = _search_merged(problem, clusters, main) if start is None else None
        translation = translate(problem, clusters)
        crew = Crew(translation, main, translation.to_plan(drafted or routes))
        if drafted:
            _part_twins(crew, main)
        else:
            _search(crew, main, from_start=any(routes) and crew.size > SMALL_FLEET)
        if levels:
            crew = _level(crew, translation, run)
        routes = translation.to_routes(crew.best.plan)
    result = score_fleet(problem, routes)
    # The scorer may place breaks better than the search does, and so rank the start higher.
    if given and rank(problem, given[0]) < rank(problem, result):
        result = score_fleet(problem, given[0].routes)
    run.report(result.cost)
    return replace(result, seconds=run.elapsed())


def load_kernels(has_day_rules: bool = False) -> None:
    """Compile the search, or load it from the cache, by running it on a tiny made-up fleet."""
    clusters, vehicles = [Cluster([1]), Cluster([2])], [Vehicle(0, 0, 0, open_end=has_day_rules)]
    search_fleet(FleetProblem([Profile(np.ones((3, 3)))], clusters, vehicles), Run(iterations=1))


def _level(crew: Crew, translation: Translation, run: Run) -> Crew:
    """Fix the longest routes and even the rest, again and again. Any time left goes to the cost."""
    fills_time = run.time_limit is not None and crew.size > SMALL_FLEET
    iterations = 2000 + (200 * crew.size**2 if fills_time else 300 * crew.size)
    if run.iterations is not None:
        iterations = math.ceil(LEVELLING_SHARE * run.iterations)
    is_uneven = True
    while is_uneven and not run.over():
        is_uneven = fix_longest(crew)
        crew = Crew(translation, run, crew.best.plan)
        if is_uneven:
            _epoch(crew, Budget(iterations, run.remaining() / 2))
        else:
            crew.improve(REFINE, Budget(iterations, run.remaining()))
    return crew


def _search(crew: Crew, run: Run, from_start: bool = False) -> None:
    if run.iterations is None:
        _repeat_epochs(crew, run, from_start)
    else:
        _epoch(crew, Budget(run.iterations), from_start)


def _search_merged(
    problem: FleetProblem, clusters: list[Cluster], run: Run
) -> list[list[int]] | None:
    """Routes that keep twins together. None if there are few, or if that leaves work undone."""
    merged, twins = merge_fleet_twins(problem, clusters)
    if not SMALL_FLEET < len(merged) <= MOST_LEFT_BY_MERGING * len(clusters):
        return None
    part = run.part(MERGED_SHARE * run.remaining())
    translation = translate(problem, merged)
    crew = Crew(translation, part, translation.to_plan([]))
    if crew.best.rank.unserved:
        crew.improve(QUICK, Budget(10 * crew.size, END_SHARE * part.remaining()))
    if crew.best.rank.unserved or crew.best.rank.idle:
        return None
    _search(crew, part)
    return [twins.expand(route) for route in translation.to_routes(crew.best.plan)]


def _part_twins(crew: Crew, run: Run) -> None:
    """Twins in different vehicles may fill them better, or even out their routes."""
    most = 300 * crew.size if run.iterations is None else (1 - MERGED_SHARE) * run.iterations
    crew.improve(POLISH, Budget(most, run.remaining()))


def _repeat_epochs(crew: Crew, run: Run, from_start: bool) -> None:
    """Until time is up or, if there is no limit or the problem is small, until they stop paying."""
    is_small, is_timed = crew.size <= SMALL_FLEET, run.time_limit is not None
    iterations = 2000 + (200 * crew.size**2 if is_timed or is_small else 300 * crew.size)
    patience = 3 if is_small else math.inf if is_timed else 1
    if is_timed and run.remaining() >= LONG_RUN_SECONDS and not (is_small or from_start):
        _epoch(crew, Budget(iterations, EARLY_SHARE * run.remaining()))
    failures = 0
    while failures < patience and not run.over():
        before = crew.best.rank
        crew.clock = run.elapsed()
        _epoch(crew, Budget(iterations, run.remaining()), from_start)
        if not is_small:
            before = before._replace(cost=before.cost * (1 - NOTABLE_GAIN))
        failures = 0 if crew.best.rank < before else failures + 1
        if not (is_timed or is_small):
            iterations *= 2


def _epoch(crew: Crew, budget: Budget, from_start: bool = False) -> None:
    counted, first_cost = crew.annealers[0].iterations, crew.best.rank.cost
    crew.improve(QUICK, budget.part(END_SHARE))
    iterations = (crew.annealers[0].iterations - counted) / END_SHARE
    draft_iterations = 1000 + crew.size * max(150, crew.size // 2)
    draft_count = min(int(iterations * DRAFT_SHARE / draft_iterations), MOST_DRAFTS)
    drafts: list[Found] = []
    left = 1 - 2 * END_SHARE
    can_draft = draft_count * len(crew.annealers) >= FEWEST_DRAFTS
    is_good_start = from_start and crew.best.rank.cost > (1 - POOR_START_GAIN) * first_cost
    has_habits = crew.annealers[0].model.requests["change_cost"].any()
    if can_draft and not (is_good_start and has_habits):
        drafts = _draft(crew, draft_count, budget.part(DRAFT_SHARE))
        left -= DRAFT_SHARE
    elif not is_good_start:
        share = DRAFT_SHARE if _is_counting(crew) else left
        crew.improve(LONG, budget.part(share))
        left -= share
    route_count = len(np.unique(crew.best.plan["vehicle"]))
    if len(drafts) > 1 and route_count >= FEWEST_ROUTES_TO_GRAFT and not _is_counting(crew):
        share = left - REFINE_SHARE
        _cross(crew, drafts, math.ceil(iterations * share / GRAFT_ITERATIONS), budget.part(share))
        left -= share
    if left > 0:
        crew.improve(STRICT if _is_counting(crew) else REFINE, budget.part(left))
    crew.improve(POLISH, budget.part(END_SHARE))


def _is_counting(crew: Crew) -> bool:
    """While a cluster or a vehicle is at stake, penalties soar and leave no care for the cost."""
    return crew.best.rank.unserved > 0 or crew.annealers[0].model.wants_fewest


def _draft(crew: Crew, count: int, budget: Budget) -> list[Found]:
    """Plans that serve all. Which vehicle goes where is settled by chance, so it takes several."""
    drafts: list[Found] = []
    for index in range(count):
        if crew.run.over():
            break
        for annealer in crew.annealers:
            afresh = index < count / 2
            annealer.begin(DRAFT, annealer.build(crew.best.plan[:0]) if afresh else crew.best.plan)
        drafts += crew.anneal_apart(budget.part(1 / count))
    return [draft for draft in [*drafts, crew.best] if not draft.rank.unserved]


def _cross(crew: Crew, plans: list[Found], count: int, budget: Budget) -> None:
    """Graft routes from one plan into another, ever more often the best, and keep what gains."""
    for index in range(count):
        if crew.run.over():
            return
        plans.sort(key=lambda found: found.rank)
        bases = []
        for annealer in crew.annealers:
            random = annealer.random
            base = int(
                random.random() ** 2 * len(plans) * DRAFTS_GRAFTED_INTO * (1 - index / count)
            )
            donor = (base + random.integers(1, len(plans))) % len(plans)
            size = int(random.integers(1, LARGEST_GRAFT))
            crossed = graft(annealer.model, plans[base].plan, plans[donor].plan, size, random)
            annealer.begin(GRAFT, *crossed)
            bases.append(base)
        for base, found in zip(bases, crew.anneal_apart(budget.part(1 / count)), strict=True):
            if found.rank < plans[base].rank:
                plans[base] = found
