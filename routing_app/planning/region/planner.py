"""The ways to a plan, one group of depots at a time, so that only its drives are in memory."""

import gc
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property

from routing_app.planning.editing import naming
from routing_app.planning.editing.given_rounds import NamedRounds, Rounds
from routing_app.planning.editing.pins import Pin
from routing_app.planning.inputs import Box, Options, Van
from routing_app.planning.inputs.linking import Tie
from routing_app.planning.plan import Plan
from routing_app.planning.planner import Planner, announce, with_changes
from routing_app.planning.region.groups import Group, groups_of
from routing_app.planning.region.joining import join_plans
from routing_app.planning.solving.searching import Watch
from routing_app.roads import InputError, Network


def plan_rounds(
    network: Network,
    boxes: Sequence[Box],
    vans: Sequence[Van],
    options: Options | None = None,
    watch: Watch | None = None,
) -> Plan:
    """A fresh plan. Depots that share no box are planned apart."""
    return planner_for(network, boxes, vans, options, watch).plan(watch)


def plan_group(
    network: Network, group: Group, watch: Watch | None = None, like: Plan | Rounds | None = None
) -> Plan:
    """A fresh plan for one of `groups_of`. `join_plans` makes one plan of them all."""
    return _planner(network, group, watch).plan(watch, like)


def planner_for(
    network: Network,
    boxes: Sequence[Box],
    vans: Sequence[Van],
    options: Options | None = None,
    watch: Watch | None = None,
) -> "Planner | RegionPlanner":
    region = RegionPlanner(network, boxes, vans, options or Options())
    return region if region.groups[1:] else _planner(network, region.groups[0], watch)


def _planner(network: Network, group: Group, watch: Watch | None) -> Planner:
    return Planner(network, group.boxes, group.vans, group.options, watch, day=group.day)


class RegionPlanner:
    """Its methods are those of `Planner`. Each measures the drives afresh."""

    def __init__(
        self, network: Network, boxes: Sequence[Box], vans: Sequence[Van], options: Options
    ) -> None:
        self._network, self._inputs = network, (boxes, vans, options)

    @cached_property
    def groups(self) -> list[Group]:
        return groups_of(self._network, *self._inputs)

    def plan(self, watch: Watch | None = None, like: Plan | Rounds | None = None) -> Plan:
        earlier = naming.named_rounds(like or {})
        own = _dealt(earlier, self.groups)

        def fresh(at: int, step: Watch) -> Plan:
            return plan_group(self._network, self.groups[at], step, own[at] or None)

        return announce(naming.named_like(plan_each(self.groups, fresh, watch), earlier), watch)

    def keep(
        self, earlier: Plan | Rounds, watch: Watch | None = None, pins: Iterable[Pin] = ()
    ) -> Plan:
        rounds, pins = naming.named_rounds(earlier), list(pins)
        pinned = {pin.box for pin in pins}
        groups = self._tied(([van], rounds.boxes(van) & pinned) for van in rounds)
        own, driven = _dealt(rounds, groups), NamedRounds.of(())
        driven.addresses = rounds.addresses

        def fitted(at: int, step: Watch) -> Plan:
            plan, with_vans = _planner(self._network, groups[at], step).fit(own[at], step, pins)
            driven.update(with_vans)
            driven.names |= with_vans.names
            return plan

        return announce(with_changes(plan_each(groups, fitted, watch), driven, earlier), watch)

    def score(self, rounds: Rounds) -> Plan:
        names = {van.name for van in self._inputs[1]}
        for van in () if isinstance(rounds, NamedRounds) else rounds.keys() - names:
            raise InputError(f"There is no van '{van}' in this plan")
        rounds = naming.named_rounds(rounds)
        groups = self._tied(([van], rounds.boxes(van)) for van in rounds)
        own = _dealt(rounds, groups)
        return plan_each(
            groups, lambda at, step: _planner(self._network, groups[at], step).score(own[at])
        )

    def replan(self, plan: Plan, pins: Iterable[Pin] = (), watch: Watch | None = None) -> Plan:
        rounds, pins = naming.named_rounds(plan), list(pins)
        groups = self._tied(([van], rounds.boxes(van)) for van in rounds)
        for box in {pin.box for pin in pins} - {box.id for box in self._inputs[0]}:
            raise InputError(f"There is no box '{box}' in this plan")

        def better(at: int, step: Watch) -> Plan:
            group = groups[at]
            ids, names = {box.id for box in group.boxes}, {van.name for van in group.vans}
            part = replace(plan, routes=tuple(one for one in plan.routes if one.van in names))
            own_pins = [pin for pin in pins if pin.box in ids]
            return _planner(self._network, group, step).replan(part, own_pins, step)

        return announce(naming.named_like(plan_each(groups, better, watch), plan), watch)

    def _tied(self, ties: Iterable[Tie]) -> list[Group]:
        """A round that has another depot's box makes one problem of the two depots."""
        return groups_of(self._network, *self._inputs, ties)


def _dealt(rounds: NamedRounds, groups: Sequence[Group]) -> list[NamedRounds]:
    """Each group's rounds. One whose van is gone goes to the group with most of its boxes."""
    of_van = {van.name: at for at, group in enumerate(groups) for van in group.vans}
    of_box = {box.id: at for at, group in enumerate(groups) for box in group.boxes}
    dealt = [NamedRounds.of(()) for _ in groups]
    for van, stops in rounds.items():
        counts = Counter(of_box[box] for box in sorted(rounds.boxes(van)) if box in of_box)
        own = dealt[of_van.get(van, max(counts, key=counts.__getitem__, default=0))]
        own[van], own.names[van] = stops, rounds.names[van]
    return dealt


def plan_each(
    groups: Sequence[Group], make: Callable[[int, Watch], Plan], watch: Watch | None = None
) -> Plan:
    """`make` plans the group with the index that it is given."""
    parts = []
    for at in range(len(groups)):
        parts.append(make(at, _step(watch or Watch(), groups, at)))
        if groups[1:]:
            gc.collect()  # A planner's caches refer back to it, so nothing else frees its tables.
    return join_plans(parts)


def _step(watch: Watch, groups: Sequence[Group], at: int) -> Watch:
    """It tells of no costs, since those of one group would pass for the plan's."""
    words = f"Planning {groups[at].name} ({at + 1} of {len(groups)})"
    sizes = [len(group.boxes) + 1 for group in groups]
    done, whole = sum(sizes[:at]), sum(sizes)
    return Watch(
        lambda _, part: watch.stage(words, (done + part * sizes[at]) / whole), watch.cancel
    )
