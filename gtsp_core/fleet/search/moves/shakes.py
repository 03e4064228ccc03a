"""Rare, large changes to a route, which the ruin and recreate that follows may make good."""

from gtsp_core.fleet.search.day.trips import shake_trips
from gtsp_core.fleet.search.moves.ruin import pool_string, walk
from gtsp_core.fleet.search.moves.splices import may_take, reverse, swap_tails
from gtsp_core.fleet.search.route_edits import attach, detach
from gtsp_core.fleet.search.state import NOBODY, Index, Model, State, random_index
from gtsp_core.kernels.chance import uniform
from gtsp_core.kernels.compiling import inlined, kernel, spliced

TAIL_SWAP_CHANCE = 0.5  # More reshapes pairs of routes, and leaves fewer of the other shakes.
# A draw below each picks that other shake, and any higher one dissolves the route. They trade
# changes in which vehicles are used against changes of direction within a route. Keep them in
# rising order.
MERGE, SPLIT, SWAP_VEHICLES, REVERSE_ROUTE = 0.15, 0.3, 0.5, 0.57
REVERSE_STRING, HAND_OVER = 0.9, 0.97
LONGEST_REVERSAL = 60  # Stops. A longer reversal changes more, and seldom pays on one-way costs.
LONGEST_DISSOLVED = 40  # Stops. Dissolving may save a vehicle, but a long route seldom fits in.
UNUSED_VEHICLE_DRAWS = 20  # More finds the last unused vehicle, and wastes draws if there is none.
# The chances that the route also changes vehicle. One of another size may suit it, but two changes
# at once are accepted less often.
NEW_VEHICLE_AFTER_SPLIT, NEW_VEHICLE_AFTER_MERGE = 0.5, 0.7
NEIGHBOUR_TAKEN_CHANCE = 0.3  # More keeps to the nearest other route, and varies less.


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
    for _ in range(UNUSED_VEHICLE_DRAWS):
        vehicle = random_index(state.random, len(state.routes))
        if state.routes[vehicle].count == 0:
            break
    return vehicle


@spliced
def _split(model: Model, state: State, centre: Index) -> None:
    """Give what follows `centre` to an unused vehicle, and at times the rest to another."""
    vehicle, other = state.stops[centre].vehicle, _unused_vehicle(state)
    if other != vehicle and swap_tails(model, state, centre, model.vehicles[other].start):
        _rotate(model, state, other)
        changes_vehicle = uniform(state.random) < NEW_VEHICLE_AFTER_SPLIT
        successor = _unused_vehicle(state) if changes_vehicle else vehicle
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
    changes_vehicle = uniform(state.random) < NEW_VEHICLE_AFTER_MERGE
    successor = _unused_vehicle(state) if changes_vehicle else vehicle
    _swap_vehicles(model, state, vehicle, successor)


@spliced
def _neighbour_elsewhere(model: Model, state: State, centre: Index) -> Index:
    """A near cluster in another route, or NOBODY."""
    for at in range(model.neighbours.shape[1]):
        cluster = model.neighbours[centre, at]
        vehicle = state.stops[cluster].vehicle
        elsewhere = vehicle != NOBODY and vehicle != state.stops[centre].vehicle
        if elsewhere and uniform(state.random) < NEIGHBOUR_TAKEN_CHANCE:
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
    if state.day is not None and shake_trips(model, state, state.day, centre):
        return
    stops, random, vehicle = state.stops, state.random, state.stops[centre].vehicle
    first = stops[model.vehicles[vehicle].start].next
    neighbour = _neighbour_elsewhere(model, state, centre)
    roll = uniform(random)
    if uniform(random) < TAIL_SWAP_CHANCE:
        if neighbour != NOBODY:
            swap_tails(model, state, centre, stops[neighbour].previous)
    elif roll < MERGE:
        if neighbour != NOBODY:
            _merge(model, state, centre, neighbour)
    elif roll < SPLIT:
        _split(model, state, centre)
    elif roll < SWAP_VEHICLES:
        _swap_vehicles(model, state, vehicle, random_index(random, len(state.routes)))
    elif roll < REVERSE_ROUTE:
        reverse(model, state, first, stops[model.vehicles[vehicle].end].previous)
    elif roll < REVERSE_STRING:
        length = 1 + int(uniform(random) * LONGEST_REVERSAL)
        reverse(model, state, centre, walk(stops, len(state.pool), centre, length))
    elif roll < HAND_OVER:
        _hand_over(model, state, centre, _unused_vehicle(state))
    elif state.routes[vehicle].count <= LONGEST_DISSOLVED:
        pool_string(model, state, first, state.routes[vehicle].count)
