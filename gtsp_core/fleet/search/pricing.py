"""What an arc and a route cost."""

import numpy as np

from gtsp_core.fleet.checks import NO_ARC
from gtsp_core.fleet.search.state import Index, Record
from gtsp_core.kernels.compiling import inlined


@inlined
def read_arc(arcs: np.ndarray, profile: Index, tail: Index, head: Index) -> tuple[int, int, int]:
    """The arc's cost, its time, and 1 if it is missing."""
    arc: Record = arcs[profile, tail, head]
    if arc.cost == NO_ARC:
        return 0, 0, 1
    return int(arc.cost), int(arc.time), 0


@inlined
def price(
    vehicle: Record, dials: Record, cost: int, load: int, missing: int, duration: int, lateness: int
) -> float:
    """What a used vehicle costs, with penalties for the rules that it breaks.

    These grow ever faster, so that an excess spreads out until it meets a route with room.
    """
    overload = float(max(load - vehicle.capacity, 0))
    overtime = float(lateness + max(duration - vehicle.max_duration, 0))
    return (
        vehicle.fixed_cost
        + cost
        + float(vehicle.time_cost) * duration
        + dials.per_vehicle
        + dials.per_load * overload * (1 + dials.load_steepness * overload)
        + dials.per_second * overtime * (1 + dials.time_steepness * overtime)
        + dials.per_missing_arc * missing
        + dials.per_second_over_cap * max(duration - vehicle.grace - dials.duration_cap, 0)
    )


@inlined
def surcharge(request: Record, vehicle: Record) -> int:
    return request.change_cost if request.usual != vehicle.owner else 0
