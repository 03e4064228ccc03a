"""The generalized TSP, its result, and the plain scorer that checks each result."""

import math
import operator
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

# Past this a tour's cost is no longer exact as a float, which bounds and JSON readers rely on.
LARGEST_TOUR_COST = 2**53


class NoTourError(Exception):
    """No tour was found. `proven` says that none exists."""

    def __init__(self, proven: bool) -> None:
        super().__init__(proven)
        self.proven = proven

    def __str__(self) -> str:
        if self.proven:
            return "No tour exists: the missing arcs leave no way through all clusters"
        return "No tour was found within the limits: every order tried needs a missing arc"


class Problem:
    """Find the cheapest tour through exactly one node of each cluster.

    `costs[a][b]` is the cost of going from node a to node b, or `inf` where there is no arc.
    Nodes count from 0, and one that is in no cluster is unused. With `closed=False` the tour is
    a path: it starts and ends anywhere, and does not return. The matrix is not copied.
    """

    __slots__ = ("_closed", "_clusters", "_costs", "_integral")

    def __init__(
        self, costs: ArrayLike, clusters: Iterable[Iterable[int]], *, closed: bool = True
    ) -> None:
        self._costs = _checked_costs(costs)
        self._clusters = _checked_clusters(clusters, len(self._costs))
        self._closed = bool(closed)
        # An open path is solved as a tour through one more cluster.
        limit = LARGEST_TOUR_COST // (len(self._clusters) + (not closed))
        self._integral = _check_values(self._costs, self._clusters, limit)

    @property
    def costs(self) -> np.ndarray:
        return self._costs

    @property
    def clusters(self) -> tuple[tuple[int, ...], ...]:
        return self._clusters

    @property
    def closed(self) -> bool:
        return self._closed

    @property
    def integral(self) -> bool:
        """Whether every arc between clusters costs a whole number."""
        return self._integral

    def __repr__(self) -> str:
        return f"<Problem of {len(self.clusters)} clusters and {len(self.costs)} nodes>"

    def cost(self, tour: Sequence[int]) -> float:
        """The tour's cost: `inf` if it needs a missing arc, and 0 for a single cluster.

        Raises ValueError unless the tour has exactly one node of each cluster.
        """
        cluster_of = {node: index for index, nodes in enumerate(self.clusters) for node in nodes}
        visits = [0] * len(self.clusters)
        for node in tour:
            if node not in cluster_of:
                raise ValueError(f"The tour has node {node}, which is in no cluster")
            visits[cluster_of[node]] += 1
        for index, count in enumerate(visits):
            if count != 1:
                raise ValueError(f"The tour visits cluster {index} {count} times, not once")
        first = 0 if self.closed and len(tour) > 1 else 1
        arcs = [self.costs[tour[at - 1], tour[at]].item() for at in range(first, len(tour))]
        if math.inf in arcs:
            return math.inf
        return sum(map(int, arcs)) if self.integral else math.fsum(arcs)


@dataclass(frozen=True)
class Result:
    """A tour and its cost. No tour costs less than `lower_bound`, which is None if unknown."""

    tour: list[int]
    cost: float
    lower_bound: float | None
    optimal: bool
    seconds: float

    @property
    def gap(self) -> float | None:
        """The most by which the cost can exceed the optimum, as a share of the optimum."""
        return share_above(self.cost, self.lower_bound)


def share_above(value: float, bound: float | None) -> float | None:
    if bound is not None and value <= bound:
        return 0.0
    return (value - bound) / bound if bound is not None and bound > 0 else None


def _checked_costs(costs: ArrayLike) -> np.ndarray:
    try:
        matrix = np.asarray(costs)
    except ValueError:
        raise ValueError("The costs must be a square matrix, but its rows differ") from None
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"The costs must be a square matrix, not of shape {matrix.shape}")
    if matrix.dtype.kind not in "iuf":
        raise ValueError("The costs must be numbers that fit in 64 bits; use inf for no arc")
    matrix = matrix.view()
    matrix.flags.writeable = False
    return matrix


def _checked_clusters(clusters: Iterable[Iterable[int]], size: int) -> tuple[tuple[int, ...], ...]:
    try:
        checked = tuple(tuple(map(operator.index, nodes)) for nodes in clusters)
    except TypeError:
        raise ValueError("The clusters must be lists of whole node numbers") from None
    if not checked:
        raise ValueError("There must be at least one cluster")
    cluster_of: dict[int, int] = {}
    for index, nodes in enumerate(checked):
        if not nodes:
            raise ValueError(f"Cluster {index} is empty")
        for node in nodes:
            if not 0 <= node < size:
                raise ValueError(f"Cluster {index} has node {node}; nodes are 0 to {size - 1}")
            if node in cluster_of:
                raise ValueError(f"Node {node} is in cluster {cluster_of[node]} and in {index}")
            cluster_of[node] = index
    return checked


def _check_values(costs: np.ndarray, clusters: tuple[tuple[int, ...], ...], limit: int) -> bool:
    """Check the arcs between clusters, the only ones a tour uses. Return whether all are whole."""
    if costs.dtype.kind != "f" and -limit < costs.min().item() and costs.max().item() < limit:
        return True
    clustered = np.zeros(len(costs), bool)
    clustered[[node for nodes in clusters for node in nodes]] = True
    integral = True
    for nodes in map(list, clusters):
        rows = costs[nodes].astype(np.float64)
        rows[:, nodes] = rows[:, ~clustered] = rows[rows == np.inf] = 0
        for row, head in np.argwhere(~(np.abs(rows) < limit))[:1]:
            value = costs[nodes[row], head]
            arc = f"The cost from node {nodes[row]} to node {head} is {value}"
            if np.isfinite(value):
                raise ValueError(f"{arc}; with {len(clusters)} clusters it must be under {limit}")
            raise ValueError(f"{arc}; it must be a number, or inf for a missing arc")
        integral = integral and bool((rows == np.rint(rows)).all())
    return integral
