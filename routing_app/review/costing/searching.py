"""The searches that cost one part of a week, and how far their costs can be trusted.

A pass makes three searches: one keeps the rounds, one goes on from those, and one starts afresh.
The live rounds are settled by passes until one leaves them as they are. Each scenario then gets
just what that last pass had, so it is not credited with what more searching would find.
"""

import gc
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from routing_app.planning import Group, NamedRounds, Plan, Planner, Unserved, Watch
from routing_app.planning.editing.naming import named_rounds
from routing_app.review.costing.figures import Outcome
from routing_app.review.costing.parts import due, working
from routing_app.roads import Network

# Of the effort's time, for each search. More makes the noise smaller, and the wait longer.
SEARCH_SHARE = 0.5
# Rounds change for a gain beyond the noise, or beyond this share of their cost. More leaves more
# drivers alone, and hides more of a real saving in the noise.
SURE_GAIN = 0.01
# To settle the live rounds. More leaves a scenario's search less to find that is not its own.
MOST_PASSES = 4
# Two searches with one seed would agree, and hide the noise.
_FIRST_SEED, _COSTING_SEED = 1, 2


class Costed(NamedTuple):
    """`noise` is how far apart the searches from `start` came out. No `planner` means no van."""

    plan: Plan
    noise: float
    start: NamedRounds
    planner: Planner | None


def cost_part(
    network: Network, group: Group, rounds: NamedRounds, settles: bool, watch: Watch
) -> Costed:
    if not working(group):
        return Costed(_without_vans(network, group), 0.0, NamedRounds.of(()), None)
    rounds = _within(group, rounds)
    first = [fresh_plan(network, group, watch)] if settles else []
    planner = _planner(network, group, _COSTING_SEED)
    fresh = planner.plan(watch, rounds or None)
    if settles and not rounds:
        rounds = named_rounds(min(*first, fresh, key=partial(_standing, group)))
    for passes_left in reversed(range(MOST_PASSES if settles else 1)):
        kept = planner.keep(rounds, watch) if rounds else fresh
        free = planner.replan(kept, (), watch), fresh
        best = _kept_unless_beaten(group, kept, free)
        if not passes_left or named_rounds(best) == rounds:
            break
        rounds = named_rounds(best)
    rival = min([fresh, *first], key=partial(_standing, group))
    # The other week may stay with the kept rounds. A scenario's large gain on them is its own.
    gain = min(_spread([kept, best]), math.inf if settles else SURE_GAIN * best.summary.cost)
    return Costed(best, max(_spread([best, free[0], rival]), round(gain, 2)), rounds, planner)


def overlooked(
    network: Network, group: Group, found: Outcome, others: NamedRounds, watch: Watch
) -> float:
    """What a part would have saved with the other week's rounds. That much is surely luck."""
    if not (working(group) and (rounds := _within(group, others))):
        return 0.0
    quiet = Watch(cancel=watch.cancel)
    tried = Outcome.of(group, _planner(network, group, _COSTING_SEED).keep(rounds, quiet))
    gc.collect()
    before, after = (sum(duty.cost for duty in one.duties) for one in (found, tried))
    return max(before - after, 0.0) if len(tried.missed) <= len(found.missed) else 0.0


def fresh_plan(network: Network, group: Group, watch: Watch) -> Plan:
    if not working(group):
        return _without_vans(network, group)
    plan = _planner(network, group, _FIRST_SEED).plan(watch)
    gc.collect()  # A planner's caches refer back to it, so nothing else frees its tables.
    return plan


def _planner(network: Network, group: Group, seed: int) -> Planner:
    seconds = group.options.time_limit * SEARCH_SHARE
    options = replace(group.options, time_limit=seconds, seed=seed, bound=False)
    return Planner(network, group.boxes, group.vans, options, day=group.day)


def _kept_unless_beaten(group: Group, kept: Plan, free: Sequence[Plan]) -> Plan:
    best = min(free, key=partial(_standing, group))
    missed, is_late, cost = _standing(group, best)
    bar = missed, is_late, round(cost + min(_spread(free), SURE_GAIN * cost), 2)
    return kept if _standing(group, kept) <= bar else best


def _standing(group: Group, plan: Plan) -> tuple[list[int], bool, float]:
    return shortfall(group, plan), plan.misses_target, plan.summary.cost


def shortfall(group: Group, plan: Plan) -> list[int]:
    """The priority of each unserved collection, highest first. The lesser list is the better."""
    priorities = {box.id: box.priority for box in group.boxes}
    return sorted((priorities[one.box] for one in plan.unserved), reverse=True)


def _spread(plans: Sequence[Plan]) -> float:
    costs = [plan.summary.cost for plan in plans]
    return round(max(costs) - min(costs), 2)


def _within(group: Group, rounds: NamedRounds) -> NamedRounds:
    """Those of a whole day's rounds that have some of the group's boxes."""
    ids = {box.id for box, _ in due(group)}
    own = (van for van in rounds if rounds.boxes(van) & ids)
    return NamedRounds.of((van, rounds[van], rounds.names[van]) for van in own)


def _without_vans(network: Network, group: Group) -> Plan:
    unserved = tuple(
        Unserved(box.id, box.name, box.lat, box.lon, "No van works", collection=at, depot=box.depot)
        for box, times in due(group)
        for at in range(1, len(times) + 1)
    )
    return Plan(network.driving_side, (), (), unserved, day=group.options.day)
