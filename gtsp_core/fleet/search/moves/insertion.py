"""Finding the cheapest gap and node for one cluster."""

import math

import numpy as np

from gtsp_core.fleet.search.day.estimates import best_insertion, hides_a_short_cut
from gtsp_core.fleet.search.lateness import guessed_risk
from gtsp_core.fleet.search.pricing import price, read_arc, surcharge, time_price
from gtsp_core.fleet.search.spans import ONWARD, UP_TO, join, read_span, request_span
from gtsp_core.fleet.search.state import NOBODY, UNLIMITED, Index, Model, State, as_index
from gtsp_core.kernels.chance import uniform
from gtsp_core.kernels.compiling import inlined, spliced

# Among fewer, a thorough pass skips no gap for its detour. That finds short cuts, but is slow.
MOST_GAPS_PRICED_IN_FULL = 50


@inlined
def _insertion_price(
    model: Model, state: State, cluster: Index, before: Index, node: Index, thorough: bool
) -> float:
    """What it adds to serve `cluster` at `node`, after the stop `before`. Constant time."""
    if state.day is not None:
        return best_insertion(model, state, state.day, cluster, before, node, thorough)[0]
    leg, request = state.stops[before], model.requests[cluster]
    vehicle, route = model.vehicles[leg.vehicle], state.routes[leg.vehicle]
    next_node = state.stops[leg.next].node
    cost_in, time_in, missing_in = read_arc(model.arcs, vehicle, leg.node, node)
    cost_out, time_out, missing_out = read_arc(model.arcs, vehicle, node, next_node)
    duration, lateness = route.busy + time_in + request.service + time_out - leg.time, 0
    if model.has_windows:
        span = join(read_span(state.spans[before, UP_TO]), time_in, request_span(request))
        span = join(span, time_out, read_span(state.spans[leg.next, ONWARD]))
        duration, lateness = span[0], span[1]
    cost = route.cost + cost_in + cost_out - leg.cost + surcharge(request, vehicle)
    missing = route.missing + missing_in + missing_out - leg.missing
    total = price(
        vehicle, state.dials, cost, route.load + request.load, missing, duration, lateness
    )
    if model.has_risk and model.has_windows:
        total += guessed_risk(model, state, cluster, before, time_in, time_out)
    if route.count == 0 and vehicle.required:
        total -= state.dials.per_idle
    return total - route.price


@inlined
def _next_short_detour(
    model: Model, state: State, listed: np.ndarray, ahead: bool, at: int, node: int, longest: int
) -> tuple[Index, int]:
    """From `at` on, the first gap after a listed stop, or `ahead` of it, that is worth pricing."""
    stops, arcs, row = state.stops, model.arcs.flat, node * model.arcs.shape[1]
    while at < len(listed):
        before = listed[np.uint64(at)]
        if ahead:
            before = stops[before].previous
        at, leg = at + 1, stops[before]
        detour = arcs[leg.row + node].cost + arcs[leg.column + row].cost - leg.relief
        if detour < longest or hides_a_short_cut(state, state.day, before):
            return before, at
    return NOBODY, at


@spliced
def cheapest_insertion(
    model: Model,
    state: State,
    cluster: Index,
    limit: float,
    thorough: bool,
    skip_chance: float,
    misfits: tuple[Index, Index],
) -> tuple[Index, Index]:
    """The stop to follow and the node, or NOBODY. Each is overlooked with `skip_chance`."""
    best, request = (NOBODY, NOBODY), model.requests[cluster]
    prices_all = thorough and state.tally.gaps < MOST_GAPS_PRICED_IN_FULL
    near = 0 if thorough else model.successors.shape[1]
    lists = (
        state.gaps[: state.tally.gaps],
        model.predecessors[cluster][:near],
        model.successors[cluster][:near],
    )
    # An insertion adds no less than its detour, unless it is a short cut.
    longest = UNLIMITED // 2 if prices_all else _longest_detour(model, limit)
    for node in range(int(request.first_node), int(request.end_node)):
        state.tally.scans += 1
        for side in range(3):
            listed, at = lists[side], 0
            while True:
                before, at = _next_short_detour(model, state, listed, side == 2, at, node, longest)
                if before == NOBODY:
                    break
                leg = state.stops[before]
                if leg.seen == state.tally.scans or not model.allowed[cluster, leg.vehicle]:
                    continue
                leg.seen = state.tally.scans
                if _is_misfit(state, before, misfits):
                    continue
                if not prices_all and _is_too_slow(model, state, cluster, before, node, limit):
                    continue
                rise = _insertion_price(model, state, cluster, before, as_index(node), prices_all)
                if rise < limit and uniform(state.random) >= skip_chance:
                    limit, best = rise, (before, as_index(node))
                    longest = longest if prices_all else _longest_detour(model, limit)
    return best


@inlined
def _is_too_slow(
    model: Model, state: State, cluster: Index, before: Index, node: int, limit: float
) -> bool:
    """Whether the time that a detour takes is sure to raise it to `limit`. Quicker than a price."""
    leg, request = state.stops[before], model.requests[cluster]
    if not model.has_windows or state.day is not None or leg.relief == UNLIMITED:
        return False
    route, arcs = state.routes[leg.vehicle], model.arcs.flat
    there, onward = arcs[leg.row + node], arcs[leg.column + node * model.arcs.shape[1]]
    up_to, rest = state.spans[before, UP_TO], state.spans[leg.next, ONWARD]
    start = max(up_to.earliest + up_to.duration - up_to.lateness + there.time, request.earliest)
    late = max(start - request.latest, start + request.service + onward.time - rest.latest)
    busy = route.busy + there.time + request.service + onward.time - leg.time
    vehicle = model.vehicles[leg.vehicle]
    rise = (there.cost + onward.cost - leg.relief) * vehicle.cost_share
    rise += state.dials.per_second * max(late - route.lateness, 0)
    if busy > route.duration:
        rise += time_price(vehicle, busy) - time_price(vehicle, route.duration)
    return rise >= limit


@inlined
def _longest_detour(model: Model, limit: float) -> int:
    """In the table's costs, and kept between those of a gap that is always priced and of no gap."""
    limit = max(limit, limit / model.least_share)
    return math.ceil(min(max(limit, -UNLIMITED / 2), UNLIMITED / 2))


@inlined
def _is_misfit(state: State, before: Index, misfits: tuple[Index, Index]) -> bool:
    if state.day is None:
        return False
    return before in misfits or state.routes[state.stops[before].vehicle].refuses
