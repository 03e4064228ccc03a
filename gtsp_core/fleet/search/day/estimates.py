"""The prices of moves under the rules of a day, in constant time.

They are exact but for the breaks, which are taken to stay where they are.
"""

import numpy as np

from gtsp_core.fleet.search.day.steps import (
    better,
    call_after,
    cross,
    excess,
    last_step,
    merit_of,
    onward,
    read_distance,
)
from gtsp_core.fleet.search.day.totals import added, is_driven, price_figures, read_figures
from gtsp_core.fleet.search.pricing import price, read_arc, surcharge
from gtsp_core.fleet.search.spans import UP_TO, Span, join, read_span, request_span
from gtsp_core.fleet.search.state import UNLIMITED, Day, Index, Model, State
from gtsp_core.kernels.compiling import inlined, kernel

Legs = tuple[int, int, int]  # The cost, missing arcs and distance of some drives.


@inlined
def _drive(
    model: Model, day: Day, index: Index, tail: Index, head: Index, legs: Legs
) -> tuple[int, Legs]:
    vehicle = model.vehicles[index]
    cost, time, missing = read_arc(model.arcs, vehicle, tail, head)
    distance = read_distance(day, vehicle.profile, tail, head)
    return time, (legs[0] + cost, legs[1] + missing, legs[2] + distance)


@inlined
def _by_way_of(
    model: Model, day: Day, index: Index, call: int, node: Index, due: int, span: Span, legs: Legs
) -> tuple[Index, Span, Legs]:
    depot = day.unload_nodes[index, call - 1]
    time, legs = _drive(model, day, index, node, depot, legs)
    return depot, join(span, time, (day.shifts[index].unload_time, 0, 0, due)), legs


@inlined
def _rise(
    model: Model,
    state: State,
    day: Day,
    index: Index,
    step: Index,
    cluster: Index,
    node: Index,
    call_in: int,
    call_out: int,
) -> tuple[float, bool]:
    """What it adds to serve `cluster` after `step`, with any new calls, and if a rule breaks."""
    vehicle, shift, breaks = model.vehicles[index], day.shifts[index], day.breaks[index]
    tail, new, head = day.steps[step], day.steps[cluster], day.steps[day.steps[step].next]
    at, load, due, span = tail.node, tail.load_up, tail.due_up, read_span(day.spans[step, UP_TO])
    legs = surcharge(model.requests[cluster], vehicle) - tail.cost, -tail.missing, -tail.distance
    overload = -excess(load + head.load_on, vehicle.capacity)
    if call_in:
        at, span, legs = _by_way_of(model, day, index, call_in, at, due, span, legs)
        overload, load, due = overload + excess(load, vehicle.capacity), 0, UNLIMITED
    time, legs = _drive(model, day, index, at, node, legs)
    # The drive's breaks come before the new stop, or after it.
    rested = cross(span, time, breaks, tail.breaks, True, request_span(new))
    at, span = node, join(span, time, request_span(new))
    load, due = load + new.load, min(due, new.due)
    if shift.ends_with_call and tail.next == vehicle.end:
        call_out = max(call_out, 1)
    if call_out:
        rested = _by_way_of(model, day, index, call_out, at, due, rested, legs)[1]
        at, span, legs = _by_way_of(model, day, index, call_out, at, due, span, legs)
        overload, load, due = overload + excess(load, vehicle.capacity), 0, UNLIMITED
    time, (cost, missing, distance) = _drive(model, day, index, at, head.node, legs)
    overload += excess(load + head.load_on, vehicle.capacity)
    if shift.is_open and head.closing == vehicle.end and head.due_on == UNLIMITED:
        missing += int(due < UNLIMITED) - int(tail.due_up < UNLIMITED)
    rest = onward(day, tail.next, due)
    span, rested = cross(span, time, breaks, tail.breaks, True, rest), join(rested, time, rest)
    lateness, duration = better(merit_of(span), merit_of(rested))
    old, whole = day.spans[vehicle.end, UP_TO], day.wholes[shift.first]
    figures = cost, overload, missing, distance, duration - old.duration, lateness - old.lateness
    figures = added(figures, read_figures(whole))
    if not is_driven(state, day, index):
        figures = added(figures, read_figures(day.totals[index]))
    rise = price_figures(model, state, day, index, figures) - state.routes[shift.first].price
    return rise - whole.is_idle * state.dials.per_idle, figures[1] + figures[2] + figures[5] > 0


@inlined
def _new_calls(option: int, depots: int) -> tuple[int, int]:
    """The calls before and after a new stop: none, then each depot before, after, and both."""
    if option == 0:
        return 0, 0
    sides, call = (option - 1) // depots, (option - 1) % depots + 1
    return call * (sides != 1), call * (sides != 0)


@kernel
def best_insertion(
    model: Model,
    state: State,
    day: Day | None,
    cluster: Index,
    before: Index,
    node: Index,
    thorough: bool,
) -> tuple[float, int, int]:
    """The least rise for `cluster` after the stop `before`, and the calls after each of the two.

    It goes on either side of a call that is there, and with a new call if it breaks a rule without.
    A `thorough` look tries new calls anyway, since one may be a short cut, and on both sides.
    """
    if day is None:
        return 0.0, 0, 0
    index, call = state.stops[before].vehicle, call_after(state, day, before)
    best = np.inf, 0, 0
    # A call that is only owed stays at the end of the shift, wherever the stop before it goes.
    own = call if state.stops[before].call and state.routes[index].count else 0
    for side in range(2 if call else 1):
        step = last_step(state, day, before) if side else before
        depots = day.shifts[index].unload_count
        for option in range((3 if thorough else 2) * depots + 1):
            call_in, call_out = _new_calls(option, depots)
            if call and (call_in if side else call_out):
                continue
            rise, breaks_rules = _rise(
                model, state, day, index, step, cluster, node, call_in, call_out
            )
            if rise < best[0]:
                best = (rise, call, call_out) if side else (rise, call_in, call_out or own)
            if option == 0 and not (breaks_rules or thorough):
                break
    return best


@inlined
def hides_a_short_cut(state: State, day: Day | None, before: Index) -> bool:
    """Whether an insertion after `before` may add less than its detour: by a call, old or new."""
    if day is None:
        return False
    if state.stops[before].relief < 0:
        return False
    shift = day.shifts[state.stops[before].vehicle]
    return shift.unload_count > 0 and (
        call_after(state, day, before) > 0 or state.routes[shift.first].broken
    )


@inlined
def tails_rise(model: Model, state: State, day: Day | None, one: Index, other: Index) -> float:
    """About what it adds to exchange all that follows two stops of different routes."""
    if day is None:
        return 0.0
    rise = 0.0
    for stop, donor in (one, other), (other, one):
        index, step = state.stops[stop].vehicle, last_step(state, day, stop)
        vehicle, tail = model.vehicles[index], day.steps[step]
        old, head = day.spans[vehicle.end, UP_TO], day.steps[last_step(state, day, donor)].next
        load = tail.load_up + day.steps[tail.next].load_on
        rise -= price(
            vehicle, state.dials, tail.cost, load, tail.missing, old.duration, old.lateness
        )
        if stop == vehicle.start and head >= len(state.pool):
            continue
        cost, time, missing = read_arc(model.arcs, vehicle, tail.node, day.steps[head].node)
        before, rest = read_span(day.spans[step, UP_TO]), onward(day, head, tail.due_up)
        span = cross(before, time, day.breaks[index], tail.breaks, False, rest)
        load = tail.load_up + day.steps[head].load_on
        rise += price(vehicle, state.dials, cost, load, missing, span[0], span[1])
    return rise
