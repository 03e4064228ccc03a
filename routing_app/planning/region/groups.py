"""Splitting a day into groups of depots, each of which is a whole problem of its own."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from routing_app.planning.inputs import Box, Options, Van, check_together
from routing_app.planning.inputs.linking import Linked, Tie, linked
from routing_app.planning.problem.fleet import working_vans
from routing_app.planning.problem.nights import day_turns
from routing_app.planning.problem.working_hours import WorkingDay, working_day
from routing_app.roads import Network
from routing_app.wording import listed

# Groups share one time limit for up to this many boxes. Fewer gives a large region better rounds,
# and a longer wait.
BOXES_PER_TIME_LIMIT = 2_000


class Group(NamedTuple):
    """All that planning it takes, besides the map. The `day` is the whole region's."""

    boxes: list[Box]
    vans: list[Van]
    options: Options
    day: WorkingDay

    @property
    def name(self) -> str:
        return listed(list(dict.fromkeys(van.depot.name for van in self.vans)))


def groups_of(
    network: Network,
    boxes: Sequence[Box],
    vans: Sequence[Van],
    options: Options,
    ties: Iterable[Tie] = (),
    day: WorkingDay | None = None,
) -> list[Group]:
    """Each box and each van is in one group, and each group has a van that works that day."""
    check_together(boxes, vans)
    boxes = [box.among(vans) for box in boxes]
    working = {van.name for van in working_vans(vans, options)}
    day = day or working_day(boxes, options, day_turns(network, boxes, vans, options))
    parts = _with_idle_joined(linked(boxes, vans, ties), working)
    groups = []
    for part in parts:
        share = len(part.boxes) / min(len(boxes), BOXES_PER_TIME_LIMIT) if parts[1:] else 1
        own = replace(
            options,
            time_limit=options.time_limit * min(share, 1),
            vans_left_out=tuple(van.name for van in part.vans if van.name in options.vans_left_out),
        )
        ids, names = {box.id for box in part.boxes}, {van.name for van in part.vans}
        in_order = [box for box in boxes if box.id in ids], [v for v in vans if v.name in names]
        groups.append(Group(*in_order, own, day))
    return groups


def _with_idle_joined(parts: list[Linked], working: set[str]) -> list[Linked]:
    """A part with nothing to plan joins the smallest that has, whose plan accounts for it."""
    staffed = [part for part in parts if any(van.name in working for van in part.vans)]
    busy = [part for part in staffed if part.boxes] or staffed[:1]
    host = min(busy, key=lambda part: len(part.boxes))
    for part in parts:
        if not any(part is one for one in busy):
            host.boxes.extend(part.boxes)
            host.vans.extend(part.vans)
    return busy
