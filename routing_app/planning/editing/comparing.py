"""Two plans side by side."""

from collections.abc import Iterable
from dataclasses import dataclass

from routing_app.planning.plan import Breach, Plan, Summary

# A stop as its box, its collection, its name and its van. It needs no plan in memory.
Assignment = tuple[str, int, str, str]


@dataclass(frozen=True)
class VanChange:
    """A collection that changed van. None stands for no van."""

    box: str
    name: str
    collection: int
    before: str | None
    after: str | None


@dataclass(frozen=True)
class Comparison:
    """Two plans' totals, the collections that change van, and the rules that only one breaks."""

    before: Summary
    after: Summary
    boxes: tuple[VanChange, ...]
    new_breaches: tuple[Breach, ...]
    mended_breaches: tuple[Breach, ...]

    @property
    def cost_change(self) -> float:
        return round(self.after.cost - self.before.cost, 2)

    @property
    def saving_share(self) -> float:
        return -self.cost_change / self.before.cost if self.before.cost else 0.0


def compare_plans(before: Plan, after: Plan) -> Comparison:
    """Vans are matched by name, and boxes by id."""
    return Comparison(
        before=before.summary,
        after=after.summary,
        boxes=changes_of_van(_assignments(before), _assignments(after)),
        new_breaches=_only_in(after, before),
        mended_breaches=_only_in(before, after),
    )


def changes_of_van(
    before: Iterable[Assignment], after: Iterable[Assignment]
) -> tuple[VanChange, ...]:
    old: dict[tuple[str, int], str] = {}
    new: dict[tuple[str, int], str] = {}
    names = {}
    for van_of, stops in ((old, before), (new, after)):
        for box, collection, name, van in stops:
            van_of[box, collection], names[box, collection] = van, name
    return tuple(
        VanChange(key[0], name, key[1], old.get(key), new.get(key))
        for key, name in names.items()
        if old.get(key) != new.get(key)
    )


def same_work(changes: Iterable[VanChange]) -> bool:
    """Whether both plans make the same collections. Only then is a saving like for like."""
    return all(None not in (change.before, change.after) for change in changes)


def _assignments(plan: Plan) -> list[Assignment]:
    return [
        (stop.box, stop.collection, stop.name, route.van)
        for route in plan.routes
        for stop in route.stops
    ]


def _only_in(plan: Plan, other: Plan) -> tuple[Breach, ...]:
    known = {(breach.kind, breach.van, breach.box) for breach in other.breaches}
    return tuple(one for one in plan.breaches if (one.kind, one.van, one.box) not in known)
