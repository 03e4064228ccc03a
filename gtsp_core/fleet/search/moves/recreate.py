"""Putting the pooled clusters back, each at its cheapest gap and node."""

import numpy as np

from gtsp_core.fleet.search.day.estimates import best_insertion
from gtsp_core.fleet.search.day.totals import time_shift
from gtsp_core.fleet.search.moves.gaps import list_gap, list_holes, list_whole_routes
from gtsp_core.fleet.search.moves.insertion import cheapest_insertion
from gtsp_core.fleet.search.route_edits import (
    attach,
    detach,
    note_route,
    note_stop,
    reprice,
    set_call,
)
from gtsp_core.fleet.search.spans import update_spans
from gtsp_core.fleet.search.state import (
    NOBODY,
    Day,
    Index,
    Model,
    State,
    random_index,
)
from gtsp_core.kernels.chance import uniform
from gtsp_core.kernels.compiling import inlined, kernel, spliced

# That a trial tries every gap of the routes it changed. That finds far gaps, but is slow.
WHOLE_ROUTE_CHANCE = 0.2
# That a random vehicle joins a trial though it has a route already. It may pass close by on its way
# elsewhere, but mostly it only adds gaps to price.
USED_VEHICLE_OFFER_CHANCE = 0.2
# A draw below each picks that order of insertion, and any other a random one. Sorted orders fit the
# hard clusters in, and random ones vary the result.
HEAVY_FIRST, FAR_FIRST, NEAR_FIRST, EARLY_FIRST = 0.2, 0.4, 0.5, 0.6
# Gaps after the clusters just inserted that the others try. More suits a large pool, and takes
# quadratic time.
MOST_NEW_GAPS = 30
LEVEL_KEY = 2.0**32  # Above every other key, so that priority comes first.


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


@spliced
def _place(
    model: Model,
    state: State,
    cluster: Index,
    limit: float,
    slack: float,
    thorough: bool,
    skip_chance: float,
) -> bool:
    """Insert the cluster, if it can be. The breaks may spoil a gap, and then the next is tried."""
    misfits, refusals = (NOBODY, NOBODY), 0
    while True:
        before, node = cheapest_insertion(
            model, state, cluster, min(limit, slack), thorough, skip_chance, misfits
        )
        if before == NOBODY:
            break
        if state.day is None:
            _insert(model, state, cluster, before, node)
            break
        if _insert_in_day(model, state, state.day, cluster, before, node, limit):
            break
        if misfits[1] == NOBODY:
            misfits = before, misfits[0]
        else:  # After two misfits, each further one rules out its whole route.
            state.routes[state.stops[before].vehicle].refuses = True
            refusals += 1
    for index in range(len(state.routes) if refusals else 0):
        state.routes[index].refuses = False
    return before != NOBODY


@kernel
def recreate(model: Model, state: State, thorough: bool, skip_chance: float, limit: float) -> bool:
    """Insert the pool in order, wherever that costs under `limit`. False if given up as too dear.

    A `thorough` pass tries every gap and never gives up.
    """
    if thorough or uniform(state.random) < WHOLE_ROUTE_CHANCE:
        list_whole_routes(model, state, thorough)
    else:
        list_holes(model, state)
    waiting, listed = 0, state.tally.gaps
    for at in range(state.tally.pooled):
        waiting += model.requests[state.pool[at]].worth
    for at in range(state.tally.pooled):
        slack = np.inf if thorough else _slack(state, waiting)
        cluster = state.pool[at]
        waiting -= model.requests[cluster].worth
        if _place(model, state, cluster, limit, slack, thorough, skip_chance):
            if thorough or state.tally.gaps < listed + MOST_NEW_GAPS:
                list_gap(state, cluster)
        elif slack < limit:
            return False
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
