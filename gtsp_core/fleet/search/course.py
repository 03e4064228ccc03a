"""The fleet search from start to end, as a series of epochs."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gtsp_core.fleet.problem import Cluster, FleetProblem, Profile, Vehicle
from gtsp_core.fleet.result import FleetResult
from gtsp_core.fleet.scoring import rank, score_fleet
from gtsp_core.fleet.search.crew import Crew
from gtsp_core.fleet.search.epoch import END_SHARE, run_epoch
from gtsp_core.fleet.search.grafting.population import cross
from gtsp_core.fleet.search.levelling import fix_longest
from gtsp_core.fleet.search.screening import servable_clusters
from gtsp_core.fleet.search.stages import POLISH, REFINE, STRICT, Budget
from gtsp_core.fleet.search.translation import Translation, translate
from gtsp_core.run import Run
from gtsp_core.transforms.twins import merge_fleet_twins

Routes = list[list[int]]

# Up to so many clusters, a search that has stopped improving ends early, and so does its proof.
# More saves waiting, but may miss a late gain.
SMALL_FLEET = 30
NOTABLE_GAIN = 0.002  # With no limit, an epoch that gains less is the last: cost against time.
# A run this long may well be stopped early, so it begins with a short epoch of this share. A
# greater share gives a better plan to stop with, but later, and leaves less time for the rest.
LONG_RUN_SECONDS, EARLY_SHARE = 20, 0.125

# Of the limits, for the quicker search with twins merged. The rest lets them part.
MERGED_SHARE = 0.95
MOST_LEFT_BY_MERGING = 0.95  # Of the clusters. Merging fewer does not pay.
# Of the limits, under "even". More evens the shorter routes better, and the longest less.
LEVELLING_SHARE = 0.3


def search_fleet(
    problem: FleetProblem, run: Run, start: Sequence[Sequence[int]] | None = None
) -> FleetResult:
    """The best plan found within the run's limits. It is never worse than the routes `start`."""
    given = [] if start is None else [score_fleet(problem, start, explain=False)]
    routes = given[0].routes if given else [[] for _ in problem.vehicles]
    if clusters := servable_clusters(problem):
        routes = _search_routes(problem, clusters, run, routes, start is None)
    result = score_fleet(problem, routes)
    # The scorer may place breaks better than the search does, and so rank the start higher.
    # It knows nothing of risk, so where that is priced the costs are not compared.
    terms = None if run.risk is None else -1
    if given and rank(problem, given[0])[:terms] < rank(problem, result)[:terms]:
        result = score_fleet(problem, given[0].routes)
    run.report(result.cost)
    return replace(result, seconds=run.elapsed())


def load_kernels(has_day_rules: bool = False) -> None:
    """Compile the search, or load it from the cache, by running it on a tiny made-up fleet."""
    clusters, vehicles = [Cluster([1]), Cluster([2])], [Vehicle(0, 0, 0, open_end=has_day_rules)]
    problem, run = FleetProblem([Profile(np.ones((3, 3)))], clusters, vehicles), Run(iterations=1)
    search_fleet(problem, run)
    translation = translate(problem, clusters, run)
    crew = Crew(translation, run, translation.to_plan([]))
    cross(crew, [crew.best] * 2, Budget(1))  # So small a fleet is never grafted otherwise.


def _search_routes(
    problem: FleetProblem, clusters: list[Cluster], run: Run, routes: Routes, is_fresh: bool
) -> Routes:
    """Its copy of the arcs is let go on return, before the scorer reads the problem's own."""
    levels = problem.objective == "even" and len(problem.vehicles) > 2
    main = run.part((1 - LEVELLING_SHARE) * run.remaining()) if levels else run
    drafted = _search_merged(problem, clusters, main) if is_fresh else None
    translation = translate(problem, clusters, run)
    crew = Crew(translation, main, translation.to_plan(drafted or routes))
    if drafted:
        _part_twins(crew, main)
    else:
        _search(crew, main, from_start=any(routes) and crew.size > SMALL_FLEET)
    if levels:
        crew = _level(crew, translation, run)
    return translation.to_routes(crew.best.plan)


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
            run_epoch(crew, Budget(iterations, run.remaining() / 2))
        else:
            crew.improve(REFINE, Budget(iterations, run.remaining()))
    return crew


def _search(crew: Crew, run: Run, from_start: bool = False) -> None:
    if run.iterations is None:
        _repeat_epochs(crew, run, from_start)
    else:
        run_epoch(crew, Budget(run.iterations), from_start)


def _search_merged(problem: FleetProblem, clusters: list[Cluster], run: Run) -> Routes | None:
    """Routes that keep twins together. None if there are few, or if that leaves work undone."""
    merged, twins = merge_fleet_twins(problem, clusters)
    if not SMALL_FLEET < len(merged) <= MOST_LEFT_BY_MERGING * len(clusters):
        return None
    part = run.part(MERGED_SHARE * run.remaining())
    translation = translate(problem, merged, run, twins.followers)
    crew = Crew(translation, part, translation.to_plan([]))
    if crew.best.rank.unserved:
        crew.improve(STRICT, Budget(10 * crew.size, END_SHARE * part.remaining()), legs=1)
    if crew.best.rank.unserved or crew.best.rank.idle:
        return None
    _search(crew, part)
    return [twins.expand(route) for route in translation.to_routes(crew.best.plan)]


def _part_twins(crew: Crew, run: Run) -> None:
    """Twins in different vehicles may fill them better, or even out their routes."""
    most = 300 * crew.size if run.iterations is None else (1 - MERGED_SHARE) * run.iterations
    crew.improve(POLISH, Budget(most, run.remaining()), legs=1)


def _repeat_epochs(crew: Crew, run: Run, from_start: bool) -> None:
    """Until time is up or, if there is no limit or the problem is small, until they stop paying."""
    is_small, is_timed = crew.size <= SMALL_FLEET, run.time_limit is not None
    iterations = 2000 + (200 * crew.size**2 if is_timed or is_small else 300 * crew.size)
    patience = 3 if is_small else math.inf if is_timed else 1
    if is_timed and run.remaining() >= LONG_RUN_SECONDS and not (is_small or from_start):
        run_epoch(crew, Budget(iterations, EARLY_SHARE * run.remaining()))
    failures = 0
    while failures < patience and not run.over():
        before = crew.best.rank
        crew.clock = run.elapsed()
        run_epoch(crew, Budget(iterations, run.remaining()), from_start)
        if not is_small:
            before = before._replace(cost=before.cost * (1 - NOTABLE_GAIN))
        failures = 0 if crew.best.rank < before else failures + 1
        if not (is_timed or is_small):
            iterations *= 2
