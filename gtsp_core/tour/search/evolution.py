"""One population's life, from its founders until it stops improving."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from gtsp_core.run import Run
from gtsp_core.tour.search.breeding import Bench, Population, breed, count_arcs, draw, polish
from gtsp_core.tour.search.crossover import new_assembly
from gtsp_core.tour.search.instance import UNREACHED, Instance
from gtsp_core.tour.search.node_choice import new_paths
from gtsp_core.tour.search.working_tour import new_tour

CHILDREN_PER_PAIR = 20  # More gains more in a generation, and makes it slower.
IDLE_GENERATIONS = 4  # Without a change, before a population ends: late gains against time.


def pick(population: Population, members: Sequence[int] | np.ndarray) -> Population:
    return Population(*(table[members] for table in population))


def merge(*populations: Population) -> Population:
    return Population(*map(np.concatenate, zip(*populations, strict=True)))


def best_distinct(population: Population, count: int) -> Population:
    """The cheapest members, best first. Equal cost stands in for equal tour."""
    return pick(population, np.unique(population.costs, return_index=True)[1][:count])


class Evolution:
    """Each member gets its own random seed, so the number of threads never changes a result."""

    def __init__(self, instance: Instance, run: Run, notice: Callable[[Population], None]) -> None:
        self.instance, self.run, self.notice = instance, run, notice
        self.count = len(instance.closest)
        self.random = np.random.default_rng(run.seed)
        self.generations = 0
        self.benches = [
            Bench(
                new_tour(self.count),
                new_paths(instance),
                new_assembly(self.count),
                np.zeros(1, np.uint64),
            )
            for _ in range(run.threads)
        ]

    def over(self) -> bool:
        limit = self.run.iterations
        return self.run.over() or (limit is not None and self.generations >= limit)

    def found(self, size: int) -> Population:
        """New members: at least one, and fewer than `size` only if the run ends."""
        orders = np.zeros((size, self.count), np.int32)
        population = Population(orders, orders.copy(), np.full(size, UNREACHED))

        def make(bench: Bench, member: int) -> None:
            if member == 0 or not self.run.stop[0]:
                draw(self.instance, bench, population, member)
                polish(self.instance, bench, population, member)

        self._for_each(size, make)
        population = pick(population, np.flatnonzero(population.costs < UNREACHED))
        self.notice(population)
        return population

    def adopt(self, order: np.ndarray, nodes: np.ndarray) -> Population:
        """A population of one given tour, polished."""
        member = Population(np.array([order], np.int32), np.array([nodes], np.int32), np.array([0]))
        self._for_each(1, lambda bench, _: polish(self.instance, bench, member, 0))
        self.notice(member)
        return member

    def evolve(
        self, parents: Population, brood: int = CHILDREN_PER_PAIR, until: float = np.inf
    ) -> Population:
        """Breed until nothing changes, or until so many seconds of the run are gone."""
        size, idle = len(parents.costs), 0
        children = pick(parents, np.arange(size))
        arc_counts = np.zeros((self.count, self.count), np.int16)
        for order in parents.orders:
            count_arcs(order, self.instance.symmetric, arc_counts, 1)
        while idle < IDLE_GENERATIONS and np.ptp(parents.costs) > 0:
            if self.over() or self.run.elapsed() > until:
                break
            ring = self.random.permutation(size).tolist()
            self._for_each(size, partial(self._mate, parents, arc_counts, children, ring, brood))
            changed = np.flatnonzero(children.costs != parents.costs)
            for member in changed:
                count_arcs(parents.orders[member], self.instance.symmetric, arc_counts, -1)
                count_arcs(children.orders[member], self.instance.symmetric, arc_counts, 1)
            parents, children = children, parents
            idle = 0 if len(changed) else idle + 1
            self.generations += 1
            self.notice(parents)
        return parents

    def _mate(
        self,
        parents: Population,
        arc_counts: np.ndarray,
        children: Population,
        ring: list[int],
        brood: int,
        bench: Bench,
        index: int,
    ) -> None:
        mother, father = ring[index], ring[index - 1]
        breed(self.instance, bench, parents, arc_counts, children, mother, father, brood)

    def _for_each(self, size: int, work: Callable[[Bench, int], None]) -> None:
        seeds = self.random.integers(2**63, size=size)
        members = iter(range(size))

        def drain(bench: Bench) -> None:
            for member in members:
                bench.state[0] = seeds[member]
                work(bench, member)

        self.run.map(drain, self.benches[:size])
