"""Listing the gaps at which an insertion is tried. A gap is named by the stop before it."""

from gtsp_core.fleet.search.state import NOBODY, Index, Model, State, as_index
from gtsp_core.kernels.compiling import inlined, spliced

NEAR_GAPS = 16  # Gaps listed for an insertion. More finds cheaper ones, and slows each trial.
# Near gaps listed even in full routes. More passes through illegal plans more freely, and lists
# fewer gaps that fit.
GAPS_WITHOUT_ROOM = 8
FARTHEST_NEIGHBOUR = 40  # Looking further finds room beyond full routes, and takes longer.


@inlined
def _has_room(model: Model, state: State, cluster: Index, index: Index) -> bool:
    request, vehicle, route = model.requests[cluster], model.vehicles[index], state.routes[index]
    has_time = route.busy + request.service <= vehicle.max_duration
    return has_time & (route.load + request.load <= vehicle.most_load)


@spliced
def list_near_gaps(model: Model, state: State, cluster: Index) -> int:
    """List the gaps beside the nearest served clusters; past the first few, only where room is."""
    count = 0
    for at in range(1, min(FARTHEST_NEIGHBOUR, model.neighbours.shape[1])):
        neighbour = model.neighbours[cluster, at]
        stop = state.stops[neighbour]
        if stop.vehicle == NOBODY or not model.allowed[cluster, stop.vehicle]:
            continue
        if count < GAPS_WITHOUT_ROOM or _has_room(model, state, cluster, stop.vehicle):
            count += _list_gap(state, count, neighbour)
            count += _list_gap(state, count, stop.previous)
            if count >= NEAR_GAPS:
                break
    return count


@spliced
def list_trial_gaps(
    model: Model, state: State, cluster: Index, count: int, whole_routes: bool
) -> int:
    """Add the changed ends of the trial's routes; if `whole_routes`, all gaps where room is."""
    stops = state.stops
    for at in range(state.tally.changed_routes):
        index = state.changed_routes[at]
        vehicle = model.vehicles[index]
        if not model.allowed[cluster, index]:
            continue
        if whole_routes and _has_room(model, state, cluster, index):
            stop = vehicle.start
            while stop != vehicle.end:
                count += _list_gap(state, count, stop)
                stop = stops[stop].next
        if stops[vehicle.start].changed or state.routes[index].count == 0:
            count += _list_gap(state, count, vehicle.start)
        if stops[vehicle.end].changed:
            count += _list_gap(state, count, stops[vehicle.end].previous)
    return count


@inlined
def _list_gap(state: State, count: int, before: Index) -> bool:
    """Write the gap at the end of the list, and say whether it is new there."""
    state.gaps[as_index(count)] = before
    is_new = not state.stops[before].listed
    state.stops[before].listed = True
    return is_new


@spliced
def list_all_gaps(model: Model, state: State, cluster: Index) -> int:
    count = 0
    for before in range(len(state.stops)):
        stop = state.stops[before]
        if stop.vehicle == NOBODY or before == model.vehicles[stop.vehicle].end:
            continue
        if model.allowed[cluster, stop.vehicle]:
            state.gaps[count] = before
            count += 1
    return count


@inlined
def strike_gap(state: State, count: int, before: Index, whole_route: bool) -> int:
    kept, vehicle = 0, state.stops[before].vehicle
    for at in range(count):
        gap = state.gaps[kept] = state.gaps[at]
        kept += gap != before and not (whole_route and state.stops[gap].vehicle == vehicle)
    return kept
