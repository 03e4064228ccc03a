"""An open path as a closed tour, through one more cluster that is free to reach and leave."""

from collections.abc import Sequence

import numpy as np

from gtsp_core.tour.problem import Problem


def close(problem: Problem) -> Problem:
    """The closed problem with the same optimum. Its last node and cluster are the new ones."""
    return Problem(np.pad(problem.costs, (0, 1)), [*problem.clusters, [len(problem.costs)]])


def reopen(problem: Problem, tour: Sequence[int]) -> list[int]:
    """The path of `problem` that a tour of `close(problem)` stands for."""
    cut = tour.index(len(problem.costs))
    return [*tour[cut + 1 :], *tour[:cut]]
