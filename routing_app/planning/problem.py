"""The engine's problem: a cluster per box, a node per pickup, and money in whole units."""

from collections.abc import Sequence

import numpy as np

from gtsp_core import NO_ARC, Cluster, FleetProblem, Profile, Vehicle
from routing_app.planning.inputs import Options, Van
from routing_app.planning.sites import Layout
from routing_app.roads import DriveMatrix

UNITS_PER_SECOND = 1000  # For the dearest van: fine enough to tell close rates apart.
TYPICAL_KMH = 30
LARGEST_FIXED_COST = 10**9


def build_problem(
    layout: Layout, matrix: DriveMatrix, vans: Sequence[Van], options: Options
) -> FleetProblem:
    units = _units_per_money(vans)
    profiles: dict[str, Profile] = {}
    vehicles = []
    for van in vans:
        profile = f"speed {van.speed_factor}, {van.cost_per_km} a km"
        if profile not in profiles:
            profiles[profile] = _profile(matrix, van.speed_factor, van.cost_per_km * units / 1000)
        vehicles.append(
            Vehicle(
                profile=profile,
                start=layout.depot_nodes[van.depot],
                end=layout.depot_nodes[van.depot],
                earliest=9 * 3600 if options.start_seconds is None else options.start_seconds,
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
            vehicles=None if len(call.vans) == len(vans) else call.vans,
        )
        for call in layout.calls
    ]
    return FleetProblem(profiles, clusters, vehicles, options.objective)


def _units_per_money(vans: Sequence[Van]) -> float:
    """The scale that suits these vans, whatever the currency."""
    dearest_hour = max(van.cost_per_hour + van.cost_per_km * TYPICAL_KMH for van in vans)
    dearest_van = max(van.fixed_cost for van in vans)
    unit = max(dearest_hour / 3600 / UNITS_PER_SECOND, dearest_van / LARGEST_FIXED_COST)
    return 1 / max(unit, 1e-15)


def _profile(matrix: DriveMatrix, speed_factor: float, units_per_metre: float) -> Profile:
    missing = np.isinf(matrix.seconds)

    def whole(values: np.ndarray, factor: float) -> np.ndarray:
        scaled = np.where(missing, 0, values) * factor
        scaled = np.minimum(np.rint(scaled), NO_ARC - 1).astype(np.int32)
        scaled[missing] = NO_ARC
        return scaled

    return Profile(whole(matrix.metres, units_per_metre), whole(matrix.seconds, 1 / speed_factor))
