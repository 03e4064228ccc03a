"""Which depots share boxes. Those that share none can be planned apart."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from routing_app.planning.inputs.box import Box
from routing_app.planning.inputs.van import Van

# The names of some vans and the ids of some boxes that must be planned together.
Tie = tuple[Iterable[str], Iterable[str]]


class Linked(NamedTuple):
    """Vans, and all the boxes that they may serve. There are no vans for boxes that none may."""

    boxes: list[Box]
    vans: list[Van]


def linked(boxes: Sequence[Box], vans: Sequence[Van], ties: Iterable[Tie] = ()) -> list[Linked]:
    """The smallest groups that divide no depot, in the order of the vans."""
    groups = {van.depot.name: {van.depot.name} for van in vans}
    depot_of_van = {van.name: van.depot.name for van in vans}

    def link(depots: Iterable[str | None]) -> str | None:
        whole = {name for depot in set(depots) if depot is not None for name in groups[depot]}
        groups.update(dict.fromkeys(whole, whole))
        return min(whole, default=None)

    by_rule: dict[object, str | None] = {}
    depot_of_box = {}
    for box in boxes:
        if (rule := (box.depot, box.vans, box.van_types)) not in by_rule:
            by_rule[rule] = link(van.depot.name for van in vans if box.allows(van))
        depot_of_box[box.id] = by_rule[rule]
    for names, ids in ties:
        link([*map(depot_of_van.get, names), *map(depot_of_box.get, ids)])
    firsts: dict[str | None, str] = {depot: min(group) for depot, group in groups.items()}
    found: dict[str | None, Linked] = {}
    for van in vans:
        found.setdefault(firsts[van.depot.name], Linked([], [])).vans.append(van)
    for box in boxes:
        found.setdefault(firsts.get(depot_of_box[box.id]), Linked([], [])).boxes.append(box)
    return list(found.values())
