"""The engine's problem: a cluster per collection, a node per pickup, and money in whole units."""

from collections.abc import Sequence

import numpy as np

from gtsp_core import NO_ARC, Cluster, FleetProblem, Profile, Vehicle
from routing_app.planning.inputs import Options, Van
from routing_app.planning.plan import clock
from routing_app.planning.sites import Call, Layout
from routing_app.roads import DriveMatrix, InputError

UNITS_PER_SECOND = 1000  # For the dearest van: fine enough to tell close rates apart.
LOAD_UNITS = 1000
TYPICAL_KMH = 30
LARGEST_FIXED_COST = 10**9
USUAL_START = 9 * 3600
LEAD_SECONDS = 3600  # By default, vans may leave this long before the first posted time.


def build_problem(layout: Layout, vans: Sequence[Van], options: Options) -> FleetProblem:
    units = units_per_money(vans)
    start = _start(layout.calls) if options.start_seconds is None else options.start_seconds
    profiles: dict[str, Profile] = {}
    vehicles = []
    for van in vans:
        profile = f"speed {van.speed_factor}, {van.cost_per_km} a km"
        if profile not in profiles:
            per_metre = van.cost_per_km * units / 1000
            profiles[profile] = _profile(layout.matrix(van), van.speed_factor, per_metre)
        earliest, latest = _hours(van, start)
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
            nodes=list(call.pickups),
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


def _start(calls: Sequence[Call]) -> int:
    leads = (call.posted - LEAD_SECONDS for call in calls if call.posted is not None)
    return max(min([USUAL_START, *leads]), 0)


def _hours(van: Van, start: int) -> tuple[int, int | None]:
    """The earliest departure and the latest return."""
    earliest = start if van.shift_start_seconds is None else van.shift_start_seconds
    limits = (van.shift_end_seconds, van.last_depot.cutoff_seconds)
    latest = min((limit for limit in limits if limit is not None), default=None)
    if latest is not None and latest < earliest:
        raise InputError(
            f"Van '{van.name}' must be back at {van.last_depot.name} by {clock(latest)[:-3]}, "
            f"but does not start until {clock(earliest)[:-3]}. Give it an earlier start"
        )
    return earliest, latest


def _on_time_until(call: Call, options: Options) -> int | None:
    """A collection must also come before the box's next one is due, or one visit would do both."""
    if call.posted is None:
        return None
    later = call.box.collections(options.day)[call.collection :]
    return min([call.posted + options.lateness_seconds, *(time - 1 for time in later if time)])


def _profile(matrix: DriveMatrix, speed_factor: float, units_per_metre: float) -> Profile:
    missing = np.isinf(matrix.seconds)

    def whole(values: np.ndarray, factor: float) -> np.ndarray:
        scaled = np.where(missing, 0, values) * factor
        scaled = np.minimum(np.rint(scaled), NO_ARC - 1).astype(np.int32)
        scaled[missing] = NO_ARC
        return scaled

    return Profile(whole(matrix.metres, units_per_metre), whole(matrix.seconds, 1 / speed_factor))
