"""Setting aside the clusters that no plan can serve, so that no effort is spent on them."""

from collections.abc import Callable
from functools import cache

import numpy as np

from gtsp_core.fleet.checks import NO_ARC
from gtsp_core.fleet.problem import Cluster, FleetProblem, Vehicle
from gtsp_core.fleet.search.state import UNLIMITED, limit
from gtsp_core.fleet.search.translation import allowed_vehicles

# For a vehicle, the time from its start to each node, and from each node to its end.
Trips = Callable[[Vehicle], tuple[np.ndarray, np.ndarray]]


def servable_clusters(problem: FleetProblem) -> list[Cluster]:
    """All clusters but those proven impossible."""

    def direct(vehicle: Vehicle) -> tuple[np.ndarray, np.ndarray]:
        profile = problem.profiles[vehicle.profile]
        there = _times(profile.costs, profile.durations, vehicle.start)
        return there, _times(profile.costs.T, profile.durations.T, vehicle.end)

    @cache
    def quickest(name: str | int) -> tuple[np.ndarray, np.ndarray]:
        profile = problem.profiles[name]
        users = [vehicle for vehicle in problem.vehicles if vehicle.profile == name]
        starts = [shift.start for user in users for shift in user.shifts]
        there = _quickest(profile.costs, profile.durations, starts)
        return there, _quickest(profile.costs.T, profile.durations.T, [user.end for user in users])

    if not problem.clusters:
        return []
    fits = _fit_alone(problem, direct)
    if not fits.all():  # A way through other stops may be quicker than the direct arc.
        fits = _fit_alone(problem, lambda vehicle: quickest(vehicle.profile))
    return [cluster for cluster, fit in zip(problem.clusters, fits, strict=True) if fit]


def _fit_alone(problem: FleetProblem, trips: Trips) -> np.ndarray:
    rows = [
        (index, node, cluster.service, cluster.load, cluster.earliest, limit(cluster.latest))
        for index, cluster in enumerate(problem.clusters)
        for node in cluster.nodes
    ]
    owners, nodes, service, load, earliest, latest = np.array(rows, np.int64).T
    due = np.array([limit(cluster.due) for cluster in problem.clusters])[owners]
    allowed = allowed_vehicles(problem.clusters, len(problem.vehicles))
    fits = np.zeros(len(problem.clusters), bool)
    for index, vehicle in enumerate(problem.vehicles):
        there, back = (times[nodes] for times in trips(vehicle))
        if vehicle.open_end:
            back = 0 * back
        start = np.maximum(vehicle.earliest + there, earliest)
        fit = allowed[owners, index] & (load <= limit(vehicle.capacity)) & (start <= latest)
        fit &= start + service + back <= limit(vehicle.shifts[-1].latest)
        fit &= start + service + (0 if vehicle.unload_nodes else back) <= due
        fit &= there + service + back <= limit(vehicle.max_duration)
        fits[owners[fit]] = True
    return fits


def _times(costs: np.ndarray, durations: np.ndarray, tail: int) -> np.ndarray:
    missing = (costs[tail] == NO_ARC) | (durations[tail] == NO_ARC)
    return np.where(missing, 2 * UNLIMITED, durations[tail].astype(np.int64))


def _quickest(costs: np.ndarray, durations: np.ndarray, sources: list[int]) -> np.ndarray:
    """The least time from any of the sources to each node, by Dijkstra's method."""
    times = np.full(len(costs), 2 * UNLIMITED)
    times[sources] = 0
    settled = np.zeros(len(costs), np.int64)
    for _ in range(len(costs)):
        node = int((times + settled).argmin())
        settled[node] = 4 * UNLIMITED
        np.minimum(times, times[node] + _times(costs, durations, node), out=times)
    return times
