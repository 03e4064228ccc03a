"""The expected cost of a route's lateness, when its times vary.

The delay at a stop is taken to be normal, with a hold-up on top now and then. That is an estimate,
and good enough to tell a risky route from a safe one.
"""

import math
from typing import NamedTuple

import numpy as np

from gtsp_core.fleet.search.pricing import time_price
from gtsp_core.fleet.search.spans import ONWARD, UP_TO
from gtsp_core.fleet.search.state import UNLIMITED, Day, Index, Model, Record, State, as_index
from gtsp_core.kernels.compiling import inlined, kernel

# A wait is taken to absorb as much of the spread as it does on a day that is so many standard
# deviations late. More suits rarer lateness.
BAD_DAY = 1.5
LOGISTIC_SLOPE = 1.7  # With this, the logistic curve is within 0.01 of the normal distribution.
# Departures are tried in steps of this share of the spread where the route is most at risk. Less
# finds a better one, in more passes over the route.
HEAD_START_STEP, MOST_HEAD_STARTS = 0.6, 5
# An insertion that takes all of a route's slack is guessed to make so many stops late, and one with
# none of its own to be late with this chance. More of either tries fewer plans that are tight.
LATE_WITHOUT_SLACK, CHANCE_WITHOUT_SLACK = 3, 0.5
STOPS_BETWEEN_WAITS = 10  # The guess reckons with their spread. More heeds a wider slack.


class Clock(NamedTuple):
    """The time, and how uncertain it is."""

    time: float
    shared: float  # The standard deviation that comes of the day's luck.
    own: float  # The variance that comes of single arcs and stops.
    hold_ups: float  # How many may still be delaying it.


class Hop(NamedTuple):
    """A drive with any breaks on it, and the `step` that it leads to."""

    step: Index
    drive: int | np.int64
    pause: int
    service: int
    earliest: int
    latest: int
    due: int
    unloads: bool


@inlined
def _hop_from(model: Model, state: State, day: Day | None, index: Index, step: Index) -> Hop:
    if day is None:
        stop = state.stops[step]
        to = model.requests[stop.next]
        return Hop(
            stop.next, np.int64(stop.time), 0, to.service, to.earliest, to.latest, UNLIMITED, False
        )
    row = day.steps[step]
    to = day.steps[row.next]
    pause, earliest = 0, to.earliest
    for at in range(day.shifts[index].break_count):
        if row.breaks >> at & 1:
            taken = day.breaks[index, at]
            pause, earliest = pause + taken.duration, max(earliest, taken.earliest + taken.duration)
    return Hop(row.next, row.drive, pause, to.service, earliest, to.latest, to.due, to.closes)


@inlined
def _shortest_departure(state: State, day: Day | None, vehicle: Record) -> int:
    if day is None:
        return state.spans[vehicle.end, UP_TO].earliest
    return day.spans[vehicle.end, UP_TO].earliest


@inlined
def _days_duration(state: State, day: Day | None, index: Index) -> int:
    if day is None:
        return state.routes[index].duration
    return state.routes[day.shifts[index].first].duration


@inlined
def _decay(x: float) -> float:
    """Nearly e to the power of -x, for x from 0 up, in a fraction of the time."""
    root = 1 + x * (1 / 4 + x * (1 / 32 + x / 384))
    return 1 / (root * root * root * root)


@inlined
def _spread(clock: Clock) -> float:
    return math.sqrt(clock.shared * clock.shared + clock.own) + 1e-9


@inlined
def _chance_after(risk: Record, clock: Clock, deadline: float) -> float:
    slack = deadline - clock.time
    odds = _decay(LOGISTIC_SLOPE * abs(slack) / _spread(clock))
    chance = (odds if slack >= 0 else 1.0) / (1 + odds)
    held = min(clock.hold_ups, 1.0) * _decay(max(slack, 0.0) / (risk.hold_up + 1e-9))
    return chance + (1 - chance) * held


@inlined
def _arrival(risk: Record, clock: Clock, hop: Hop, count: int) -> Clock:
    """After the drive to `count` clusters on one spot, and after any wait."""
    time = clock.time + hop.drive + hop.pause
    shared = clock.shared + risk.day_spread * hop.drive
    own = clock.own + (risk.arc_spread * hop.drive) ** 2
    hold_ups = clock.hold_ups + risk.hold_up_rate * hop.drive + risk.hold_up_chance * count
    if time < hop.earliest:
        wait, time = hop.earliest - time, float(hop.earliest)
        left = max(1 - wait / (BAD_DAY * _spread(Clock(time, shared, own, hold_ups))), 0.0)
        shared, own = shared * left, own * left * left
        hold_ups *= _decay(wait / (risk.hold_up + 1e-9))
    return Clock(time, shared, own, hold_ups)


@kernel
def _cost_on_leaving(
    model: Model, state: State, index: Index, departure: float, spare: float
) -> tuple[float, float]:
    """Also the spread at the riskiest stop. The day may grow by `spare` without an overrun."""
    risk, vehicle = model.risk, model.vehicles[index]
    clock = Clock(departure + risk.late_start, 0.0, risk.late_start**2, 0.0)
    step, late, worst, worst_spread = as_index(vehicle.start), 0.0, 0.0, 0.0
    due, due_count = UNLIMITED, 0
    while True:
        hop = _hop_from(model, state, state.day, index, step)
        count = model.requests[hop.step].count if hop.step < len(state.pool) else 0
        step, clock = hop.step, _arrival(risk, clock, hop, count)
        if hop.unloads and due < UNLIMITED:
            late += due_count * _chance_after(risk, clock, due + risk.grace)
            due, due_count = UNLIMITED, 0
        if step == vehicle.end:
            break
        if hop.due <= due:  # Later ones are far safer, and are not counted.
            due, due_count = hop.due, count + (due_count if hop.due == due else 0)
        each = hop.service / max(count, 1)
        for behind in range(count if hop.latest < UNLIMITED else 0):
            chance = _chance_after(risk, clock, hop.latest + risk.grace + behind * each)
            late += chance
            if chance > worst:
                worst, worst_spread = chance, _spread(clock)
        own = clock.own + count * (risk.service_spread * each) ** 2
        clock = Clock(clock.time + hop.service, clock.shared, own, clock.hold_ups)
    ends_by = min(hop.latest + risk.grace, departure + spare)
    overrun = _chance_after(risk, clock, ends_by)
    return risk.late_cost * late + risk.overrun_cost * overrun, worst_spread


@kernel
def _expected_cost(model: Model, state: State, index: Index) -> float:
    """It includes the pay for leaving sooner, where that is worth while."""
    vehicle, duration = model.vehicles[index], _days_duration(state, state.day, index)
    departure = _shortest_departure(state, state.day, vehicle)
    most = min(departure - model.requests[vehicle.start].earliest, vehicle.max_duration - duration)
    least, head_start, step = math.inf, 0, 0
    for _ in range(MOST_HEAD_STARTS):
        pay = time_price(vehicle, duration + head_start) - time_price(vehicle, duration)
        if pay >= least:
            break
        leaves = float(departure - head_start)
        cost, spread = _cost_on_leaving(model, state, index, leaves, float(vehicle.longest))
        if pay + cost >= least:
            break
        least, step = pay + cost, step or 1 + int(HEAD_START_STEP * spread)
        if head_start >= most:
            break
        head_start = min(head_start + step, most)
    return least


@kernel
def assess(model: Model, state: State, afresh: bool) -> float:
    """Set the risk of the trial's routes, and return by how much it rose.

    Many trials put a route back as it was. Unless `afresh`, its totals are trusted to show that.
    """
    rise = 0.0
    for at in range(state.tally.changed_routes if model.has_risk else 0):
        index = state.changed_routes[at]
        route, kept = state.routes[index], state.kept_routes[index]
        if afresh or state.day is not None or (route.cost, route.busy) != (kept.cost, kept.busy):
            route.risk = _expected_cost(model, state, index) if route.count > 0 else 0.0
            rise += route.risk - kept.risk
    return rise


def usual_spread(risk: Record, drive: float, service: float) -> float:
    """Of the time at a deadline, if drives and services usually take so long."""
    own = (risk["arc_spread"] * drive) ** 2 + (risk["service_spread"] * service) ** 2
    shared = risk["day_spread"] * drive * STOPS_BETWEEN_WAITS
    return math.hypot(risk["late_start"], shared, math.sqrt(STOPS_BETWEEN_WAITS * own))


@inlined
def guessed_risk(
    model: Model, state: State, cluster: Index, before: Index, time_in: int, time_out: int
) -> float:
    """What an insertion adds, judged by slack alone. It guides the choice, and is never paid."""
    leg, request = state.stops[before], model.requests[cluster]
    up_to, latest = state.spans[before, UP_TO], state.spans[leg.next, ONWARD].latest
    leaving = up_to.earliest + up_to.duration - up_to.lateness
    opens = model.requests[leg.next].earliest
    start, steepness = max(leaving + time_in, request.earliest), state.dials.risk_steepness
    old = _decay(steepness * max(latest - max(leaving + leg.time, opens), 0))
    new = _decay(steepness * max(latest - max(start + request.service + time_out, opens), 0))
    own = request.count * _decay(steepness * max(request.latest - start, 0))
    late = LATE_WITHOUT_SLACK * max(new - old, 0.0) + CHANCE_WITHOUT_SLACK * own
    return model.risk.late_cost * late
