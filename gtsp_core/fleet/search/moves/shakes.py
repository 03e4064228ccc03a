"""Rare, large changes to a route, which the ruin and recreate that follows may make good."""

from gtsp_core.fleet.search.moves.exchanges import may_take, reverse, swap_tails
from gtsp_core.fleet.search.moves.ruin import pool_string, walk
from gtsp_core.fleet.search.routes import attach, detach
from gtsp_core.fleet.search.state import NOBODY, Index, Model, State, below, uniform
from gtsp_core.kernels.compiling import inlined, kernel, spliced

CROSSING_CHANCE = 0.5  # Of a swap of tails; the other shakes share the rest.
LONGEST_REVERSAL = 60
LONGEST_DISSOLVED = 40


@kernel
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


@kernel
def _swap_vehicles(model: Model, state: State, one: Index, other: Index) -> None:
    if one != other:
        swap_tails(model, state, model.vehicles[one].start, model.vehicles[other].start)
    _rotate(model, state, one)
    _rotate(model, state, other)


@inlined
def _unused_vehicle(state: State) -> Index:
    """A random vehicle, which is unused if a few draws find such a one."""
    for _ in range(20):
        vehicle = below(state.random, len(state.routes))
        if state.routes[vehicle].count == 0:
            break
    return vehicle


@spliced
def _split(model: Model, state: State, centre: Index) -> None:
    """Give what follows `centre` to an unused vehicle, and at times the rest to another."""
    vehicle, other = state.stops[centre].vehicle, _unused_vehicle(state)
    if other != vehicle and swap_tails(model, state, centre, model.vehicles[other].start):
        _rotate(model, state, other)
        successor = _unused_vehicle(state) if uniform(state.random) < 0.5 else vehicle
        _swap_vehicles(model, state, vehicle, successor)


@spliced
def _merge(model: Model, state: State, centre: Index, neighbour: Index) -> None:
    """Splice the route of `neighbour` in after `centre`, at times under an unused vehicle."""
    stops = state.stops
    vehicle, donor = stops[centre].vehicle, model.vehicles[stops[neighbour].vehicle]
    if not may_take(model, state, vehicle, stops[donor.start].next, donor.end):
        return
    before = centre
    for first in neighbour, stops[donor.start].next:
        if stops[first].vehicle != vehicle:
            last = stops[donor.end].previous
            detach(model, state, first, last)
            attach(model, state, first, last, before)
            before = last
    successor = _unused_vehicle(state) if uniform(state.random) < 0.7 else vehicle
    _swap_vehicles(model, state, vehicle, successor)


@spliced
def _neighbour_elsewhere(model: Model, state: State, centre: Index) -> Index:
    """A near cluster in another route, or NOBODY."""
    for at in range(model.neighbours.shape[1]):
        cluster = model.neighbours[centre, at]
        vehicle = state.stops[cluster].vehicle
        elsewhere = vehicle != NOBODY and vehicle != state.stops[centre].vehicle
        if elsewhere and uniform(state.random) < 0.3:
            return cluster
    return NOBODY


@spliced
def _hand_over(model: Model, state: State, cluster: Index, vehicle: Index) -> None:
    """Start an unused vehicle's route, so that its fixed cost no longer keeps the others out."""
    if state.routes[vehicle].count == 0 and model.allowed[cluster, vehicle]:
        detach(model, state, cluster, cluster)
        attach(model, state, cluster, cluster, model.vehicles[vehicle].start)


@kernel
def shake(model: Model, state: State, centre: Index) -> None:
    """Make one large change to the route through `centre`."""
    stops, random, vehicle = state.stops, state.random, state.stops[centre].vehicle
    first = stops[model.vehicles[vehicle].start].next
    neighbour = _neighbour_elsewhere(model, state, centre)
    roll = uniform(random)
    if uniform(random) < CROSSING_CHANCE:
        if neighbour != NOBODY:
            swap_tails(model, state, centre, stops[neighbour].previous)
    elif roll < 0.15:
        if neighbour != NOBODY:
            _merge(model, state, centre, neighbour)
    elif roll < 0.3:
        _split(model, state, centre)
    elif roll < 0.5:
        _swap_vehicles(model, state, vehicle, below(random, len(state.routes)))
    elif roll < 0.57:
        reverse(model, state, first, stops[model.vehicles[vehicle].end].previous)
    elif roll < 0.9:
        length = 1 + int(uniform(random) * LONGEST_REVERSAL)
        reverse(model, state, centre, walk(stops, len(state.pool), centre, length))
    elif roll < 0.97:
        _hand_over(model, state, centre, _unused_vehicle(state))
    elif state.routes[vehicle].count <= LONGEST_DISSOLVED:
        pool_string(model, state, first, state.routes[vehicle].count)
