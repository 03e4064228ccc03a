"""Editing and pricing routes. Every edit is noted, so that a trial can be kept or undone."""

import numpy as np

from gtsp_core.fleet.search.day.totals import time_shift
from gtsp_core.fleet.search.pricing import price, read_arc, surcharge
from gtsp_core.fleet.search.spans import UP_TO, update_spans
from gtsp_core.fleet.search.state import NOBODY, Index, Model, State
from gtsp_core.kernels.compiling import inlined, kernel


@inlined
def note_route(state: State, vehicle: Index) -> None:
    if not state.routes[vehicle].changed:
        state.routes[vehicle].changed = True
        state.changed_routes[state.tally.changed_routes] = vehicle
        state.tally.changed_routes += 1


@inlined
def note_stop(state: State, stop: Index) -> None:
    if not state.stops[stop].changed:
        state.stops[stop].changed = True
        state.changed_stops[state.tally.changed_stops] = stop
        state.tally.changed_stops += 1


@inlined
def set_call(state: State, stop: Index, call: int) -> None:
    note_route(state, state.stops[stop].vehicle)
    note_stop(state, stop)
    state.stops[stop].call = call


@inlined
def link(model: Model, state: State, tail: Index, head: Index) -> None:
    """Make `head` follow `tail`, in place of whatever did."""
    note_stop(state, tail)
    note_stop(state, head)
    leg, route = state.stops[tail], state.routes[state.stops[tail].vehicle]
    profile = model.vehicles[leg.vehicle].profile
    cost, time, missing = read_arc(model.arcs, profile, leg.node, state.stops[head].node)
    route.cost += cost - leg.cost
    route.busy += time - leg.time
    route.missing += missing - leg.missing
    leg.cost, leg.time, leg.missing = cost, time, missing
    leg.next = head
    state.stops[head].previous = tail


@kernel
def detach(model: Model, state: State, first: Index, last: Index) -> None:
    """Take the stops from `first` to `last` out of their route. They keep their `next`."""
    vehicle = state.stops[first].vehicle
    route = state.routes[vehicle]
    note_route(state, vehicle)
    after = state.stops[last].next
    link(model, state, state.stops[first].previous, after)
    stop = first
    while stop != after:
        note_stop(state, stop)
        leg, request = state.stops[stop], model.requests[stop]
        route.count -= 1
        route.cost -= leg.cost + surcharge(request, model.vehicles[vehicle])
        route.busy -= leg.time + request.service
        route.load -= request.load
        route.missing -= leg.missing
        leg.cost = leg.time = leg.missing = 0
        leg.vehicle = NOBODY
        state.tally.unserved += request.worth
        stop = leg.next
    if route.count == 0 and model.vehicles[vehicle].required:
        state.tally.idle += 1


@kernel
def attach(model: Model, state: State, first: Index, last: Index, before: Index) -> None:
    """Put the detached stops from `first` to `last` after the stop `before`."""
    vehicle, after = state.stops[before].vehicle, state.stops[before].next
    route = state.routes[vehicle]
    note_route(state, vehicle)
    if route.count == 0 and model.vehicles[vehicle].required:
        state.tally.idle -= 1
    tail, head = before, first
    while True:
        link(model, state, tail, head)
        if head == after:
            return
        state.stops[head].vehicle = vehicle
        route.count += 1
        request = model.requests[head]
        route.cost += surcharge(request, model.vehicles[vehicle])
        route.busy += request.service
        route.load += request.load
        state.tally.unserved -= request.worth
        tail, head = head, after if head == last else state.stops[head].next


@inlined
def reprice(model: Model, state: State, index: Index) -> None:
    """Set a route's duration and price from its totals and spans."""
    vehicle, route = model.vehicles[index], state.routes[index]
    route.duration, route.lateness = route.busy, 0
    if model.has_windows:
        whole = state.spans[vehicle.end, UP_TO]
        route.duration, route.lateness = whole.duration, whole.lateness
    new_price, broken = 0.0, False
    if route.count == 0:
        route.duration = route.lateness = 0
    else:
        new_price = price(
            vehicle, state.dials, route.cost, route.load, route.missing, route.duration,
            route.lateness,
        )  # fmt: skip
        excess = max(route.load - vehicle.capacity, route.duration - vehicle.max_duration)
        broken = max(excess, route.lateness + route.missing) > 0
    state.tally.change += new_price - route.price
    state.tally.broken += int(broken) - int(route.broken)
    route.price, route.broken = new_price, broken


@kernel
def settle(model: Model, state: State) -> None:
    """Time and price the routes that the trial has changed."""
    for at in range(state.tally.changed_routes):
        index = state.changed_routes[at]
        if state.day is not None:
            time_shift(model, state, state.day, index)
            continue
        if model.has_windows:
            vehicle = model.vehicles[index]
            update_spans(
                model.requests, state.stops, state.spans, vehicle, vehicle.start, vehicle.end
            )
        reprice(model, state, index)


@inlined
def worsening(state: State) -> float:
    """How much dearer the trial is than the kept plan."""
    tally, dials = state.tally, state.dials
    return (
        tally.change
        + dials.per_unserved * (tally.unserved - tally.kept_unserved)
        + dials.per_idle * (tally.idle - tally.kept_idle)
    )


@inlined
def _copy_changes(
    state: State, stops: np.ndarray, routes: np.ndarray, to_stops: np.ndarray, to_routes: np.ndarray
) -> None:
    # Field by field: whole records are copied a byte at a time.
    for at in range(state.tally.changed_stops):
        index = state.changed_stops[at]
        stop, copy = stops[index], to_stops[index]
        copy.previous, copy.next, copy.node = stop.previous, stop.next, stop.node
        copy.vehicle, copy.cost, copy.time = stop.vehicle, stop.cost, stop.time
        copy.missing = stop.missing
        if state.day is not None:
            copy.call = stop.call
        state.stops[index].changed = state.stops[index].nodes_chosen = False
    for at in range(state.tally.changed_routes):
        index = state.changed_routes[at]
        route, copy = routes[index], to_routes[index]
        copy.count, copy.cost, copy.busy = route.count, route.cost, route.busy
        copy.load, copy.missing = route.load, route.missing


@kernel
def end_trial(model: Model, state: State, keep: bool) -> None:
    """Keep the trial's edits, or undo them."""
    tally = state.tally
    if keep:
        _copy_changes(state, state.stops, state.routes, state.kept_stops, state.kept_routes)
        tally.kept_unserved, tally.kept_idle = tally.unserved, tally.idle
    else:
        _copy_changes(state, state.kept_stops, state.kept_routes, state.stops, state.routes)
        settle(model, state)
        tally.unserved, tally.idle = tally.kept_unserved, tally.kept_idle
    for at in range(tally.changed_routes):
        route = state.routes[state.changed_routes[at]]
        route.changed = route.ruined = route.timed = False
    tally.changed_stops = tally.changed_routes = tally.pooled = 0
    tally.change = 0.0
