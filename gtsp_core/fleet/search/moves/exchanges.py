"""Moves of whole parts of routes, which ruin and recreate could only make a stop at a time."""

from gtsp_core.fleet.search.day.estimates import tails_rise
from gtsp_core.fleet.search.pricing import price, read_arc
from gtsp_core.fleet.search.route_edits import attach, detach
from gtsp_core.fleet.search.spans import ONWARD, UP_TO, join, read_span, update_prefixes
from gtsp_core.fleet.search.state import NOBODY, Index, Model, State, random_index
from gtsp_core.kernels.compiling import inlined, kernel, spliced

NEIGHBOURS_TRIED = 12  # More reaches further exchanges, but fewer of the tries pay.


@kernel
def may_take(model: Model, state: State, vehicle: Index, first: Index, after: Index) -> bool:
    """Whether the vehicle may serve the stops from `first` to just before `after`."""
    while first != after:
        if not model.allowed[first, vehicle]:
            return False
        first = state.stops[first].next
    return True


@kernel
def swap_tails(model: Model, state: State, one: Index, other: Index) -> bool:
    """Exchange all that follows two stops of different routes, if the vehicles are allowed to."""
    stops = state.stops
    vehicle, other_vehicle = stops[one].vehicle, stops[other].vehicle
    end, other_end = model.vehicles[vehicle].end, model.vehicles[other_vehicle].end
    first, last = stops[one].next, stops[end].previous
    other_first, other_last = stops[other].next, stops[other_end].previous
    if not may_take(model, state, other_vehicle, first, end):
        return False
    if not may_take(model, state, vehicle, other_first, other_end):
        return False
    if first != end:
        detach(model, state, first, last)
    if other_first != other_end:
        detach(model, state, other_first, other_last)
        attach(model, state, other_first, other_last, one)
    if first != end:
        attach(model, state, first, last, other)
    return True


@kernel
def reverse(model: Model, state: State, first: Index, last: Index) -> None:
    before = state.stops[first].previous
    detach(model, state, first, last)
    stop, following = first, state.stops[first].next
    while stop != last:
        further = state.stops[following].next
        state.stops[following].next = stop
        stop, following = following, further
    attach(model, state, last, first, before)


@inlined
def _ensure_prefixes(model: Model, state: State, vehicle: Index) -> None:
    if not state.routes[vehicle].timed:
        update_prefixes(model.requests, state.stops, state.prefixes, model.vehicles[vehicle])
        state.routes[vehicle].timed = True


@inlined
def _grafted_price(model: Model, state: State, tail: Index, head: Index) -> float:
    """The price of the route up to `tail` followed by another route from `head` on.

    It is exact if both vehicles have the same profile, end and hours, and otherwise an estimate.
    """
    stops = state.stops
    vehicle, donor = model.vehicles[stops[tail].vehicle], state.routes[stops[head].vehicle]
    kept, left, request = state.prefixes[tail], state.prefixes[head], model.requests[head]
    if kept.count == 0 and left.count > donor.count:
        return 0.0
    cost, time, missing = read_arc(model.arcs, vehicle.profile, stops[tail].node, stops[head].node)
    duration, lateness = kept.busy + time + request.service + donor.busy - left.busy, 0
    if model.has_windows:
        span = join(read_span(state.spans[tail, UP_TO]), time, read_span(state.spans[head, ONWARD]))
        duration, lateness = span[0], span[1]
    cost += kept.cost + donor.cost - left.cost
    load = kept.load + request.load + donor.load - left.load
    missing += kept.missing + donor.missing - left.missing
    return price(vehicle, state.dials, cost, load, missing, duration, lateness)


@spliced
def _try_tails(model: Model, state: State, one: Index, other: Index) -> bool:
    stops = state.stops
    if state.day is None:
        rise = -state.routes[stops[one].vehicle].price - state.routes[stops[other].vehicle].price
        for tail, head in (one, stops[other].next), (other, stops[one].next):
            rise += _grafted_price(model, state, tail, head)
    else:
        rise = tails_rise(model, state, state.day, one, other)
    return rise < state.tally.allowance and swap_tails(model, state, one, other)


@spliced
def _try_string(model: Model, state: State, before: Index, first: Index) -> bool:
    """Move the string from `first` on to follow `before`, ending it where that closes up best."""
    stops, prefixes = state.stops, state.prefixes
    vehicle, source = stops[before].vehicle, stops[first].vehicle
    arcs = model.arcs[model.vehicles[source].profile]
    left, after = stops[first].previous, stops[before].next
    opening = arcs[stops[before].node, stops[first].node].cost - stops[before].cost
    opening -= stops[left].cost
    if left == before or opening >= state.tally.allowance or after >= len(state.pool):
        return False
    beyond = prefixes[model.vehicles[source].end].count
    if source == vehicle and prefixes[before].count >= prefixes[first].count:
        beyond = prefixes[before].count
    least, best = state.tally.allowance, NOBODY
    for at in range(1, min(NEIGHBOURS_TRIED + 1, model.neighbours.shape[1])):
        last = model.neighbours[after, at]
        stop = stops[last]
        if stop.vehicle == source and prefixes[first].count <= prefixes[last].count < beyond:
            rise = opening + arcs[stop.node, stops[after].node].cost - stop.cost
            rise += arcs[stops[left].node, stops[stop.next].node].cost
            if rise < least:
                least, best = rise, last
    if best == NOBODY or not may_take(model, state, vehicle, first, stops[best].next):
        return False
    detach(model, state, first, best)
    attach(model, state, first, best, before)
    return True


@kernel
def find_exchange(model: Model, state: State, tries: int) -> int:
    """Make the first promising exchange that joins two neighbours. Return the tries left over."""
    stops, random = state.stops, state.random
    while tries > 0:
        tries -= 1
        tail = state.focus[random_index(random, state.tally.focused)]
        head = model.neighbours[
            tail, random_index(random, min(NEIGHBOURS_TRIED + 1, model.neighbours.shape[1]))
        ]
        if head == tail:  # Its own turn stands for the depots.
            head = stops[model.vehicles[random_index(random, len(state.routes))].start].next
        vehicle, other_vehicle = stops[tail].vehicle, stops[head].vehicle
        if vehicle == NOBODY or other_vehicle == NOBODY or head == tail:
            continue
        _ensure_prefixes(model, state, vehicle)
        _ensure_prefixes(model, state, other_vehicle)
        if vehicle != other_vehicle and _try_tails(model, state, tail, stops[head].previous):
            break
        if head < len(state.pool) and _try_string(model, state, tail, head):
            break
    return tries
