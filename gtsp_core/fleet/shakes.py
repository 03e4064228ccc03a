"""Rare, large changes to a route, which the ruin and recreate that follows may make good."""

from gtsp_core.compiling import inlined, kernel
from gtsp_core.fleet.exchanges import reverse, swap_tails
from gtsp_core.fleet.routes import attach, detach
from gtsp_core.fleet.ruin import pool_string, walk
from gtsp_core.fleet.state import NOBODY, Index, Model, State, below, uniform

CROSSING_CHANCE = 0.5
LONGEST_REVERSAL = 60
LONGEST_DISSOLVED = 40


@inlined
def _rotate(model: Model, state: State, index: Index) -> None:
    """See the route as a loop, and let the depot join it where that is cheapest."""
    stops, vehicle = state.stops, model.vehicles[index]
    arcs = model.arcs[vehicle.profile]
    start, end = stops[vehicle.start], stops[vehicle.end]
    least, best = 2**62, end.previous
    stop = start.next
    while stop != vehicle.end:
        head = start.next if stop == end.previous else stops[stop].next
        rise = arcs[stops[stop].node, end.node].cost + arcs[start.node, stops[head].node].cost
        rise -= arcs[stops[stop].node, stops[head].node].cost
        if rise < least:
            least, best = rise, stop
        stop = stops[stop].next
    if best != end.previous:
        first = start.next
        detach(model, state, first, best)
        attach(model, state, first, best, end.previous)


@inlined
def _swap_vehicles(model: Model, state: State, one: Index, other: Index) -> None:
    if one != other and swap_tails(
        model, state, model.vehicles[one].start, model.vehicles[other].start
    ):
        for vehicle in one, other:
            _rotate(model, state, vehicle)


@inlined
def _neighbour_elsewhere(model: Model, state: State, centre: Index) -> Index:
    """A near cluster in another route, or NOBODY."""
    for at in range(model.neighbours.shape[1]):
        cluster = model.neighbours[centre, at]
        vehicle = state.stops[cluster].vehicle
        elsewhere = vehicle != NOBODY and vehicle != state.stops[centre].vehicle
        if elsewhere and uniform(state.random) < 0.3:
            return cluster
    return NOBODY


@inlined
def _hand_over(model: Model, state: State, cluster: Index, vehicle: Index) -> None:
    """Start an unused vehicle's route, so that its fixed cost no longer keeps the others out."""
    if state.routes[vehicle].count == 0 and model.allowed[cluster, vehicle]:
        detach(model, state, cluster, cluster)
        attach(model, state, cluster, cluster, model.vehicles[vehicle].start)


@kernel
def shake(model: Model, state: State, centre: Index) -> None:
    """Make one large change to the route through `centre`."""
    stops, random, clusters = state.stops, state.random, len(state.pool)
    vehicle, other = stops[centre].vehicle, below(random, len(state.routes))
    first = stops[model.vehicles[vehicle].start].next
    roll = uniform(random)
    if roll < CROSSING_CHANCE:
        neighbour = _neighbour_elsewhere(model, state, centre)
        if neighbour != NOBODY:
            swap_tails(model, state, centre, stops[neighbour].previous)
        return
    roll = uniform(random)
    if roll < 0.3:
        _swap_vehicles(model, state, vehicle, other)
    elif roll < 0.8:
        end = walk(stops, clusters, centre, 1 + int(uniform(random) * LONGEST_REVERSAL))
        if roll < 0.4:
            reverse(model, state, first, stops[model.vehicles[vehicle].end].previous)
        else:
            reverse(model, state, centre, end)
    elif roll < 0.95:
        _hand_over(model, state, centre, other)
    elif state.routes[vehicle].count <= LONGEST_DISSOLVED:
        pool_string(model, state, first, state.routes[vehicle].count)
