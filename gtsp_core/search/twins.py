"""Clusters that stand on one spot. The search visits one of them, and the rest follow for free."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from gtsp_core.problem import Problem

SAMPLE = 32  # Columns that are compared first, to find the likely twins.


class Twins:
    """`problem` keeps one cluster of each group of twins. Its tours cost what the full ones do."""

    def __init__(self, full: Problem) -> None:
        self.followers: dict[int, list[int]] = defaultdict(list)
        used = np.array([node for nodes in full.clusters for node in nodes])
        marks = [row.tobytes() for row in full.costs[:, used[:: len(used) // SAMPLE + 1]]]
        leaders: dict[bytes, list[int]] = {}
        kept = []
        for cluster in full.clusters:
            nodes = sorted(cluster, key=marks.__getitem__)
            leader = leaders.setdefault(b"".join(marks[node] for node in nodes), nodes)
            if leader is not nodes and _is_free_copy(full.costs, leader, nodes, used):
                for first, twin in zip(leader, nodes, strict=True):
                    self.followers[first].append(twin)
            else:
                kept.append(cluster)
        self.problem = Problem(full.costs, kept) if self.followers else full

    def expand(self, tour: Sequence[int]) -> list[int]:
        return [node for leader in tour for node in (leader, *self.followers.get(leader, ()))]

    def shrink(self, tour: Sequence[int]) -> list[int]:
        twins = {twin for group in self.followers.values() for twin in group}
        return [node for node in tour if node not in twins]


def _is_free_copy(costs: np.ndarray, leader: list[int], twin: list[int], used: np.ndarray) -> bool:
    return not costs[leader, twin].any() and all(
        np.array_equal(matrix[leader][:, used], matrix[twin][:, used])
        for matrix in (costs, costs.T)
    )
