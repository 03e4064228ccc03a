"""Moves of whole parts of routes, which ruin and recreate could only make a stop at a time."""

from gtsp_core.fleet.search.day.estimates import tails_rise
from gtsp_core.fleet.search.moves.ruin import pick_in_sweep
from gtsp_core.fleet.search.moves.splices import may_take, swap_tails
from gtsp_core.fleet.search.pricing import price, read_arc, time_price
from gtsp_core.fleet.search.route_edits import attach, detach
from gtsp_core.fleet.search.spans import (
    ONWARD,
    UP_TO,
    join,
    read_span,
    request_span,
    update_prefixes,
)
from gtsp_core.fleet.search.state import NOBODY, Index, Model, State, random_index
from gtsp_core.kernels.chance import uniform
from gtsp_core.kernels.compiling import inlined, kernel, spliced

NEIGHBOURS_TRIED = 12  # More reaches further exchanges, but fewer of the tries pay.
STRING_CHANCE = 0.3  # That a try also looks for a string to move, which is the slower move.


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
    cost, time, missing = read_arc(model.arcs, vehicle, stops[tail].node, stops[head].node)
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
        _ensure_prefixes(model, state, stops[one].vehicle)
        _ensure_prefixes(model, state, stops[other].vehicle)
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
    arcs, share = model.arcs[model.vehicles[source].profile], model.vehicles[source].cost_share
    left, after = stops[first].previous, stops[before].next
    opening = share * arcs[stops[before].node, stops[first].node].cost - stops[before].cost
    opening -= stops[left].cost
    if left == before or opening >= state.tally.allowance or after >= len(state.pool):
        return False
    _ensure_prefixes(model, state, vehicle)
    _ensure_prefixes(model, state, source)
    beyond = prefixes[model.vehicles[source].end].count
    if source == vehicle and prefixes[before].count >= prefixes[first].count:
        beyond = prefixes[before].count
    least, best = state.tally.allowance, NOBODY
    for last in model.predecessors[after][:NEIGHBOURS_TRIED]:
        stop = stops[last]
        if stop.vehicle == source and prefixes[first].count <= prefixes[last].count < beyond:
            rise = opening + share * arcs[stop.node, stops[after].node].cost - stop.cost
            rise += share * arcs[stops[left].node, stops[stop.next].node].cost
            if rise < least:
                least, best = rise, last
    if best == NOBODY or not may_take(model, state, vehicle, first, stops[best].next):
        return False
    detach(model, state, first, best)
    attach(model, state, first, best, before)
    return True


@inlined
def _penalties(model: Model, state: State, index: Index) -> float:
    vehicle, route = model.vehicles[index], state.routes[index]
    plain = route.cost + vehicle.fixed_cost + time_price(vehicle, route.duration)
    return max(route.price - plain, 0.0)


@inlined
def _joint_rise(model: Model, state: State, tail: Index, head: Index) -> float:
    """What it adds at the joint itself, if `head` follows `tail`, less the route's penalties."""
    leg = state.stops[tail]
    arc = model.arcs.flat[leg.row + state.stops[head].node]
    rise = arc.cost * model.vehicles[leg.vehicle].cost_share - leg.cost
    rise -= _penalties(model, state, leg.vehicle)
    if model.has_windows and state.day is None:
        before, request = read_span(state.spans[tail, UP_TO]), request_span(model.requests[head])
        rise += state.dials.per_second * join(before, arc.time, request)[1]
    return rise


@kernel
def find_exchange(model: Model, state: State, tries: int) -> int:
    """Make the first promising exchange that joins two neighbours. Return the tries left over."""
    stops, random = state.stops, state.random
    near = min(NEIGHBOURS_TRIED, model.successors.shape[1])
    while tries > 0:
        tries -= 1
        tail, at = pick_in_sweep(state), random_index(random, near + 1)
        if at < near:
            head = model.successors[tail, at]
        else:  # The first stop of any route, or its end if it is unused.
            head = stops[model.vehicles[random_index(random, len(state.routes))].start].next
        vehicle, other_vehicle = stops[tail].vehicle, stops[head].vehicle
        if vehicle == NOBODY or other_vehicle == NOBODY or head == tail:
            continue
        if vehicle != other_vehicle:
            left = stops[head].previous
            rise = _joint_rise(model, state, tail, head)
            rise += _joint_rise(model, state, left, stops[tail].next)
            is_hopeful = at == near or rise < state.tally.allowance + 2 * state.dials.leeway
            if is_hopeful and _try_tails(model, state, tail, left):
                break
        is_tried = head < len(state.pool) and uniform(random) < STRING_CHANCE
        if is_tried and _try_string(model, state, tail, head):
            break
    return tries
