"""A problem as the kernels read it: whole costs laid out by cluster, and neighbour lists."""

from typing import Any, NamedTuple

import numpy as np

from gtsp_core.kernels.compiling import inlined

UNREACHED = 2**62

# Widens a number in a kernel. Typed loosely, as kernels call all their integers `int`.
int64: Any = np.int64


class Instance(NamedTuple):
    """Cluster c has the nodes first[c] to first[c + 1] - 1."""

    costs: np.ndarray
    first: np.ndarray
    closest: np.ndarray  # The cheapest arc from each cluster to each other.
    near_after: np.ndarray  # For each cluster, those cheapest to go to, best first.
    near_before: np.ndarray
    symmetric: bool
    stop: np.ndarray  # The run's flag.


@inlined
def cost(instance: Instance, tail: int, head: int) -> int:
    # Unsigned indexes spare the test for negative ones.
    return int64(instance.costs[np.uint32(tail), np.uint32(head)])


@inlined
def closest(instance: Instance, tail: int, head: int) -> int:
    return int64(instance.closest[np.uint32(tail), np.uint32(head)])


@inlined
def nodes_of(instance: Instance, cluster: int) -> range:
    return range(instance.first[np.uint32(cluster)], instance.first[np.uint32(cluster + 1)])
