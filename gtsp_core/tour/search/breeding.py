"""Making the members of a population, and their children."""

from typing import NamedTuple

import numpy as np

from gtsp_core.kernels.chance import below, shuffle
from gtsp_core.kernels.compiling import inlined, kernel
from gtsp_core.tour.search.crossover import Assembly, assemble, find_cycles, pair_ports
from gtsp_core.tour.search.descent import descend
from gtsp_core.tour.search.instance import UNREACHED, Instance, closest
from gtsp_core.tour.search.node_choice import Paths, choose_all
from gtsp_core.tour.search.working_tour import Tour, at, beside, copy, load, put, wake


class Population(NamedTuple):
    orders: np.ndarray
    nodes: np.ndarray
    costs: np.ndarray


class Bench(NamedTuple):
    """One thread's working memory."""

    tour: Tour
    paths: Paths
    assembly: Assembly
    state: np.ndarray


@inlined
def _store(tour: Tour, total: int, population: Population, member: int) -> None:
    copy(tour.order, population.orders[member])
    copy(tour.node, population.nodes[member])
    population.costs[member] = total


@kernel
def draw(instance: Instance, bench: Bench, population: Population, member: int) -> None:
    """Give a member a randomised nearest-neighbour order. Polishing chooses its nodes."""
    tour = bench.tour
    count = len(tour.order)
    for cluster in range(count):
        put(tour, cluster, cluster)
    shuffle(bench.state, tour.order, count)
    for place in range(count):
        tour.place[tour.order[place]] = place
        tour.node[place] = instance.first[place]
    for place in range(1, count):
        chosen = _near_unvisited(instance, tour, place, bench.state)
        put(tour, tour.place[chosen], at(tour, place))
        put(tour, place, chosen)
    _store(tour, UNREACHED, population, member)


@inlined
def _near_unvisited(instance: Instance, tour: Tour, place: int, state: np.ndarray) -> int:
    last = at(tour, place - 1)
    for near in instance.near_after[last]:
        if tour.place[near] >= place and below(state, 3):
            return near
    best, chosen = UNREACHED, 0
    for later in range(place, len(tour.order)):
        if closest(instance, last, at(tour, later)) < best:
            best, chosen = closest(instance, last, at(tour, later)), at(tour, later)
    return chosen


@kernel
def polish(instance: Instance, bench: Bench, population: Population, member: int) -> None:
    """Improve a member to a local optimum."""
    tour = bench.tour
    load(tour, population.orders[member], population.nodes[member])
    total = choose_all(instance, tour, bench.paths)
    for cluster in tour.order:
        wake(tour, cluster)
    _store(tour, total - descend(instance, tour, bench.paths), population, member)


@kernel
def breed(
    instance: Instance,
    bench: Bench,
    parents: Population,
    arc_counts: np.ndarray,
    children: Population,
    mother: int,
    father: int,
    brood: int,
) -> None:
    """Put in the mother's place among the children the best of her brood, or herself.

    The best child gains most for the variety that it costs the population.
    """
    tour, assembly = bench.tour, bench.assembly
    load(tour, parents.orders[mother], parents.nodes[mother])
    _store(tour, parents.costs[mother], children, mother)
    pair_ports(parents.orders[mother], assembly.mother)
    pair_ports(parents.orders[father], assembly.father)
    cycles = find_cycles(assembly, len(tour.order), instance.symmetric, bench.state)
    shuffle(bench.state, assembly.cycle_order, cycles)
    best_merit = 0.0
    for cycle in assembly.cycle_order[: min(cycles, brood)]:
        if instance.stop[0]:
            break
        copy(parents.nodes[mother], tour.node)
        added = assemble(instance, tour, assembly, cycle)
        gain = descend(instance, tour, bench.paths) - added
        if gain <= 0:
            continue
        merit = gain / max(_variety_lost(instance, tour, assembly, arc_counts), 1e-9)
        if merit > best_merit:
            best_merit = merit
            _store(tour, parents.costs[mother] - gain, children, mother)


@kernel
def _variety_lost(
    instance: Instance, tour: Tour, assembly: Assembly, arc_counts: np.ndarray
) -> float:
    """How much the entropy of the population's arcs falls if this child replaces its mother."""
    lost = 0.0
    for cluster in range(len(tour.order)):
        before, after = beside(tour, cluster, -1), beside(tour, cluster, 1)
        was_before = assembly.mother[2 * cluster] >> 1
        was_after = assembly.mother[2 * cluster + 1] >> 1
        if after != was_after and not (instance.symmetric and after == was_before):
            lost += _crowding(arc_counts[cluster, after] + 1)
        if was_after != after and not (instance.symmetric and was_after == before):
            lost -= _crowding(arc_counts[cluster, was_after])
    return lost


@inlined
def _crowding(count: int) -> float:
    return count * np.log(count) - (count - 1) * np.log(count - 1) if count > 1 else 0.0


@kernel
def count_arcs(order: np.ndarray, symmetric: bool, arc_counts: np.ndarray, change: int) -> None:
    tail = order[-1]
    for head in order:
        arc_counts[tail, head] += change
        if symmetric:
            arc_counts[head, tail] += change
        tail = head
