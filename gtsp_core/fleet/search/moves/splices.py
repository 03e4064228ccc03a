"""Moving whole parts of routes, with no regard to the price."""

from gtsp_core.fleet.search.route_edits import attach, detach
from gtsp_core.fleet.search.state import Index, Model, State
from gtsp_core.kernels.compiling import kernel


@kernel
def may_take(model: Model, state: State, vehicle: Index, first: Index, after: Index) -> bool:
    """Whether the vehicle may serve the stops from `first` to just before `after`."""
    while first != after:
        if not model.allowed[first, vehicle]:
            return False
        first = state.stops[first].next
    return True


@kernel
def swap_tails(model: Model, state: State, one: Index, other: Index) -> bool:
    """Exchange all that follows two stops of different routes, if the vehicles are allowed to."""
    stops = state.stops
    vehicle, other_vehicle = stops[one].vehicle, stops[other].vehicle
    end, other_end = model.vehicles[vehicle].end, model.vehicles[other_vehicle].end
    first, last = stops[one].next, stops[end].previous
    other_first, other_last = stops[other].next, stops[other_end].previous
    if not may_take(model, state, other_vehicle, first, end):
        return False
    if not may_take(model, state, vehicle, other_first, other_end):
        return False
    if first != end:
        detach(model, state, first, last)
    if other_first != other_end:
        detach(model, state, other_first, other_last)
        attach(model, state, other_first, other_last, one)
    if first != end:
        attach(model, state, first, last, other)
    return True


@kernel
def reverse(model: Model, state: State, first: Index, last: Index) -> None:
    before = state.stops[first].previous
    detach(model, state, first, last)
    stop, following = first, state.stops[first].next
    while stop != last:
        further = state.stops[following].next
        state.stops[following].next = stop
        stop, following = following, further
    attach(model, state, last, first, before)
