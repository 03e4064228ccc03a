"""The gaps that a trial tries for every cluster, besides those by its neighbours.

A gap is named by the stop before it.
"""

from gtsp_core.fleet.search.state import Index, Model, State, as_index
from gtsp_core.kernels.compiling import inlined, spliced


@inlined
def list_gap(state: State, before: Index) -> None:
    state.gaps[as_index(state.tally.gaps)] = before
    state.tally.gaps += 1


@spliced
def list_holes(model: Model, state: State) -> None:
    """The gaps where the trial has cut, and those of the unused vehicles that it offers."""
    state.tally.gaps = 0
    for at in range(state.tally.changed_stops):
        stop = state.changed_stops[at]
        if state.stops[stop].relief >= 0 and state.stops[state.stops[stop].next].changed:
            list_gap(state, stop)
    for at in range(state.tally.changed_routes):
        start = model.vehicles[state.changed_routes[at]].start
        if state.routes[state.changed_routes[at]].count == 0 and not state.stops[start].changed:
            list_gap(state, start)


@spliced
def list_whole_routes(model: Model, state: State, every_route: bool) -> None:
    """All gaps of the trial's routes, or of every route."""
    state.tally.gaps = 0
    for at in range(len(state.routes) if every_route else state.tally.changed_routes):
        vehicle = model.vehicles[as_index(at) if every_route else state.changed_routes[at]]
        stop = vehicle.start
        while stop != vehicle.end:
            list_gap(state, stop)
            stop = state.stops[stop].next
