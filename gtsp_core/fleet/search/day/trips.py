"""Moves of calls and of whole trips. A call belongs to the stop before it, and moves with it."""

from gtsp_core.fleet.search.day.steps import call_after
from gtsp_core.fleet.search.moves.splices import may_take
from gtsp_core.fleet.search.route_edits import attach, detach, set_call
from gtsp_core.fleet.search.state import NOBODY, Day, Index, Model, State, as_index, random_index
from gtsp_core.kernels.chance import uniform
from gtsp_core.kernels.compiling import inlined, kernel

# That a call outlives the stop before it. More keeps the trips, and less cuts them afresh.
CALL_KEPT_CHANCE = 0.8
# Of the shakes of a vehicle that may unload. More reshapes its trips, and its route less.
TRIP_SHAKE_CHANCE = 0.6
MOVE_TRIP_CHANCE = 0.5  # Of those. The others move, add or drop a call.


@inlined
def call_node(state: State, day: Day | None, stop: Index) -> Index:
    """Where the vehicle calls after `stop`, or NOBODY."""
    if day is None:
        return NOBODY
    call = call_after(state, day, stop)
    return day.unload_nodes[state.stops[stop].vehicle, call - 1] if call else NOBODY


@inlined
def ruin_trip(state: State, day: Day | None, cluster: Index) -> bool:
    """Mark the cluster's trip as ruined, and say whether it was already."""
    if day is None:
        route = state.routes[state.stops[cluster].vehicle]
        was_ruined, route.ruined = route.ruined, True
    else:
        closing = day.steps[day.steps[cluster].closing]
        was_ruined, closing.ruined = closing.ruined, True
    return was_ruined


@inlined
def close_up(state: State, day: Day | None, before: Index, first: Index, last: Index) -> None:
    """Mend the calls where the stops from `first` to `last` were detached after `before`."""
    if day is None:
        return
    stops, clusters = state.stops, len(state.pool)
    call = stops[first].call
    while first != last:
        first = stops[first].next
        call = max(call, stops[first].call)
    if stops[before].next >= clusters and not day.shifts[stops[before].vehicle].is_open:
        set_call(state, before, 0)
    elif call and before < clusters and uniform(state.random) < CALL_KEPT_CHANCE:
        set_call(state, before, call)


@kernel
def _trip_around(state: State, cluster: Index) -> tuple[Index, Index]:
    stops, first, last = state.stops, cluster, cluster
    while stops[first].previous < len(state.pool) and not stops[stops[first].previous].call:
        first = stops[first].previous
    while stops[last].next < len(state.pool) and not stops[last].call:
        last = stops[last].next
    return first, last


@inlined
def _move_trip(model: Model, state: State, day: Day, centre: Index) -> None:
    """Give the trip to any vehicle, first or after a random one of its own."""
    stops, random, clusters = state.stops, state.random, len(state.pool)
    first, last = _trip_around(state, centre)
    index, left = random_index(random, len(state.routes)), stops[first].previous
    if not may_take(model, state, index, first, stops[last].next):
        return
    detach(model, state, first, last)
    if stops[left].next >= clusters:
        set_call(state, left, 0)
    before = model.vehicles[index].start
    for _ in range(random_index(random, state.routes[index].count + 1)):
        before = stops[before].next
    call = 1 + random_index(random, day.shifts[index].unload_count)
    if before < clusters:
        before = _trip_around(state, before)[1]
        set_call(state, before, call)
    attach(model, state, first, last, before)
    set_call(state, last, call if stops[last].next < clusters else 0)


@kernel
def shake_trips(model: Model, state: State, day: Day | None, centre: Index) -> bool:
    """Perhaps make one large change to the trips around `centre`, and say whether it was made."""
    if day is None:
        return False
    random, depots = state.random, day.shifts[state.stops[centre].vehicle].unload_count
    if depots == 0 or uniform(random) >= TRIP_SHAKE_CHANCE:
        return False
    if uniform(random) < MOVE_TRIP_CHANCE:
        _move_trip(model, state, day, centre)
        return True
    first, last = _trip_around(state, centre)
    for stop in state.stops[first].previous, last:
        if random_index(random, 2):
            set_call(state, as_index(stop), 0)
    stop = centre if random_index(random, 2) else state.stops[centre].previous
    set_call(state, stop, random_index(random, depots + 1))
    return True
