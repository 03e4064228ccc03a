"""The search: ever larger populations in turn, whose champions are then bred together."""

from collections.abc import Sequence
from itertools import permutations

import numpy as np

from gtsp_core.run import Run
from gtsp_core.tour.problem import Problem
from gtsp_core.tour.search.breeding import Population
from gtsp_core.tour.search.descent import FEWEST_CLUSTERS
from gtsp_core.tour.search.evolution import Evolution, best_distinct, merge
from gtsp_core.tour.search.instance import UNREACHED, Instance
from gtsp_core.tour.search.node_choice import choose_all, new_paths
from gtsp_core.tour.search.preparation import lay_out
from gtsp_core.tour.search.working_tour import load, new_tour
from gtsp_core.transforms.twins import merge_tour_twins

FIRST_POPULATION = 8  # A smaller one gives a first tour sooner, and a poorer one.
POPULATION_GROWTH = 2.5  # Faster growth wastes less on small populations, and may overshoot.
LARGEST_POPULATION = 1000  # A larger one finds slightly better tours, for time and memory.
CHAMPIONS = 12  # Tours kept between populations. More are more varied, and slower to breed.
# A population's time grows as its size to this power. Too low a guess leaves the last one
# unfinished, and too high a one leaves it small.
TIME_EXPONENT = 1.3
FINAL_SHARE = 0.04  # Of the time limit, taken from the last population to breed the champions.
# Of the limits, for the quicker search with twins merged. The rest lets them part.
MERGED_SHARE = 0.9
TIME_FILLED = 0.85  # By the last population, as planned. More risks cutting it short.
# With no limit, one so large that gains nothing ends the search. A larger one misses fewer gains,
# and keeps the caller waiting.
CONVINCING_POPULATION = 100


def search(problem: Problem, run: Run, start: Sequence[int] | None = None) -> list[int]:
    """The best closed tour found. It uses a missing arc only if all others tried do too."""
    smaller, twins = merge_tour_twins(problem)
    if twins.followers and len(smaller.clusters) >= FEWEST_CLUSTERS:
        iterations = run.iterations and int(MERGED_SHARE * run.iterations)
        part = run.part(MERGED_SHARE * run.remaining(), iterations=iterations)
        merged = twins.expand(_search(smaller, part, start and twins.shrink(start)))
        start = min(merged, start or merged, key=problem.cost)
        # Where a detour can be cheaper than the direct arc, if only by rounding, twins may part.
        run = run.part(iterations=run.iterations and run.iterations - (iterations or 0))
    return _search(problem, run, start)


def _search(problem: Problem, run: Run, start: Sequence[int] | None) -> list[int]:
    laid_out = lay_out(problem, run) if len(problem.clusters) > 1 else None
    if laid_out is None:
        return list(start or _nearest_neighbour(problem))
    instance, original = laid_out
    best = _Best(problem, run, original, start)
    if len(problem.clusters) < FEWEST_CLUSTERS:
        run.map(lambda _: _try_every_order(instance, best), [None])
        best.announce()
    else:
        _restart(Evolution(instance, run, best.notice), best)
    return best.tour


def _nearest_neighbour(problem: Problem) -> list[int]:
    """A tour for when there is no time to search."""
    cluster_of = {node: nodes for nodes in problem.clusters for node in nodes}
    unvisited = np.zeros(len(problem.costs), bool)
    unvisited[list(cluster_of)] = True
    tour = [problem.clusters[0][0]]
    for _ in problem.clusters[1:]:
        unvisited[list(cluster_of[tour[-1]])] = False
        heads = np.flatnonzero(unvisited)
        tour.append(int(heads[problem.costs[tour[-1]].take(heads).argmin()]))
    return tour


def load_kernels() -> None:
    """Compile the search, or load it from the cache, by running it on a small made-up problem."""
    size = 4 * FEWEST_CLUSTERS
    costs = np.random.default_rng(0).integers(1000, size=(size, size))
    search(Problem(costs, np.arange(size)[:, None]), Run(threads=1, iterations=1))


class _Best:
    """The best tour so far, in the problem's own nodes and costs."""

    def __init__(
        self, problem: Problem, run: Run, original: np.ndarray, start: Sequence[int] | None
    ) -> None:
        self.problem, self.run, self.original = problem, run, original
        self.tour = list(start or ())
        self.cost = problem.cost(start) if start else np.inf
        self.searched_cost = UNREACHED
        self.announce()

    def offer(self, nodes: np.ndarray, searched_cost: int) -> None:
        if searched_cost < self.searched_cost:
            self.searched_cost = searched_cost
            tour = self.original[nodes]
            arcs = self.problem.costs[tour, np.roll(tour, -1)]
            cost = arcs.sum(dtype=np.float64).item()
            if cost < self.cost or not self.tour:
                self.tour = tour.tolist()
                self.cost = int(cost) if self.problem.integral and cost < np.inf else cost

    def notice(self, population: Population) -> None:
        member = population.costs.argmin()
        self.offer(population.nodes[member][population.orders[member]], population.costs[member])
        self.announce()

    def announce(self) -> None:
        if self.cost < np.inf:
            self.run.report(self.cost)


def _try_every_order(instance: Instance, best: _Best) -> None:
    count = len(instance.closest)
    tour, paths = new_tour(count), new_paths(instance)
    for rest in permutations(range(1, count)):
        load(tour, np.array([0, *rest], np.int32), instance.first[:-1])
        total = choose_all(instance, tour, paths)
        best.offer(tour.node[tour.order], total)
        if instance.stop[0]:
            break


def _restart(evolution: Evolution, best: _Best) -> None:
    run = evolution.run
    champions = [_adopt(evolution, best.original, best.tour)] if best.tour else []
    timed = run.time_limit is not None and run.iterations is None
    until = (1 - FINAL_SHARE) * (run.time_limit or 0) if timed else np.inf
    size, fruitless = FIRST_POPULATION, 0
    while True:
        began, before = run.elapsed(), best.searched_cost
        population = evolution.evolve(evolution.found(size), until=until)
        took = run.elapsed() - began
        finalists = merge(*champions, best_distinct(population, CHAMPIONS // 3))
        bred = evolution.evolve(best_distinct(finalists, CHAMPIONS), brood=evolution.count)
        champions = [best_distinct(merge(bred, finalists), CHAMPIONS)]
        fruitless = 0 if best.searched_cost < before else fruitless + 1
        if evolution.over() or best.searched_cost == 0 or _settled(run, size, fruitless, best):
            return
        if run.elapsed() > until:
            until = np.inf
        size = _next_size(size, took, until - run.elapsed())


def _adopt(evolution: Evolution, original: np.ndarray, tour: list[int]) -> Population:
    renumbered = {node: index for index, node in enumerate(original.tolist())}
    nodes = np.array([renumbered[node] for node in tour])
    order = np.searchsorted(evolution.instance.first, nodes, side="right") - 1
    return evolution.adopt(order, np.sort(nodes))


def _settled(run: Run, size: int, fruitless: int, best: _Best) -> bool:
    """Whether more search is unlikely to pay. A caller who gave a limit is willing to wait."""
    if run.time_limit is None and run.iterations is None:
        if best.cost == np.inf:
            return size >= CONVINCING_POPULATION
        return fruitless >= 2 or (fruitless >= 1 and size >= CONVINCING_POPULATION)
    waits_for_target = run.target is not None and run.time_limit is not None
    return not waits_for_target and size >= LARGEST_POPULATION and fruitless >= 3


def _next_size(size: int, took: float, left: float) -> int:
    """Grow, unless the population after that would not fit: then make this one fill the time."""
    fitting = size * (TIME_FILLED * left / max(took, 1e-6)) ** (1 / TIME_EXPONENT)
    wanted = size * POPULATION_GROWTH if fitting > size * POPULATION_GROWTH**2 else fitting
    return int(np.clip(wanted, FIRST_POPULATION, LARGEST_POPULATION))
