"""The searches that cost one part of a week, and how far their costs can be trusted.

The live rounds are first settled: searched on from until little is left to gain. The live area and
each scenario then make the same searches from those rounds, so neither is searched for longer.
"""

import gc
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from routing_app.planning import Group, NamedRounds, Plan, Planner, Unserved, Watch
from routing_app.planning.editing.naming import named_rounds
from routing_app.review.costing.parts import due, working
from routing_app.roads import Network

# Of the effort's time, for each search. More makes the noise smaller, and the wait longer.
SEARCH_SHARE = 0.5
# Rounds change for a gain beyond the noise, or beyond this share of their cost. More leaves more
# drivers alone, and hides more of a real saving in the noise.
SURE_GAIN = 0.005
# A search with the seed that settled the rounds would only find them again.
_SETTLING_SEED, _COSTING_SEED = 1, 2


class Costed(NamedTuple):
    """`noise` is how far the costs of its searches lie apart. No `planner` means no van."""

    plan: Plan
    noise: float
    planner: Planner | None


def settle(network: Network, group: Group, rounds: NamedRounds, watch: Watch) -> NamedRounds:
    """The best of a fresh plan and of searching on from `rounds`, which may be empty."""
    if not working(group):
        return NamedRounds.of(())
    settled = named_rounds(_best(_planner(network, group, _SETTLING_SEED), group, rounds, watch)[0])
    gc.collect()  # A planner's caches refer back to it, so nothing else frees its tables.
    return settled


def cost_part(network: Network, group: Group, settled: NamedRounds, watch: Watch) -> Costed:
    if not working(group):
        return Costed(_without_vans(network, group), 0.0, None)
    planner = _planner(network, group, _COSTING_SEED)
    return Costed(*_best(planner, group, settled, watch), planner)


def _planner(network: Network, group: Group, seed: int) -> Planner:
    seconds = group.options.time_limit * SEARCH_SHARE
    options = replace(group.options, time_limit=seconds, seed=seed, bound=False)
    return Planner(network, group.boxes, group.vans, options, day=group.day)


def _best(planner: Planner, group: Group, rounds: NamedRounds, watch: Watch) -> tuple[Plan, float]:
    rounds = _within(group, rounds)
    fresh = planner.plan(watch, rounds or None)
    if not rounds:
        return fresh, 0.0
    kept = planner.keep(rounds, watch)
    free = planner.replan(kept, (), watch), fresh
    best = min(free, key=lambda plan: (shortfall(group, plan), plan.summary.cost))
    least_gain = min(_spread(free), SURE_GAIN * best.summary.cost)
    bar = shortfall(group, best), round(best.summary.cost + least_gain, 2)
    if (shortfall(group, kept), kept.summary.cost) <= bar:
        best = kept
    return best, _spread([best, *free])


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
