"""Taking clusters out: strings of stops near one another, as in the SISR method."""

import numpy as np

from gtsp_core.fleet.search.day.trips import close_up, ruin_trip
from gtsp_core.fleet.search.route_edits import detach, note_stop
from gtsp_core.fleet.search.state import NOBODY, Index, Model, State, as_index, random_index
from gtsp_core.kernels.chance import uniform
from gtsp_core.kernels.compiling import inlined, kernel, spliced

MOST_STRINGS = 4  # In a trial. More escapes deeper dead ends, in fewer trials.
LONGEST_STRING = 10  # Longer strings free more room in one route, and take longer to put back.
# Of a further string from a route already ruined. More reorders within routes, and moves less
# between them.
SAME_ROUTE_CHANCE = 0.1
MOST_SPARED = 10  # Stops left inside a string. More reaches further, and frees room less usefully.
UNSERVED_PER_TRIAL = 3  # More fits them in sooner, and wastes time on those that cannot fit.
SPARING_CHANCE = 0.5  # That a string spares its middle: two small holes in place of one large.
UNSERVED_CENTRE_CHANCE = 0.3  # More works at serving everything, and less at the cost.
# Draws for an unserved cluster of some priority, from anywhere, to take a lesser one's place. More
# finds one more often, and slows each trial.
PRIORITY_DRAWS = 16
SWEEP_WIDTH = 48  # Clusters. Fewer keeps more of the arcs in the cache, and varies the trials less.


@inlined
def add_to_pool(state: State, cluster: Index) -> None:
    state.pool[state.tally.pooled] = cluster
    state.tally.pooled += 1


@inlined
def walk(stops: np.ndarray, cluster_count: int, stop: Index, steps: int) -> Index:
    """The cluster so many steps on from `stop`, or back if negative, as far as the route goes."""
    for _ in range(abs(steps)):
        further = stops[stop].next if steps > 0 else stops[stop].previous
        if further >= cluster_count:
            break
        stop = further
    return stop


@kernel
def pool_string(model: Model, state: State, first: Index, length: int) -> None:
    """Move up to `length` stops, from `first` on, to the pool."""
    last = first
    add_to_pool(state, last)
    for _ in range(length - 1):
        if state.stops[last].next >= len(state.pool):
            break
        last = state.stops[last].next
        add_to_pool(state, last)
    before = state.stops[first].previous
    detach(model, state, first, last)
    close_up(state, state.day, before, first, last)


@spliced
def _remove_string(model: Model, state: State, through: Index, length: int) -> None:
    """Remove `length` stops around `through`, at times sparing some in their middle."""
    clusters, random = len(state.pool), state.random
    spared = 0
    if length > 1 and uniform(random) < SPARING_CHANCE:
        spared = 1 + int(uniform(random) ** 2 * MOST_SPARED)
    first = walk(state.stops, clusters, through, -int(uniform(random) * (length + spared)))
    if spared:
        leading = 1 + int(uniform(random) * (length - 1))
        resume = walk(state.stops, clusters, first, leading + spared)
        pool_string(model, state, first, leading)
        first, length = resume, length - leading
    if state.stops[first].vehicle != NOBODY:
        pool_string(model, state, first, length)


@inlined
def _pool_a_priority(model: Model, state: State) -> None:
    for _ in range(PRIORITY_DRAWS):
        cluster = random_index(state.random, len(state.pool))
        stop = state.stops[cluster]
        if stop.vehicle == NOBODY and not stop.changed and model.requests[cluster].level > 0:
            note_stop(state, cluster)
            add_to_pool(state, cluster)
            return


@kernel
def ruin(model: Model, state: State, centre: Index) -> None:
    """Pool strings near `centre`, mostly one from each trip, and a few unserved clusters."""
    random = state.random
    strings = MOST_STRINGS - int(uniform(random) * (MOST_STRINGS - 0.5))  # A lone one seldom pays.
    unserved = 0
    if model.has_priorities and state.tally.kept_unserved > 0:
        _pool_a_priority(model, state)
    for at in range(model.neighbours.shape[1]):
        cluster = model.neighbours[centre, at]
        vehicle = state.stops[cluster].vehicle
        if vehicle == NOBODY:
            if not state.stops[cluster].changed and unserved < UNSERVED_PER_TRIAL:
                add_to_pool(state, cluster)
                unserved += 1
        elif not ruin_trip(state, state.day, cluster) or uniform(random) < SAME_ROUTE_CHANCE:
            length = 1 + int(uniform(random) * min(LONGEST_STRING, state.routes[vehicle].count))
            _remove_string(model, state, cluster, length)
            strings -= 1
            if strings == 0:
                return


@inlined
def pick_in_sweep(state: State) -> Index:
    """A random cluster among the next ones of a sweep that goes round and round the focus.

    Near clusters have near numbers, so the arcs that a trial reads are mostly in the cache still.
    """
    at = as_index(state.tally.sweep + random_index(state.random, SWEEP_WIDTH))
    return state.focus[at % as_index(state.tally.focused)]


@inlined
def pick_centre(state: State) -> Index:
    """A random cluster; often an unserved one, if there are any."""
    clusters = len(state.pool)
    centre = pick_in_sweep(state)
    state.tally.sweep += 1
    if state.tally.unserved > 0 and uniform(state.random) < UNSERVED_CENTRE_CHANCE:
        while state.stops[centre].vehicle != NOBODY:
            centre = as_index(centre + 1 if centre + 1 < clusters else 0)
    return centre
