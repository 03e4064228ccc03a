"""Choosing the best node of each cluster for a given order, by dynamic programming."""

import numpy as np

from gtsp_core.fleet.search.day.trips import call_node
from gtsp_core.fleet.search.pricing import price_of_next_second, read_arc
from gtsp_core.fleet.search.route_edits import link, note_stop
from gtsp_core.fleet.search.state import NOBODY, Index, Model, State, as_index
from gtsp_core.kernels.compiling import inlined, kernel, spliced

STOPS_RECHOSEN = 6  # To either side of a change. More finds better nodes, and slows each trial.


@inlined
def _is_open(model: Model, state: State, stop: Index) -> bool:
    request = model.requests[stop]
    return request.end_node > request.first_node + 1 and not state.stops[stop].nodes_chosen


@inlined
def _cheapest_way(
    model: Model, state: State, stop: Index, first: Index, end: Index, head: Index
) -> tuple[float, Index]:
    """The least price of reaching the node `head` from `stop`, at a node `first` to `end` - 1."""
    index, depot = state.stops[stop].vehicle, call_node(state, state.day, stop)
    vehicle, route, dials = model.vehicles[index], state.routes[index], state.dials
    per_second = price_of_next_second(vehicle, route.duration)
    if route.lateness > 0 or route.duration > vehicle.max_duration:
        per_second += dials.per_second
    if route.duration - vehicle.grace > dials.duration_cap:
        per_second += dials.per_second_over_cap
    least, best, node = np.inf, first, first
    while node < end:
        cost, time, missing = read_arc(model.arcs, vehicle, node, head)
        if depot != NOBODY:
            there = read_arc(model.arcs, vehicle, node, depot)
            back = read_arc(model.arcs, vehicle, depot, head)
            cost, time, missing = there[0] + back[0], there[1] + back[1], there[2] + back[2]
        price = state.choices[node].price + cost + per_second * time
        price += dials.per_missing_arc * missing
        if price < least:
            least, best = price, node
        node = as_index(node + 1)
    return least, best


@spliced
def _choose_between(model: Model, state: State, before: Index, after: Index) -> bool:
    stops = state.stops
    first = stops[before].node
    end = as_index(first + 1)
    state.choices[first].price = 0.0
    stop = stops[before].next
    while stop != after:
        request = model.requests[stop]
        for node in range(request.first_node, request.end_node):
            choice = state.choices[node]
            way = _cheapest_way(model, state, stops[stop].previous, first, end, as_index(node))
            choice.price, choice.previous_node = way
        first, end, stop = request.first_node, request.end_node, stops[stop].next
    node = _cheapest_way(model, state, stops[after].previous, first, end, stops[after].node)[1]
    changed = False
    stop = stops[after].previous
    while stop != before:
        stops[stop].nodes_chosen = stops[stop].changed
        if stops[stop].node != node:
            note_stop(state, stop)
            stops[stop].node = node
            link(model, state, stop, stops[stop].next)
            link(model, state, stops[stop].previous, stop)
            changed = True
        node, stop = state.choices[node].previous_node, stops[stop].previous
    return changed


@kernel
def choose_nodes(model: Model, state: State) -> bool:
    """Choose again around the trial's changes. Return whether any node changed."""
    changed = False
    for at in range(state.tally.changed_stops):
        stop = state.changed_stops[at]
        if state.stops[stop].vehicle == NOBODY or not _is_open(model, state, stop):
            continue
        before, after = state.stops[stop].previous, state.stops[stop].next
        for _ in range(STOPS_RECHOSEN):
            if _is_open(model, state, before):
                before = state.stops[before].previous
            if _is_open(model, state, after):
                after = state.stops[after].next
        changed |= _choose_between(model, state, before, after)
    return changed
