"""Setting the temperature and the penalties as a stage goes on."""

import math

from gtsp_core.fleet.search.day.totals import overload_and_missing
from gtsp_core.fleet.search.state import Model, State
from gtsp_core.kernels.compiling import inlined, kernel

# Over a stage, a penalty can fall by e to this power. More reacts sooner, but swings between legal
# and illegal plans.
PENALTY_GAIN = 40
LARGEST_PENALTY_STEP = 0.3  # The same for one step: it damps short stages, but slows them.
# How far through a stage the tolerance and the vehicle bias reach nothing. Later explores more,
# and leaves less time to mend broken rules.
LENIENCY_ENDS = 0.65
# A second over the cap on durations, in seconds of driving, as a stage begins and ends. More evens
# the routes sooner, at a higher cost.
OVER_CAP_WEIGHTS = 2, 20
# The first penalties: in the usual cost of a unit of load, of a second and of an arc. More keeps
# nearer to legal plans. None ever falls below a tenth of its first.
FIRST_PER_LOAD, FIRST_PER_SECOND, FIRST_PER_MISSING_ARC = 2, 2, 4


@inlined
def _between(first: float, last: float, progress: float) -> float:
    return first * (last / first) ** progress


@kernel
def steer(model: Model, state: State, progress: float, step: float) -> None:
    """Set the dials for `progress` through the stage, which is `step` on from the last time."""
    dials, leniency = state.dials, max(0.0, 1 - progress / LENIENCY_ENDS)
    dials.temperature = _between(dials.hot, dials.cold, progress)
    if not model.wants_fewest:
        dials.per_vehicle = dials.vehicle_bias * leniency
    if model.wants_even and not dials.cap_at_best:
        weight = _between(OVER_CAP_WEIGHTS[0], OVER_CAP_WEIGHTS[1], progress)
        dials.per_second_over_cap, dials.cap_depth = dials.second_cost * weight, 1 - progress
    if dials.strict:
        return
    used = too_full = too_long = cut_off = 0
    for index in range(len(state.routes)):
        route = state.routes[index]
        if route.count > 0:
            overload, missing = overload_and_missing(model, state, state.day, index)
            used, too_full, cut_off = used + 1, too_full + (overload > 0), cut_off + (missing > 0)
            too_long += route.lateness > 0 or route.duration > model.vehicles[index].max_duration
    # A share of the routes may be too full or too long at first, and hardly any towards the end.
    tolerated = max(0.5, used * dials.tolerance * leniency)
    least = FIRST_PER_LOAD * dials.unit_load_cost / 10
    dials.per_load = _adapted(state, dials.per_load, too_full / tolerated, step, least)
    least = FIRST_PER_SECOND * dials.second_cost / 10
    dials.per_second = _adapted(state, dials.per_second, too_long / tolerated, step, least)
    least = FIRST_PER_MISSING_ARC * dials.arc_cost / 10
    dials.per_missing_arc = _adapted(state, dials.per_missing_arc, cut_off / 0.5, step, least)


@inlined
def _adapted(state: State, penalty: float, breaches: float, step: float, least: float) -> float:
    """`breaches` is 1 if just as many routes break the rule as are tolerated."""
    gain = min(PENALTY_GAIN * step, LARGEST_PENALTY_STEP)
    return min(max(penalty * math.exp(gain * min(breaches - 1, 2)), least), state.dials.ceiling)
