"""The searches that cost one part of a week, and how far their costs can be trusted.

A pass makes three searches: one keeps the rounds, one goes on from those, and one starts afresh.
The live rounds are settled by a pass, and by another if that changes them. A scenario gets one pass
from those. Whatever that finds is tried in the live area too, and a gain that shows there is luck.
"""

import gc
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from routing_app.planning import Group, NamedRounds, Plan, Planner, Unserved, Watch
from routing_app.planning.editing.naming import named_like, named_rounds
from routing_app.planning.inputs.box import PRIORITIES
from routing_app.review.costing.figures import Duty, Outcome
from routing_app.review.costing.parts import due, working
from routing_app.roads import Network

# Of the effort's time, for each search. More makes the noise smaller, and the wait longer.
SEARCH_SHARE = 0.5
# A gain of this share of what rounds cost is worth changing them for. More leaves more drivers
# alone, and hides more of a real saving in the noise.
SURE_GAIN = 0.01
# To settle the live rounds. More leaves a scenario's search less to find that is not its own,
# and each may add the effort's time to every part.
MOST_PASSES = 2
# Two searches with one seed would agree, and hide the noise.
_FIRST_SEED, _COSTING_SEED = 1, 2

# Each round's van, stops and name.
Start = list[tuple[str, list[tuple[str, int]], str]]
_Trial = Callable[[list[Duty]], np.ndarray]


class Costed(NamedTuple):
    """`noise` is how far apart the searches came out. No `planner` means no van."""

    plan: Plan
    noise: float
    planner: Planner | None


class LivePart(NamedTuple):
    """The mappings give the live name of each box and van that a scenario has renamed."""

    group: Group
    rounds: Start
    boxes: dict[str, str]
    vans: dict[str, str]


def cost_part(
    network: Network, group: Group, rounds: NamedRounds, live: Sequence[LivePart], watch: Watch
) -> Costed:
    """`live` are the parts from which `rounds` come. With none, the rounds are settled."""
    if not working(group):
        return Costed(_without_vans(network, group), 0.0, None)
    rounds = _within(group, rounds)
    first = [] if live else [fresh_plan(network, group, watch)]
    planner = _planner(network, group, _COSTING_SEED)
    fresh = planner.plan(watch, rounds or None)
    if not live and not rounds:
        rounds = named_rounds(min(*first, fresh, key=partial(_standing, group)))
    for _ in range(MOST_PASSES):
        kept = planner.keep(rounds, watch) if rounds else fresh
        free = planner.replan(kept, (), watch), fresh
        best = _kept_unless_beaten(group, kept, free)
        if live or named_rounds(best) == rounds:
            break
        rounds = named_rounds(best)
    if live:
        best, trials = _fitted(planner, rounds), [_trial(network, part) for part in live]
        for found in (kept, *free):
            best = found if _gains_by_the_idea(group, found, best, trials) else best
        gc.collect()
    rival = min([fresh, *first], key=partial(_standing, group))
    # The other week may stay with the kept rounds. A scenario's large gain on them is its own.
    gain = min(_spread([kept, best]), SURE_GAIN * best.summary.cost if live else math.inf)
    return Costed(best, max(_spread([best, free[0], rival]), round(gain, 2)), planner)


def _fitted(planner: Planner, rounds: NamedRounds) -> Plan:
    return named_like(*planner.fit(rounds, Watch(), (), searches=False))


def _trial(network: Network, part: LivePart) -> _Trial:
    """Tells by how much a scenario's duties would lower the `_faults` of a live part, if at all."""
    planner = cache(partial(_planner, network, part.group, _COSTING_SEED))

    def faults(rounds: Start) -> np.ndarray:
        own = _within(part.group, NamedRounds.of(rounds))
        return _faults(part.group, _fitted(planner(), own))

    before = cache(partial(faults, part.rounds))

    def gain(duties: list[Duty]) -> np.ndarray:
        lower = before() - faults(rounds_of(duties, part.boxes, part.vans))
        return lower * (lower.tolist() > [0] * len(lower))

    return gain


def _gains_by_the_idea(group: Group, new: Plan, old: Plan, trials: Sequence[_Trial]) -> bool:
    """Whether `new` is clearly better, by more than it would be in the live area."""
    staying = [[stop.box for stop in route.stops] for route in new.routes]
    changed = (one for one in old.routes if [stop.box for stop in one.stops] not in staying)
    gain = _faults(group, old) - _faults(group, new)
    bar = [0.0] * (len(gain) - 1) + [SURE_GAIN * sum(route.cost for route in changed)]
    if gain.tolist() <= bar:
        return False
    for trial in trials:
        gain -= np.clip(trial(Outcome.of(group, new).duties), 0, np.maximum(gain, 0))
    return gain.tolist() > bar


def _faults(group: Group, plan: Plan) -> np.ndarray:
    """The gravest first: what is unserved of each priority, a missed target, and the cost."""
    missed, is_late, cost = _standing(group, plan)
    return np.array([*map(missed.count, reversed(PRIORITIES)), is_late, cost], float)


def rounds_of(duties: Iterable[Duty], boxes: Mapping[str, str], vans: Mapping[str, str]) -> Start:
    """With these boxes and vans renamed."""
    return [
        (vans.get(one.van, one.van), [(boxes.get(box, box), at) for box, at in one.stops], one.name)
        for one in duties
    ]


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
