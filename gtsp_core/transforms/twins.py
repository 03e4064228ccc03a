"""Clusters that stand on one spot. A search visits one of them, and the rest follow for free."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from gtsp_core.fleet.checks import LARGEST
from gtsp_core.fleet.problem import Cluster, FleetProblem
from gtsp_core.tour.problem import Problem

# Compared first, to find the likely twins. More are slower to read, and mistake fewer clusters for
# one another.
SAMPLED_COLUMNS = 32


class Twins:
    """`groups` has the indexes of the clusters on each spot, the leader first.

    Only clusters of equal `kinds` are twins. `used` lists the nodes that a tour may visit.
    """

    def __init__(
        self,
        matrices: Sequence[np.ndarray],
        clusters: Sequence[Sequence[int]],
        kinds: Sequence[Hashable],
        used: np.ndarray,
    ) -> None:
        self.groups: list[list[int]] = []
        self.followers: dict[int, list[int]] = defaultdict(list)
        marks = [row.tobytes() for row in matrices[0][:, used[:: len(used) // SAMPLED_COLUMNS + 1]]]
        leaders: dict[Hashable, tuple[list[int], list[int]]] = {}
        for index, (cluster, kind) in enumerate(zip(clusters, kinds, strict=True)):
            nodes = sorted(cluster, key=marks.__getitem__)
            key = kind, b"".join(marks[node] for node in nodes)
            leader, group = leaders.setdefault(key, (nodes, [index]))
            if leader is nodes:
                self.groups.append(group)
            elif all(_is_free_copy(matrix, leader, nodes, used) for matrix in matrices):
                group.append(index)
                for first, twin in zip(leader, nodes, strict=True):
                    self.followers[first].append(twin)
            else:
                self.groups.append([index])

    def expand(self, tour: Sequence[int]) -> list[int]:
        return [node for leader in tour for node in (leader, *self.followers.get(leader, ()))]

    def shrink(self, tour: Sequence[int]) -> list[int]:
        twins = {twin for group in self.followers.values() for twin in group}
        return [node for node in tour if node not in twins]


def merge_tour_twins(problem: Problem) -> tuple[Problem, Twins]:
    """The problem with one cluster on each spot. Its tours cost what the expanded ones do."""
    clusters = problem.clusters
    used = np.array([node for nodes in clusters for node in nodes])
    twins = Twins([problem.costs], clusters, [None] * len(clusters), used)
    if not twins.followers:
        return problem, twins
    return Problem(problem.costs, [clusters[group[0]] for group in twins.groups]), twins


def merge_fleet_twins(fleet: FleetProblem, clusters: list[Cluster]) -> tuple[list[Cluster], Twins]:
    """One cluster for each spot and window. Expanding its routes keeps their cost and all rules."""
    profiles = fleet.profiles.values()
    given = (each for profile in profiles for each in vars(profile).values() if each is not None)
    matrices = {id(each): each for each in given}
    kinds = [
        (each.earliest, each.latest, each.vehicles, each.priority, each.due, each.usual_vehicle)
        for each in clusters
    ]
    nodes = [cluster.nodes for cluster in clusters]
    twins = Twins(list(matrices.values()), nodes, kinds, np.arange(fleet.node_count))
    merged = [_joined([clusters[index] for index in group]) for group in twins.groups]
    if None in merged:
        twins.followers.clear()
        return clusters, twins
    return [cluster for cluster in merged if cluster], twins


def _joined(group: list[Cluster]) -> Cluster | None:
    """None if they cannot all be served in a row."""
    leader = group[0]
    if len(group) == 1:
        return leader
    service, load = sum(each.service for each in group), sum(each.load for each in group)
    latest = None if leader.latest is None else leader.latest - service + group[-1].service
    change_cost = sum(each.change_cost for each in group)
    if max(service, load, change_cost) > LARGEST or (
        latest is not None and latest < leader.earliest
    ):
        return None
    return replace(leader, service=service, load=load, latest=latest, change_cost=change_cost)


def _is_free_copy(costs: np.ndarray, leader: list[int], twin: list[int], used: np.ndarray) -> bool:
    return not costs[leader, twin].any() and all(
        np.array_equal(matrix[leader][:, used], matrix[twin][:, used])
        for matrix in (costs, costs.T)
    )
