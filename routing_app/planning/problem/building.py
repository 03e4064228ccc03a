"""The engine's problem: a cluster per collection, a node per pickup, and money in whole units."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from gtsp_core import NO_ARC, Cluster, FleetProblem, Profile, Vehicle
from routing_app.planning.inputs import LOAD_UNITS, Options, Van
from routing_app.planning.problem.collections import Collection
from routing_app.planning.problem.fleet import Fleet
from routing_app.planning.problem.van_roads import VanRoads

# What a second of the dearest van costs. More tells closer rates apart, but the cost of a long
# drive then comes nearer to the limit of int32.
UNITS_PER_SECOND = 1000
TYPICAL_KMH = 30  # Only sets that scale: higher leaves more room for costs per km, and rounds more.
# In units. A larger fixed cost coarsens the scale for all costs, so that the engine's sums fit.
LARGEST_FIXED_COST = 10**9
_ROWS_AT_ONCE = 256  # More takes fewer calls to scale a matrix, and more memory.


def build_problem(
    fleet: Fleet, roads: Sequence[VanRoads], collections: Sequence[Collection], options: Options
) -> FleetProblem:
    vans, units = fleet.vans, units_per_money(fleet.vans)
    profiles, names = _profiles(vans, roads, units)
    vehicles = [_vehicle(fleet, van, name, units) for van, name in enumerate(names)]
    clusters = [_cluster(collection, len(vans), options) for collection in collections]
    # One van has nothing to share out, and the engine's methods for least cost are its best.
    return FleetProblem(profiles, clusters, vehicles, options.objective if vans[1:] else "cost")


def units_per_money(vans: Sequence[Van]) -> float:
    """The scale that suits these vans, whatever the currency."""
    dearest_hour = max(van.cost_per_hour + van.cost_per_km * TYPICAL_KMH for van in vans)
    dearest_van = max(van.fixed_cost for van in vans)
    unit = max(dearest_hour / 3600 / UNITS_PER_SECOND, dearest_van / LARGEST_FIXED_COST)
    return 1 / max(unit, 1e-15)


def _profiles(
    vans: Sequence[Van], roads: Sequence[VanRoads], units: float
) -> tuple[dict[str, Profile], list[str]]:
    """The engine's profiles by name, and the name of each van's."""
    kinds = list(dict.fromkeys(roads))
    # Vans that differ only in speed share their costs, and those that differ in cost their times.
    times = cache(lambda kind, speed: _scaled(kind.table.seconds, 1 / speed))
    costs = cache(lambda kind, per_km: _scaled(kind.table.metres, per_km * units / 1000))
    profiles: dict[str, Profile] = {}
    names = []
    for van, kind in zip(vans, roads, strict=True):
        name = f"roads {kinds.index(kind)}, speed {van.speed_factor}, {van.cost_per_km} a km"
        if name not in profiles:
            profiles[name] = Profile(costs(kind, van.cost_per_km), times(kind, van.speed_factor))
        names.append(name)
    return profiles, names


def _vehicle(fleet: Fleet, index: int, profile: str, units: float) -> Vehicle:
    van, (earliest, latest) = fleet.vans[index], fleet.hours[index]
    return Vehicle(
        profile=profile,
        start=fleet.depot_nodes[van.depot],
        end=fleet.depot_nodes[van.last_depot],
        capacity=None if van.capacity is None else round(van.capacity * LOAD_UNITS),
        earliest=earliest,
        latest=latest,
        max_duration=van.max_shift_seconds,
        fixed_cost=round(van.fixed_cost * units),
        # Never nothing, or any route would do for a van that costs nothing to run.
        time_cost=max(round(van.cost_per_hour * units / 3600), 1),
        required=van.required,
    )


def _cluster(collection: Collection, van_count: int, options: Options) -> Cluster:
    return Cluster(
        nodes=collection.nodes,
        service=collection.box.service_seconds,
        load=round(collection.box.load * LOAD_UNITS),
        earliest=collection.posted or 0,
        latest=_on_time_until(collection, options),
        vehicles=None if len(collection.vans) == van_count else collection.vans,
    )


def _on_time_until(collection: Collection, options: Options) -> int | None:
    """A collection must also come before the box's next one is due, or one visit would do both."""
    if collection.posted is None:
        return None
    later = collection.box.collections(options.day)[collection.number :]
    return min(
        [collection.posted + options.lateness_seconds, *(time - 1 for time in later if time)]
    )


def _scaled(matrix: np.ndarray, factor: float) -> np.ndarray:
    """A few rows at a time, as a big plan's matrix would take gigabytes in floats."""
    if factor == 1:
        return matrix
    scaled = np.zeros(matrix.shape, np.int32)
    for first in range(0, len(matrix), _ROWS_AT_ONCE):
        rows = matrix[first : first + _ROWS_AT_ONCE]
        whole = np.minimum(np.rint(rows * factor), NO_ARC - 1)
        scaled[first : first + _ROWS_AT_ONCE] = np.where(rows == NO_ARC, NO_ARC, whole)
    return scaled
