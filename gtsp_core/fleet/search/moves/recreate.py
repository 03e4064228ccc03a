"""Putting the pooled clusters back, each at its cheapest gap and node."""

import numpy as np

from gtsp_core.fleet.search.day.estimates import best_insertion, hides_a_short_cut
from gtsp_core.fleet.search.day.totals import time_shift
from gtsp_core.fleet.search.moves.gaps import (
    list_all_gaps,
    list_near_gaps,
    list_trial_gaps,
    strike_gap,
)
from gtsp_core.fleet.search.pricing import price, read_arc, surcharge
from gtsp_core.fleet.search.route_edits import (
    attach,
    detach,
    note_route,
    note_stop,
    reprice,
    set_call,
)
from gtsp_core.fleet.search.spans import ONWARD, UP_TO, join, read_span, request_span, update_spans
from gtsp_core.fleet.search.state import (
    NOBODY,
    Day,
    Index,
    Model,
    Record,
    State,
    as_index,
    random_index,
)
from gtsp_core.kernels.chance import uniform
from gtsp_core.kernels.compiling import inlined, kernel, spliced

# That a trial tries every gap of the routes it changed. That finds far gaps, but is slow.
WHOLE_ROUTE_CHANCE = 0.3
# That a random vehicle joins a trial though it has a route already. It may pass close by on its way
# elsewhere, but mostly it only adds gaps to price.
USED_VEHICLE_OFFER_CHANCE = 0.2
# Among fewer, a thorough pass skips no gap for its detour. That finds short cuts, but is slow.
MOST_GAPS_PRICED_IN_FULL = 50
# A draw below each picks that order of insertion, and any other a random one. Sorted orders fit the
# hard clusters in, and random ones vary the result.
HEAVY_FIRST, FAR_FIRST, NEAR_FIRST, EARLY_FIRST = 0.2, 0.4, 0.5, 0.6
# Gaps at which a cluster proves not to fit, for the breaks, before such a gap's whole route is
# given up. More finds a place more often, and times more routes in vain.
MISFITS_FORGIVEN = 2
LEVEL_KEY = 2.0**32  # Above every other key, so that priority comes first.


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
    cost_in, time_in, missing_in = read_arc(model.arcs, vehicle.profile, leg.node, node)
    cost_out, time_out, missing_out = read_arc(model.arcs, vehicle.profile, node, next_node)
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
    if route.count == 0 and vehicle.required:
        total -= state.dials.per_idle
    return total - route.price


@inlined
def _least_rise(model: Model, state: State, before: Index, node: Index) -> float:
    """The cost of the detour alone. An insertion adds no less, unless it is a short cut."""
    leg = state.stops[before]
    profile, next_node = model.vehicles[leg.vehicle].profile, state.stops[leg.next].node
    there: Record = model.arcs[profile, leg.node, node]
    onward: Record = model.arcs[profile, node, next_node]
    if leg.missing or state.routes[leg.vehicle].count == 0:
        return -np.inf
    if hides_a_short_cut(state, state.day, before):
        return -np.inf
    return there.cost + onward.cost - leg.cost


@spliced
def _cheapest_insertion(
    model: Model,
    state: State,
    cluster: Index,
    gaps: int,
    limit: float,
    thorough: bool,
    skip_chance: float,
) -> tuple[Index, Index]:
    """The stop to follow and the node, or NOBODY. Each is overlooked with `skip_chance`."""
    best = NOBODY, NOBODY
    prices_all = thorough and gaps < MOST_GAPS_PRICED_IN_FULL
    for offset in range(model.requests[cluster].end_node - model.requests[cluster].first_node):
        node = as_index(model.requests[cluster].first_node + as_index(offset))
        for at in range(gaps):
            before = state.gaps[at]
            state.stops[before].listed = False
            if _least_rise(model, state, before, node) < limit or prices_all:
                rise = _insertion_price(model, state, cluster, before, node, prices_all)
                if rise < limit and uniform(state.random) >= skip_chance:
                    limit, best = rise, (before, node)
    return best


@spliced
def _insert(model: Model, state: State, cluster: Index, before: Index, node: Index) -> None:
    index, after = state.stops[before].vehicle, state.stops[before].next
    note_stop(state, cluster)
    state.stops[cluster].node = node
    attach(model, state, cluster, cluster, before)
    if model.has_windows:
        update_spans(model.requests, state.stops, state.spans, model.vehicles[index], before, after)
    reprice(model, state, index)


@kernel
def _insert_in_day(
    model: Model,
    state: State,
    day: Day | None,
    cluster: Index,
    before: Index,
    node: Index,
    limit: float,
) -> bool:
    """Insert with the best calls, unless it proves to add `limit` once the breaks are placed."""
    if day is None:
        return True
    index, old_call, change = (
        state.stops[before].vehicle,
        state.stops[before].call,
        state.tally.change,
    )
    _, call_in, call_out = best_insertion(model, state, day, cluster, before, node, True)
    note_stop(state, cluster)
    state.stops[cluster].node = node
    attach(model, state, cluster, cluster, before)
    set_call(state, before, call_in)
    set_call(state, cluster, call_out)
    time_shift(model, state, day, index)
    if state.tally.change - change < limit:
        return True
    detach(model, state, cluster, cluster)
    set_call(state, before, old_call)
    time_shift(model, state, day, index)
    state.tally.change = change  # The penalty that came and went has rounded it.
    return False


@inlined
def _slack(state: State, waiting: int) -> float:
    """What clusters of the worth `waiting` may add between them before the trial is too dear."""
    tally, dials = state.tally, state.dials
    fewest_unserved = tally.unserved - waiting - tally.kept_unserved
    credit = dials.per_idle * tally.kept_idle - dials.per_unserved * fewest_unserved
    return tally.allowance + dials.leeway + credit - tally.change


@kernel
def recreate(model: Model, state: State, thorough: bool, skip_chance: float, limit: float) -> bool:
    """Insert the pool in order, wherever that costs under `limit`. False if given up as too dear.

    A `thorough` pass tries every gap and never gives up.
    """
    whole_routes = uniform(state.random) < WHOLE_ROUTE_CHANCE
    waiting = 0
    for at in range(state.tally.pooled):
        waiting += model.requests[state.pool[at]].worth
    for at in range(state.tally.pooled):
        slack = np.inf if thorough else _slack(state, waiting)
        cluster = state.pool[at]
        waiting -= model.requests[cluster].worth
        gaps = 0
        if not thorough:
            gaps = list_near_gaps(model, state, cluster)
            gaps = list_trial_gaps(model, state, cluster, gaps, whole_routes)
        if gaps == 0:
            gaps = list_all_gaps(model, state, cluster)
        for misfits in range(gaps + 1):
            before, node = _cheapest_insertion(
                model, state, cluster, gaps, min(limit, slack), thorough, skip_chance
            )
            if before == NOBODY:
                if slack < limit:
                    return False
            elif state.day is None:
                _insert(model, state, cluster, before, node)
            elif not _insert_in_day(model, state, state.day, cluster, before, node, limit):
                gaps = strike_gap(state, gaps, before, misfits >= MISFITS_FORGIVEN)
                continue
            break
    return True


@kernel
def order_pool(model: Model, state: State) -> None:
    """Sort the pool at random, or the heavy, far, near or urgent clusters first.

    While some are unserved, priority comes before that.
    """
    pool, keys, rule = state.pool, state.pool_keys, uniform(state.random)
    vehicle = model.vehicles[state.changed_routes[0]]
    depot = model.requests[vehicle.start].first_node
    for at in range(state.tally.pooled):
        cluster, request = pool[at], model.requests[pool[at]]
        key = uniform(state.random)
        if rule < HEAVY_FIRST:
            key -= request.load
        elif rule < FAR_FIRST:
            key -= model.arcs[vehicle.profile, depot, request.first_node].cost
        elif rule < NEAR_FIRST:
            key += model.arcs[vehicle.profile, depot, request.first_node].cost
        elif rule < EARLY_FIRST:
            key += request.earliest
        if state.tally.kept_unserved > 0:
            key -= LEVEL_KEY * request.level
        place = at
        while place > 0 and keys[place - 1] > key:
            pool[place], keys[place] = pool[place - 1], keys[place - 1]
            place -= 1
        pool[place], keys[place] = cluster, key


@inlined
def offer_vehicle(state: State) -> None:
    """Bring in a random vehicle: it may be unused, or pass by on its way to somewhere else."""
    vehicle = random_index(state.random, len(state.routes))
    if state.routes[vehicle].count == 0 or uniform(state.random) < USED_VEHICLE_OFFER_CHANCE:
        note_route(state, vehicle)
