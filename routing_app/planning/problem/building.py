"""The engine's problem: a cluster per collection, a node per pickup, and money in whole units."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from gtsp_core import NO_ARC, Cluster, FleetProblem, Profile, Vehicle
from routing_app.planning.inputs import LOAD_UNITS, Options, Van
from routing_app.planning.problem.layout import Call, Layout
from routing_app.planning.problem.working_hours import hours

UNITS_PER_SECOND = 1000  # For the dearest van: fine enough to tell close rates apart.
TYPICAL_KMH = 30
LARGEST_FIXED_COST = 10**9
_ROWS_AT_ONCE = 256


def build_problem(layout: Layout, vans: Sequence[Van], options: Options) -> FleetProblem:
    units = units_per_money(vans)
    kinds = list(dict.fromkeys(layout.drivings))
    # Vans that differ only in speed share their costs, and those that differ in cost their times.
    times = cache(lambda driving, speed: _scaled(driving.table.seconds, 1 / speed))
    costs = cache(lambda driving, per_km: _scaled(driving.table.metres, per_km * units / 1000))
    profiles: dict[str, Profile] = {}
    vehicles = []
    for van, driving in zip(vans, layout.drivings, strict=True):
        profile = f"roads {kinds.index(driving)}, speed {van.speed_factor}, {van.cost_per_km} a km"
        if profile not in profiles:
            per_km, speed = van.cost_per_km, van.speed_factor
            profiles[profile] = Profile(costs(driving, per_km), times(driving, speed))
        earliest, latest = hours(van, layout.start)
        vehicles.append(
            Vehicle(
                profile=profile,
                start=layout.depot_nodes[van.depot],
                end=layout.depot_nodes[van.last_depot],
                capacity=None if van.capacity is None else round(van.capacity * LOAD_UNITS),
                earliest=earliest,
                latest=latest,
                max_duration=van.max_shift_seconds,
                fixed_cost=round(van.fixed_cost * units),
                # Never nothing, or any route would do for a van that costs nothing to run.
                time_cost=max(round(van.cost_per_hour * units / 3600), 1),
                required=van.required,
            )
        )
    clusters = [
        Cluster(
            nodes=list(call.sites),
            service=call.box.service_seconds,
            load=round(call.box.load * LOAD_UNITS),
            earliest=call.posted or 0,
            latest=_on_time_until(call, options),
            vehicles=None if len(call.vans) == len(vans) else call.vans,
        )
        for call in layout.calls
    ]
    # One van has nothing to share out, and the engine's methods for least cost are its best.
    return FleetProblem(profiles, clusters, vehicles, options.objective if vans[1:] else "cost")


def units_per_money(vans: Sequence[Van]) -> float:
    """The scale that suits these vans, whatever the currency."""
    dearest_hour = max(van.cost_per_hour + van.cost_per_km * TYPICAL_KMH for van in vans)
    dearest_van = max(van.fixed_cost for van in vans)
    unit = max(dearest_hour / 3600 / UNITS_PER_SECOND, dearest_van / LARGEST_FIXED_COST)
    return 1 / max(unit, 1e-15)


def _on_time_until(call: Call, options: Options) -> int | None:
    """A collection must also come before the box's next one is due, or one visit would do both."""
    if call.posted is None:
        return None
    later = call.box.collections(options.day)[call.collection :]
    return min([call.posted + options.lateness_seconds, *(time - 1 for time in later if time)])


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
