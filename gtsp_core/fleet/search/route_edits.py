"""Editing and pricing routes. Every edit is noted, so that a trial can be kept or undone."""

import math

import numpy as np

from gtsp_core.fleet.search.day.totals import time_shift
from gtsp_core.fleet.search.pricing import price, read_arc, surcharge
from gtsp_core.fleet.search.spans import ONWARD, UP_TO, request_span, update_spans, write_span
from gtsp_core.fleet.search.state import NOBODY, UNLIMITED, Index, Model, State, as_index
from gtsp_core.kernels.chance import uniform
from gtsp_core.kernels.compiling import inlined, kernel, spliced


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


@spliced
def clear(model: Model, state: State) -> None:
    """Leave every cluster unserved and every route unlinked, as a trial that changes all stops."""
    tally, clusters = state.tally, len(state.pool)
    tally.unserved = tally.idle = tally.broken = 0
    for index in range(len(state.stops)):
        stop, request = state.stops[index], model.requests[index]
        note_stop(state, as_index(index))
        stop.vehicle = NOBODY if index < clusters else (index - clusters) // 2
        stop.node, stop.relief = request.first_node, -UNLIMITED
        stop.cost = stop.time = stop.missing = stop.call = 0
        for side in UP_TO, ONWARD:
            write_span(state.spans[index, side], request_span(request))
        tally.unserved += request.worth
    for index in range(len(state.routes)):
        route = state.routes[index]
        route.count = route.cost = route.busy = route.load = route.missing = 0
        route.duration = route.lateness = route.price = 0
        route.broken = False
        tally.idle += model.vehicles[index].required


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
    vehicle = model.vehicles[leg.vehicle]
    cost, time, missing = read_arc(model.arcs, vehicle, leg.node, state.stops[head].node)
    route.cost += cost - leg.cost
    route.busy += time - leg.time
    route.missing += missing - leg.missing
    leg.cost, leg.time, leg.missing = cost, time, missing
    leg.next, nodes, profile = head, model.arcs.shape[1], vehicle.profile
    leg.row = (profile * nodes + leg.node) * nodes
    leg.column = profile * nodes * nodes + state.stops[head].node
    is_idle = min(tail, head) >= len(state.pool)
    leg.relief = (
        UNLIMITED if missing | is_idle else model.arcs.flat[leg.row + state.stops[head].node].cost
    )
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
        leg.vehicle, leg.relief = NOBODY, -UNLIMITED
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
def draw_allowance(state: State) -> None:
    """Settle beforehand how much worse a trial may be, so that a hopeless one can end early."""
    state.tally.allowance = -state.dials.temperature * math.log(1.0 - uniform(state.random))
    state.tally.hope = 0.0


@inlined
def hope_for_less_risk(state: State, index: Index) -> None:
    """Moves do not see the risk that they save, so they may spend some of this route's."""
    risk = state.routes[index].risk
    if risk > 0:
        hope = risk * uniform(state.random)
        state.tally.hope += hope
        state.tally.allowance += hope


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
        links = stop.previous, stop.next, stop.node, stop.vehicle
        copy.previous, copy.next, copy.node, copy.vehicle = links
        copy.row, copy.column, copy.relief = stop.row, stop.column, stop.relief
        copy.cost, copy.time, copy.missing = stop.cost, stop.time, stop.missing
        if state.day is not None:
            copy.call = stop.call
        state.stops[index].changed = state.stops[index].nodes_chosen = False
    for at in range(state.tally.changed_routes):
        index = state.changed_routes[at]
        route, copy = routes[index], to_routes[index]
        copy.count, copy.cost, copy.busy = route.count, route.cost, route.busy
        copy.load, copy.missing, copy.risk = route.load, route.missing, route.risk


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
        route.changed = route.ruined = False
        route.timed &= not keep
    tally.changed_stops = tally.changed_routes = tally.pooled = 0
    tally.change = 0.0
