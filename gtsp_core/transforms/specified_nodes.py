"""The TSP with specified nodes as clusters to visit at least once (Laporte et al. 1987)."""

import math
import operator
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gtsp_core.tour.problem import Problem


@dataclass(frozen=True)
class SpecifiedForm:
    """Each specified node is a cluster, and all optional nodes join that of `anchor`.

    Leaving the anchor earns `discount`, which is so large that every tour with the anchor beats
    every tour without. No tour's true cost exceeds `ceiling` in size.
    """

    problem: Problem
    costs: np.ndarray
    anchor: int
    discount: float
    ceiling: float

    def arcs(self, tour: Sequence[int]) -> list[float]:
        """The true costs of a tour's arcs."""
        return self.costs[tour, np.roll(tour, -1)].tolist() if len(tour) > 1 else []

    def tour(self, found: Sequence[int] | None) -> list[int] | None:
        """The answer that a tour of `problem` gives, if any."""
        tour = list(found) if found is not None and self.anchor in found else None
        if len(self.problem.clusters) == 1 and (tour is None or math.fsum(self.arcs(tour)) >= 0):
            return [self.anchor]
        return tour

    def cost(self, discounted: float | None) -> float | None:
        """The true cost of a tour of `problem`, or None if it is too dear to have the anchor."""
        if discounted is None or discounted >= -self.ceiling:
            return None
        return discounted + self.discount

    def bound(self, discounted: float | None) -> float | None:
        """The true bound that a bound on `problem` gives."""
        if discounted is None:
            return None
        # A lone specified node is a tour with no arc to earn the discount on.
        return min(discounted + self.discount, 0 if len(self.problem.clusters) == 1 else math.inf)


def to_clusters(costs: ArrayLike, specified: Iterable[int]) -> SpecifiedForm:
    """The form whose best tour, visiting each cluster at least once, has all specified nodes."""
    required = list(map(operator.index, specified))
    if not required:
        raise ValueError("There must be at least one specified node")
    size = len(Problem(costs, [[node] for node in required]).costs)
    true_costs = Problem(costs, [[node] for node in range(size)]).costs
    discounted = true_costs.astype(np.float64)
    np.fill_diagonal(discounted, np.inf)
    ceiling = float(np.abs(discounted).max(axis=1, initial=0, where=discounted < np.inf).sum())
    discount = 3 * ceiling or 1.0
    anchor, *others = required
    discounted[anchor] -= discount
    optional = sorted(set(range(size)) - set(required))
    problem = Problem(discounted, [[anchor, *optional], *([node] for node in others)])
    return SpecifiedForm(problem, true_costs, anchor, discount, ceiling)
