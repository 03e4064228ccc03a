"""A fleet as one tour that every plan maps to: the nodeset MTSP of Noon and Bean (1991), relaxed.

Identical vehicles share one layer of copies of the nodes, and pool their capacity and their hours
in quotas, which the LP dualizes. Time windows only remove arcs and add the waiting they force.
A minimum of paid time and overtime are left out, since they only add to the cost.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Literal

import numpy as np

from gtsp_core.exact.branch_and_cut import Quota, can_start
from gtsp_core.fleet.checks import NO_ARC
from gtsp_core.fleet.problem import Cluster, FleetProblem, Vehicle
from gtsp_core.run import Run
from gtsp_core.tour.problem import Problem

MOST_QUOTAS = 3  # Hours, load and the number of vehicles.
# Beyond this all vehicles share one layer, at the least of their costs. That gives a weaker bound
# from a far smaller LP.
MOST_LAYERED_NODES = 800

Measure = Literal["cost", "duration", "vehicles"]


class FleetRelaxation:
    """For the plans that serve all of `clusters` and use every required vehicle.

    Vehicles take turns. Each has a cluster of two nodes: it sets out, or it stays idle. Among
    identical vehicles the idle ones come last. The copies of the fleet's nodes follow.
    """

    def __init__(self, fleet: FleetProblem, clusters: Sequence[Cluster]) -> None:
        self.fleet, self.clusters = fleet, clusters
        alike = defaultdict(list)
        for index, vehicle in enumerate(fleet.vehicles):
            terms = tuple((each.allows(index), each.surcharge(index)) for each in clusters)
            alike[vehicle, terms].append(index)
        self.kinds = list(alike.values())
        self.turns = [index for kind in self.kinds for index in kind]
        nodes = sum(len(cluster.nodes) for cluster in clusters)
        is_layered = nodes * len(self.kinds) <= MOST_LAYERED_NODES
        self.layers = [[kind] for kind in self.kinds] if is_layered else [self.kinds]
        self.depots = 2 * len(self.turns)
        copies = [
            (layer, index, node)
            for layer, kinds in enumerate(self.layers)
            for index, cluster in enumerate(clusters)
            if any(cluster.allows(kind[0]) for kind in kinds)
            for node in cluster.nodes
        ]
        self.layer_of, self.cluster_of, self.node_of = np.array(copies).T
        self.size = self.depots + len(copies)

    def routes(self, tour: Sequence[int]) -> list[list[int]]:
        """A node list per vehicle. They may break the limits that were relaxed."""
        first = int(np.argmin(tour))
        routes: list[list[int]] = [[] for _ in self.turns]
        for node in [*tour[first:], *tour[:first]]:
            if node < self.depots:
                route = routes[self.turns[node // 2]]
            else:
                route.append(int(self.node_of[node - self.depots]))
        return routes

    def build(
        self, measure: Measure, longest: float, most_vehicles: int | None, run: Run
    ) -> tuple[Problem, list[Quota]] | None:
        """A plan within these limits has a tour that meets the quotas, for no more `measure`.

        None if the run leaves no time or memory to solve it.
        """
        if not can_start(self.size, run, MOST_QUOTAS):
            return None
        costs, times = np.full((2, self.size, self.size), np.inf)
        group_of = np.zeros(self.size, np.int64)
        for layer, kinds in enumerate(self.layers):
            copies = np.flatnonzero(self.layer_of == layer)
            group_of[self.depots + copies] = layer
            for kind in kinds:
                outs = 2 * np.array([self.turns.index(index) for index in kind])
                group_of[outs] = layer
                self._lay_arcs(kind[0], copies, outs, measure, costs, times)
                if not can_start(self.size, run, MOST_QUOTAS):
                    return None
        vehicles = [self.fleet.vehicles[index] for index in self.turns]
        clusters = [
            [2 * turn, 2 * turn + 1][: 2 - each.required] for turn, each in enumerate(vehicles)
        ]
        for index in range(len(self.clusters)):
            clusters.append((self.depots + np.flatnonzero(self.cluster_of == index)).tolist())

        loads = np.zeros((self.size, 1))
        loads[self.depots :, 0] = self._figures("load")
        capacities = [_or_infinite(vehicle.capacity) for vehicle in vehicles]
        days = [min(longest, _longest_day(vehicle)) for vehicle in vehicles]
        quotas = self._pooled(times, days, group_of)
        if min(capacities) < sum(cluster.load for cluster in self.clusters):
            quotas += self._pooled(np.tile(loads, self.size), capacities, group_of)
        if most_vehicles is not None:
            setting_out = np.zeros_like(costs)
            setting_out[: self.depots : 2] = 1
            quotas.append(Quota(setting_out, 0 * group_of, np.array([float(most_vehicles)])))
        return Problem(costs, clusters), quotas

    def _figures(self, name: str) -> np.ndarray:
        """That figure of each copy's cluster."""
        values = [_or_infinite(getattr(cluster, name)) for cluster in self.clusters]
        return np.array(values, float)[self.cluster_of]

    def _lay_arcs(
        self,
        index: int,
        copies: np.ndarray,
        outs: np.ndarray,
        measure: Measure,
        costs: np.ndarray,
        times: np.ndarray,
    ) -> None:
        """Lower the arcs to those of one kind of vehicle, which sets out from the nodes `outs`."""
        allowed = np.array([cluster.allows(index) for cluster in self.clusters])
        copies = copies[allowed[self.cluster_of[copies]]]
        nexts = np.append(outs + 2, outs + 3) % self.depots
        inner = self.depots + copies
        for matrix, block in zip((costs, times), self._drives(index, copies, measure), strict=True):
            cells = np.ix_(inner, inner)
            matrix[cells] = np.minimum(matrix[cells], block[:-1, :-1])
            matrix[np.ix_(outs, inner)] = block[-1, :-1]
            matrix[np.ix_(inner, nexts)] = block[:-1, -1:]
            matrix[outs + 1, (outs + 3) % self.depots] = 0
            matrix[outs[-1] + 1, (outs[-1] + 2) % self.depots] = 0

    def _drives(
        self, index: int, copies: np.ndarray, measure: Measure
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each arc's measure, and its least time from one start of service to the next.

        The last row is the vehicle's start, and the last column its end.
        """
        vehicle = self.fleet.vehicles[index]
        profile, nodes = self.fleet.profiles[vehicle.profile], self.node_of[copies]
        arcs = np.ix_(np.append(nodes, vehicle.start), np.append(nodes, vehicle.end))
        costs, times = profile.costs[arcs].astype(float), profile.durations[arcs].astype(float)
        missing = (costs == NO_ARC) | (times == NO_ARC)
        opens = np.maximum(self._figures("earliest")[copies], vehicle.earliest)
        opens = np.append(opens, vehicle.earliest)
        closes = np.append(self._figures("latest")[copies], _or_infinite(vehicle.latest))
        times += np.append(self._figures("service")[copies], 0)[:, None]
        missing |= opens[:, None] + times > closes
        times = np.maximum(times, opens - closes[:, None])
        if measure == "cost":
            costs += vehicle.time_cost * times
            costs[-1] += vehicle.fixed_cost + vehicle.time_cost * vehicle.sign_on_time
            surcharges = np.array([cluster.surcharge(index) for cluster in self.clusters])
            costs[:-1] += surcharges[self.cluster_of[copies], None]
        elif measure == "duration":
            costs = times.copy()
        else:
            costs[:-1], costs[-1] = 0, 1
        costs[missing] = times[missing] = np.inf
        return costs, times

    def _pooled(self, usage: np.ndarray, allowed: list[float], group_of: np.ndarray) -> list[Quota]:
        """Each vehicle that sets out adds what it is `allowed` to its layer's quota."""
        groups, allowances = group_of[: self.depots : 2], np.array(allowed, float)
        is_free = np.isin(group_of, groups[allowances == np.inf])
        if is_free[: self.depots : 2].all():
            return []
        usage[: self.depots : 2] -= np.where(allowances < np.inf, allowances, 0)[:, None]
        usage[is_free] = usage[usage == np.inf] = 0
        return [Quota(usage, group_of, np.zeros(len(self.layers)))]


def _or_infinite(limit: int | None) -> float:
    return math.inf if limit is None else limit


def _longest_day(vehicle: Vehicle) -> float:
    return min(_or_infinite(vehicle.max_duration), _or_infinite(vehicle.latest) - vehicle.earliest)
