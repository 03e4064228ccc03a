"""The compiled loop: try a change, keep or undo it, and record the best legal plan."""

import numpy as np

from gtsp_core.fleet.search.day.totals import arc_costs
from gtsp_core.fleet.search.lateness import assess
from gtsp_core.fleet.search.moves.exchanges import find_exchange
from gtsp_core.fleet.search.moves.node_choice import choose_nodes
from gtsp_core.fleet.search.moves.recreate import offer_vehicle, order_pool, recreate
from gtsp_core.fleet.search.moves.ruin import add_to_pool, pick_centre, ruin
from gtsp_core.fleet.search.moves.shakes import shake
from gtsp_core.fleet.search.pricing import time_price
from gtsp_core.fleet.search.route_edits import (
    attach,
    clear,
    draw_allowance,
    end_trial,
    hope_for_less_risk,
    link,
    note_route,
    settle,
    worsening,
)
from gtsp_core.fleet.search.state import NOBODY, Model, State, as_index, random_index
from gtsp_core.fleet.search.steering import steer
from gtsp_core.kernels.chance import uniform
from gtsp_core.kernels.compiling import kernel, spliced

SHAKE_CHANCE = 0.08  # More reshapes whole routes more often, but such trials mostly fail.
# Between two bouts of exchanges. More reuses the routes' prefixes for longer, and mixes the two
# kinds of move less.
RUINS_PER_BATCH = 64
# That an insertion overlooks a better gap. More varies the plans, and builds worse ones.
SKIP_GAP_CHANCE = 0.01
# With n clusters, so many trials in n try every gap. They find what the near gaps miss, and take n
# times as long.
THOROUGH_EFFORT = 3
# That a thorough trial skips many gaps, and then that it inserts at any price. More reaches odd
# plans, and wastes more of these slow trials.
CARELESS_CHANCE = 0.5
NODE_CHOICE_CHANCE = 0.9  # Not always: the cheapest nodes may be the ones that break a rule.
# With fewer, a rejected trial is still compared with the best. That catches a legal plan which the
# penalties hid, for a pass over all routes.
FEW_CLUSTERS = 30
HALF_TIE_SECONDS = 36_000  # Durations of about this size are told apart most finely in a tie.


@kernel
def write_plan(model: Model, state: State, plan: np.ndarray) -> int:
    """List the served clusters route by route, and return how many there are."""
    count = 0
    for index in range(len(state.routes)):
        start = state.stops[model.vehicles[index].start]
        stop = start.next
        while stop != model.vehicles[index].end:
            row = plan[count]
            row.vehicle, row.cluster, row.node = index, stop, state.stops[stop].node
            row.call, row.first_call = state.stops[stop].call, start.call
            count += 1
            stop = state.stops[stop].next
    return count


@kernel
def record_if_best(model: Model, state: State) -> None:
    tally = state.tally
    if tally.broken > 0 or tally.unserved > tally.best_unserved:
        return
    objective, cost, prepaid_work = 0, 0.0, 0
    for index in range(len(state.routes)):
        vehicle, route = model.vehicles[index], state.routes[index]
        cost += int(route.risk)
        driving = arc_costs(state, state.day, index)
        if driving >= 0:
            cost += vehicle.fixed_cost + driving + max(time_price(vehicle, route.duration), 0.0)
            prepaid_work += min(route.duration, vehicle.prepaid)
            objective += model.wants_fewest
            if model.wants_even:
                objective = max(objective, route.duration - vehicle.grace)
    # Costs are whole, so a fraction only breaks ties: the shorter of two plans paid alike wins.
    cost += prepaid_work / (prepaid_work + HALF_TIE_SECONDS)
    rank = tally.unserved, tally.idle, objective, cost
    if rank < (tally.best_unserved, tally.best_idle, tally.best_objective, tally.best_cost):
        tally.best_unserved, tally.best_idle, tally.best_objective, tally.best_cost = rank
        tally.best_size = write_plan(model, state, state.best)


@kernel
def _reprice_all(model: Model, state: State) -> None:
    for vehicle in range(len(state.routes)):
        note_route(state, as_index(vehicle))
    settle(model, state)
    assess(model, state, True)
    end_trial(model, state, True)


@kernel
def lay_out(model: Model, state: State, plan: np.ndarray) -> None:
    """Link up the routes as `write_plan` listed them, in place of whatever was there."""
    clear(model, state)
    for vehicle in model.vehicles:
        link(model, state, vehicle.start, vehicle.end)
    for row in plan:
        state.stops[row.cluster].node, state.stops[row.cluster].call = row.node, row.call
        state.stops[model.vehicles[row.vehicle].start].call = row.first_call
        last = state.stops[model.vehicles[row.vehicle].end].previous
        attach(model, state, row.cluster, row.cluster, last)
    _reprice_all(model, state)
    record_if_best(model, state)


@kernel
def insert_all(model: Model, state: State, clusters: np.ndarray, thorough: bool) -> None:
    """Insert those of `clusters` that are unserved, with every vehicle on offer."""
    for cluster in clusters:
        if state.stops[cluster].vehicle == NOBODY:
            add_to_pool(state, as_index(cluster))
    for vehicle in range(len(state.routes)):
        note_route(state, as_index(vehicle))
    state.tally.allowance = np.inf
    recreate(model, state, thorough, 0.0, state.dials.per_unserved)
    end_trial(model, state, True)


@spliced
def _move_cap(model: Model, state: State) -> None:
    """Put the cap on durations a little under the longest free route, to keep pressing it down."""
    longest, total, count = 0, 0, 0
    for index in range(len(state.routes)):
        if model.vehicles[index].grace == 0:
            duration = state.routes[index].duration
            longest, total, count = max(longest, duration), total + duration, count + 1
    depth = state.dials.cap_depth * (longest - total / max(count, 1))
    state.dials.duration_cap = longest - max(1, int(depth))
    if state.dials.cap_at_best:
        state.dials.duration_cap = state.tally.best_objective - random_index(state.random, 2)


@spliced
def _ruin_and_recreate(model: Model, state: State) -> bool:
    random, centre = state.random, pick_centre(state)
    if uniform(random) < SHAKE_CHANCE and state.stops[centre].vehicle != NOBODY:
        shake(model, state, centre)
    ruin(model, state, centre)
    for at in range(state.tally.changed_routes):
        hope_for_less_risk(state, state.changed_routes[at])
    offer_vehicle(state)
    settle(model, state)
    order_pool(model, state)
    thorough = uniform(random) * len(state.pool) < THOROUGH_EFFORT
    skip_chance, limit = SKIP_GAP_CHANCE, state.dials.per_unserved
    if thorough and uniform(random) < CARELESS_CHANCE:
        # Some plans are reached only through poor or rule-breaking insertions.
        skip_chance = uniform(random) / 2
        limit = np.inf if uniform(random) < CARELESS_CHANCE else limit
    return recreate(model, state, thorough, skip_chance, limit)


@kernel
def _judge(model: Model, state: State, complete: bool) -> None:
    """Keep the trial if it is within its allowance, and otherwise undo it."""
    tally = state.tally
    if complete and uniform(state.random) < NODE_CHOICE_CHANCE and choose_nodes(model, state):
        settle(model, state)
    keep = complete and worsening(state) <= tally.allowance
    keep = keep and not (state.dials.strict and tally.broken > 0)
    if keep or (complete and len(state.pool) < FEW_CLUSTERS):
        rise = worsening(state) + assess(model, state, False)
        keep = keep and rise <= tally.allowance - tally.hope
        if keep or len(state.pool) < FEW_CLUSTERS:
            record_if_best(model, state)
    end_trial(model, state, keep)


@kernel
def run_trials(
    model: Model,
    state: State,
    iterations: int,
    steps: int,
    began: float,
    ends: float,
    stop: np.ndarray,
) -> None:
    """Make so many trials of ruin and recreate, with exchanges between them.

    They take the stage from the progress `began` to `ends`, and steer `steps` times on the way.
    """
    trials_per_step, step = iterations // steps + 1, (ends - began) / steps
    for iteration in range(iterations):
        if stop[0]:
            return
        if iteration % trials_per_step == 0:
            steer(model, state, began + step * (iteration // trials_per_step + 0.5), step)
            _reprice_all(model, state)
        if iteration % RUINS_PER_BATCH == 0:
            if model.wants_even:
                _move_cap(model, state)
                _reprice_all(model, state)
            tries = min(RUINS_PER_BATCH, iterations - iteration) * state.dials.exchanges
            while tries > 0:
                draw_allowance(state)
                if model.has_risk:
                    hope_for_less_risk(state, random_index(state.random, len(state.routes)))
                tries = find_exchange(model, state, tries)
                settle(model, state)
                _judge(model, state, state.tally.changed_routes > 0)
        draw_allowance(state)
        _judge(model, state, _ruin_and_recreate(model, state))
