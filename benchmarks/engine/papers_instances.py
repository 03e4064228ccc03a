"""Random instances by the papers' recipes. Their seeds are not published, so these are others."""

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, floyd_warshall
from scipy.spatial.distance import cdist

from gtsp_core import Problem

Random = np.random.Generator


def uniform(rng: Random, size: int, highest: int = 100) -> np.ndarray:
    return np.rint(rng.uniform(0, highest, (size, size)))


def two_planes(rng: Random, size: int) -> np.ndarray:
    """The papers' "Euclidean" costs: each direction of an arc is measured in a plane of its own."""
    upward, downward = (cdist(points, points) for points in rng.uniform(0, 100, (2, size, 2)))
    return np.rint(np.triu(upward) + np.tril(downward))


def compressed(costs: np.ndarray) -> np.ndarray:
    """Shortest path costs, which obey the triangle inequality."""
    return floyd_warshall(csgraph_from_dense(costs, null_value=np.inf))


def clustered(rng: Random, costs: np.ndarray, count: int, *, closed: bool = True) -> Problem:
    """Deal the nodes at random into clusters that are as even as can be."""
    return Problem(costs, np.array_split(rng.permutation(len(costs)), count), closed=closed)


def laporte_euclidean(rng: Random, size: int, count: int) -> Problem:
    return clustered(rng, compressed(two_planes(rng, size)), count)


def laporte_non_euclidean(rng: Random, size: int, count: int) -> Problem:
    return clustered(rng, uniform(rng, size), count)


def laporte_compressed(rng: Random, size: int, count: int) -> Problem:
    return clustered(rng, compressed(uniform(rng, size)), count)


def noon_bean_euclidean(rng: Random, count: int, each: int) -> Problem:
    return clustered(rng, two_planes(rng, count * each), count)


def noon_bean_non_euclidean(rng: Random, count: int, each: int) -> Problem:
    return clustered(rng, uniform(rng, count * each), count)


def noon_bean_uneven(rng: Random, size: int, count: int) -> Problem:
    return clustered(rng, two_planes(rng, size), count)


def dimitrijevic(rng: Random, count: int, each: int) -> Problem:
    return clustered(rng, uniform(rng, count * each, 1000), count, closed=False)
