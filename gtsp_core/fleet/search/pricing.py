"""What an arc and a route cost."""

import numpy as np

from gtsp_core.fleet.checks import NO_ARC
from gtsp_core.fleet.search.state import Index, Record
from gtsp_core.kernels.compiling import inlined


@inlined
def read_arc(arcs: np.ndarray, vehicle: Record, tail: Index, head: Index) -> tuple[int, int, int]:
    """The arc's cost to the vehicle, its time, and 1 if it is missing."""
    arc: Record = arcs[vehicle.profile, tail, head]
    if arc.cost == NO_ARC:
        return 0, 0, 1
    return int(arc.cost * vehicle.cost_share + 0.5), int(arc.time), 0


@inlined
def time_price(vehicle: Record, duration: int) -> float:
    """The pay for a duration, beyond that which is in the vehicle's fixed cost, or its rebate."""
    beyond = duration - vehicle.prepaid
    pay = float(vehicle.time_cost if beyond >= 0 else vehicle.rebate) * beyond
    if duration > vehicle.overtime_from:
        pay += float(vehicle.premium) * (duration - vehicle.overtime_from)
    return pay


@inlined
def price_of_next_second(vehicle: Record, duration: int) -> float:
    return time_price(vehicle, duration + 1) - time_price(vehicle, duration)


@inlined
def price(
    vehicle: Record, dials: Record, cost: int, load: int, missing: int, duration: int, lateness: int
) -> float:
    """What a used vehicle costs, with penalties for the rules that it breaks.

    These grow ever faster, so that an excess spreads out until it meets a route with room.
    """
    overload = float(max(load - vehicle.capacity, 0))
    overrun = float(lateness + max(duration - vehicle.max_duration, 0))
    return (
        vehicle.fixed_cost
        + cost
        + time_price(vehicle, duration)
        + dials.per_vehicle
        + dials.per_load * overload * (1 + dials.load_steepness * overload)
        + dials.per_second * overrun * (1 + dials.time_steepness * overrun)
        + dials.per_missing_arc * missing
        + dials.per_second_over_cap * max(duration - vehicle.grace - dials.duration_cap, 0)
    )


@inlined
def surcharge(request: Record, vehicle: Record) -> int:
    return request.change_cost if request.usual != vehicle.owner else 0
