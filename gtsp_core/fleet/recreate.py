"""Putting the pooled clusters back, each at its cheapest gap and node."""

import numpy as np

from gtsp_core.compiling import inlined, kernel
from gtsp_core.fleet.routes import attach, note_route, note_stop, price, read_arc, reprice
from gtsp_core.fleet.state import NOBODY, Index, Model, State, as_index, below, uniform
from gtsp_core.fleet.timing import ONWARD, UP_TO, join, read_span, site_span, update_spans

NEAR_GAPS = 20
# The price of an insertion, the stop that it follows, and the node.
Insertion = tuple[float, Index, Index]


@inlined
def _try_gap(
    model: Model, state: State, cluster: Index, before: Index, best: Insertion, blink: float
) -> Insertion:
    """The cheaper of `best` and the gap after `before`. A `blink` share of gaps is overlooked."""
    leg, site = state.stops[before], model.sites[cluster]
    vehicle, route = model.vehicles[leg.vehicle], state.routes[leg.vehicle]
    next_node = state.stops[leg.next].node
    node = site.first_node
    while node < site.end_node:
        cost_in, time_in, missing_in = read_arc(model.arcs, vehicle.profile, leg.node, node)
        cost_out, time_out, missing_out = read_arc(model.arcs, vehicle.profile, node, next_node)
        cost = cost_in + cost_out - leg.cost
        time = time_in + site.service + time_out - leg.time
        # Unless it is a short cut or the first stop, the detour's cost is the least it can add.
        if cost < best[0] or time < 0 or leg.missing > 0 or route.count == 0:
            duration, lateness = route.busy + time, 0
            if model.has_windows:
                span = join(read_span(state.spans[before, UP_TO]), time_in, site_span(site))
                span = join(span, time_out, read_span(state.spans[leg.next, ONWARD]))
                duration, lateness = span[0], span[1]
            missing = route.missing + missing_in + missing_out - leg.missing
            load = route.load + site.load
            rise = price(vehicle, state.dials, route.cost + cost, load, missing, duration, lateness)
            rise -= route.price
            if route.count == 0 and vehicle.required:
                rise -= state.dials.per_idle
            if rise < best[0] and uniform(state.random) >= blink:
                best = rise, before, node
        node = as_index(node + 1)
    return best


@inlined
def _list_near_gaps(model: Model, state: State, cluster: Index, gaps: np.ndarray) -> int:
    """The gaps beside the nearest served clusters, and at the ends of the trial's routes."""
    count, wanted = 0, NEAR_GAPS
    for at in range(1, model.neighbours.shape[1]):
        neighbour = model.neighbours[cluster, at]
        stop = state.stops[neighbour]
        if stop.vehicle != NOBODY and model.allowed[cluster, stop.vehicle]:
            count = _list_gap(state, gaps, count, neighbour)
            count = _list_gap(state, gaps, count, stop.previous)
            if count >= wanted:
                break
    for at in range(state.tally.changed_routes):
        index = state.changed_routes[at]
        if model.allowed[cluster, index]:
            count = _list_gap(state, gaps, count, model.vehicles[index].start)
            count = _list_gap(state, gaps, count, state.stops[model.vehicles[index].end].previous)
    return count


@inlined
def _list_gap(state: State, gaps: np.ndarray, count: int, before: Index) -> int:
    gaps[as_index(count)] = before
    is_new = not state.stops[before].listed
    state.stops[before].listed = True
    return count + is_new


@inlined
def _list_all_gaps(model: Model, state: State, cluster: Index, gaps: np.ndarray) -> int:
    count = 0
    for before in range(len(state.stops)):
        stop = state.stops[before]
        if stop.vehicle == NOBODY or before == model.vehicles[stop.vehicle].end:
            continue
        if model.allowed[cluster, stop.vehicle]:
            gaps[count] = before
            count += 1
    return count


@inlined
def _insert(model: Model, state: State, cluster: Index, before: Index, node: Index) -> None:
    index, after = state.stops[before].vehicle, state.stops[before].next
    note_stop(state, cluster)
    state.stops[cluster].node = node
    attach(model, state, cluster, cluster, before)
    if model.has_windows:
        update_spans(model.sites, state.stops, state.spans, model.vehicles[index], before, after)
    reprice(model, state, index)


@inlined
def _is_lost(state: State, waiting: int) -> bool:
    """Whether the trial is too dear already, even if the waiting clusters all go in for nothing."""
    tally = state.tally
    fewest_unserved = tally.unserved - waiting - tally.kept_unserved
    least = tally.change + state.dials.per_unserved * fewest_unserved
    return least - state.dials.per_idle * tally.kept_idle > tally.allowance


@kernel
def recreate(model: Model, state: State, thorough: bool, blink: float, limit: float) -> bool:
    """Insert the pool in order, wherever that costs under `limit`. False if given up as lost.

    A `thorough` pass tries every gap and never gives up.
    """
    for at in range(state.tally.pooled):
        if not thorough and _is_lost(state, state.tally.pooled - at):
            return False
        cluster = state.pool[at]
        count = 0 if thorough else _list_near_gaps(model, state, cluster, state.gaps)
        if count == 0:
            count = _list_all_gaps(model, state, cluster, state.gaps)
        best = limit, NOBODY, NOBODY
        for gap in range(count):
            state.stops[state.gaps[gap]].listed = False
            best = _try_gap(model, state, cluster, state.gaps[gap], best, blink)
        if best[1] != NOBODY:
            _insert(model, state, cluster, best[1], best[2])
    return True


@kernel
def order_pool(model: Model, state: State) -> None:
    """Sort the pool at random, or the heavy, far, near or urgent clusters first."""
    pool, keys, rule = state.pool, state.pool_keys, uniform(state.random)
    vehicle = model.vehicles[state.changed_routes[0]]
    depot = model.sites[vehicle.start].first_node
    for at in range(state.tally.pooled):
        cluster, site = pool[at], model.sites[pool[at]]
        key = uniform(state.random)
        if rule < 0.2:
            key -= site.load
        elif rule < 0.4:
            key -= model.arcs[vehicle.profile, depot, site.first_node].cost
        elif rule < 0.5:
            key += model.arcs[vehicle.profile, depot, site.first_node].cost
        elif rule < 0.6:
            key += site.earliest
        place = at
        while place > 0 and keys[place - 1] > key:
            pool[place], keys[place] = pool[place - 1], keys[place - 1]
            place -= 1
        pool[place], keys[place] = cluster, key


@inlined
def offer_unused_vehicle(state: State) -> None:
    """Bring a random vehicle into the trial, if it is unused, so that clusters may go to it."""
    vehicle = below(state.random, len(state.routes))
    if state.routes[vehicle].count == 0:
        note_route(state, vehicle)
