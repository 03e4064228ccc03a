"""Seeded small problems of every awkward kind, and their optima by trying every tour."""

import itertools
import math
from functools import cache

import numpy as np

from gtsp_core.tour.problem import Problem


def _plane(rng, size):
    points = rng.uniform(0, 100, (size, 2))
    return np.rint(np.linalg.norm(points[:, None] - points, axis=2))


KINDS = {
    "uniform": lambda rng, size: rng.integers(0, 101, (size, size)),
    "ties and zeros": lambda rng, size: rng.integers(0, 3, (size, size)),
    "negative": lambda rng, size: rng.integers(-50, 51, (size, size)),
    "fractions": lambda rng, size: rng.uniform(-0.2, 1, (size, size)),
    "plane": _plane,
    "large": lambda rng, size: (
        10**12 * rng.integers(0, 3, (size, size)) + rng.integers(0, 9, (size, size))
    ),
}


def small_problem(seed, *, closed=True, most_clusters=6, largest_cluster=3):
    """A problem whose nodes are shuffled. Some lack arcs, any tour, or a cluster for each node."""
    rng = np.random.default_rng(seed)
    count = max(rng.integers(1, most_clusters + 1, 2))
    sizes = rng.integers(1, rng.integers(1, largest_cluster + 1) + 1, count)
    size = sizes.sum() + rng.choice([0, 0, 0, 2])
    costs = list(KINDS.values())[seed % len(KINDS)](rng, size)
    if missing := rng.choice([0, 0, 0.3, 0.65]):
        costs = np.where(rng.random(costs.shape) < missing, np.inf, costs)
    clusters = np.split(rng.permutation(size), np.cumsum(sizes))[:-1]
    return Problem(costs, clusters, closed=closed)


def all_tours(problem):
    """Every tour, one a row, and their costs. A closed tour starts in the first cluster."""
    count = len(problem.clusters)
    orders = np.array(list(itertools.permutations(range(count))))
    if problem.closed:
        orders = orders[orders[:, 0] == 0]
    tours = np.array(list(itertools.product(*problem.clusters)))[:, orders].reshape(-1, count)
    arcs = problem.costs[tours, np.roll(tours, -1, axis=1)].astype(float)
    return tours, (arcs if problem.closed and count > 1 else arcs[:, :-1]).sum(axis=1)


def brute_force(problem):
    """The optimum, or `inf` if there is no tour."""
    return float(all_tours(problem)[1].min())


@cache
def solved_problems(count, *, closed=True):
    """`(seed, problem, optimum)` for the first `count` seeds."""
    problems = [small_problem(seed, closed=closed) for seed in range(count)]
    return [(seed, problem, brute_force(problem)) for seed, problem in enumerate(problems)]


def same_cost(cost, other):
    """Equal but for the rounding of a float sum. Whole costs must match exactly."""
    return math.isclose(cost, other, rel_tol=0, abs_tol=1e-9)
