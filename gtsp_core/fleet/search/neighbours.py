"""Which clusters are near one another, in cost and in time."""

from functools import partial
from typing import NamedTuple

import numpy as np

from gtsp_core.fleet.checks import NO_ARC
from gtsp_core.fleet.problem import Cluster, FleetProblem
from gtsp_core.fleet.search.state import as_index
from gtsp_core.kernels.compiling import kernel
from gtsp_core.run import Run

NEIGHBOURS = 100  # For each cluster. More lets a ruin spread further, and takes memory.
# Against a drive, as other stops can fill a wait. More keeps neighbours close in time, and less
# keeps them close on the road.
WAIT_WEIGHT = 0.2
# Predecessors, and successors. An insertion is tried beside each: more finds cheaper gaps, slowly.
DIRECTED_NEIGHBOURS = 16
BLOCK_ROWS = 500  # Of a table, for one thread's job. Fewer shares the work more evenly.


class Nearness(NamedTuple):
    """The lists of the same names in the model."""

    neighbours: np.ndarray
    predecessors: np.ndarray
    successors: np.ndarray


def row_blocks(rows: int) -> list[slice]:
    return [slice(first, first + BLOCK_ROWS) for first in range(0, rows, BLOCK_ROWS)]


def order_by_nearness(
    problem: FleetProblem, clusters: list[Cluster], run: Run
) -> tuple[list[int], Nearness]:
    """An order that keeps near clusters together, and each one's neighbours in that order."""
    directed = _distances(problem, clusters, run)
    distances = np.minimum(directed, directed.T)
    np.fill_diagonal(distances, -1)
    count = min(NEIGHBOURS, len(clusters))
    order: list[int] = []
    neighbours = np.empty((len(clusters), count), np.intp)
    taken = np.zeros(len(clusters), np.float32)
    cluster = 0
    for row in neighbours:
        order.append(cluster)
        taken[cluster] = np.inf
        nearest = np.argpartition(distances[cluster], count - 1)[:count]
        row[:] = nearest[np.argsort(distances[cluster, nearest], kind="stable")]
        cluster = int((distances[cluster] + taken).argmin())
    own, others = np.array(order)[:, None], neighbours[:, 1:]
    before, after = (
        np.take_along_axis(others, np.argsort(apart, kind="stable")[:, :DIRECTED_NEIGHBOURS], 1)
        for apart in (directed[others, own], directed[own, others])
    )
    numbers = np.argsort(order).astype(as_index)
    return order, Nearness(numbers[neighbours], numbers[before], numbers[after])


def _distances(problem: FleetProblem, clusters: list[Cluster], run: Run) -> np.ndarray:
    """From each cluster to each other, the least over their nodes and the profiles."""
    nodes = np.array([node for cluster in clusters for node in cluster.nodes])
    owners = np.repeat(np.arange(len(clusters)), [len(cluster.nodes) for cluster in clusters])
    times = np.array(
        [
            (
                cluster.earliest,
                np.inf if cluster.latest is None else cluster.latest,
                cluster.service,
            )
            for cluster in clusters
        ],
        np.float64,
    )
    distances = np.full((len(clusters), len(clusters)), 1e30, np.float32)
    # No two jobs share a cluster, and so none writes to another's rows.
    tails = np.split(
        np.arange(len(nodes)), np.searchsorted(owners, range(0, len(clusters), BLOCK_ROWS)[1:])
    )
    time_costs = {one.profile: one.time_cost / one.cost_share for one in problem.vehicles}
    for name, time_cost in time_costs.items():
        costs, durations = problem.profiles[name].costs, problem.profiles[name].durations
        rate = _cost_per_second(costs, durations)
        lower = partial(
            _lower_distances, costs, durations, nodes, owners, times, rate, time_cost, distances
        )
        run.map(lower, tails)
    return distances


def _cost_per_second(costs: np.ndarray, durations: np.ndarray) -> float:
    step = 1 + len(costs) // 64
    costs, durations = costs[::step, ::step], durations[::step, ::step]
    present = (costs != NO_ARC) & (durations != NO_ARC)
    return float((costs[present].sum() + 1) / (durations[present].sum() + 1))


@kernel
def _lower_distances(
    costs: np.ndarray,
    durations: np.ndarray,
    nodes: np.ndarray,
    owners: np.ndarray,
    times: np.ndarray,
    cost_per_second: float,
    time_cost: float,
    distances: np.ndarray,
    tails: np.ndarray,
) -> None:
    for tail in tails:
        one = owners[tail]
        first_free, last_free = times[one, 0] + times[one, 2], times[one, 1] + times[one, 2]
        for head in range(len(nodes)):
            other, time = owners[head], durations[nodes[tail], nodes[head]]
            wait = max(times[other, 0] - last_free - time, 0.0)
            late = max(first_free + time - times[other, 1], 0.0)
            distance = costs[nodes[tail], nodes[head]] + time_cost * time
            distance += (cost_per_second + time_cost) * (WAIT_WEIGHT * wait + late)
            distances[one, other] = min(distances[one, other], distance)
