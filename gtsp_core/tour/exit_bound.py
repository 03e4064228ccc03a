"""The simplest lower bound: a tour pays at least the cheapest way out of each cluster."""

import math

import numpy as np

from gtsp_core.run import Run
from gtsp_core.tour.problem import Problem

# Read even when time is up. More gives a bound to larger problems, and overruns a limit by more.
UNTIMED_CELLS = 2**20


def cheapest_exit_bound(problem: Problem, run: Run) -> float | None:
    """None if the run ends first. It needs next to no time or memory."""
    if len(problem.clusters) == 1:
        return 0
    clustered = np.zeros(len(problem.costs), bool)
    clustered[np.concatenate(problem.clusters)] = True
    exits, cells = [], 0
    for nodes in map(list, problem.clusters):
        if (cells := cells + len(nodes) * len(clustered)) > UNTIMED_CELLS and run.over():
            return None
        clustered[nodes] = False
        exits.append(problem.costs[nodes].min(axis=0)[clustered].min().item())
        clustered[nodes] = True
    if not problem.closed:  # A path never leaves its last cluster.
        exits.remove(max(exits))
    return sum(map(int, exits)) if problem.integral and math.inf not in exits else math.fsum(exits)
