"""What can be said before any search: the boxes that no round can have, and why."""

from collections.abc import Sequence
from typing import NamedTuple

from routing_app.planning.explaining.obstacles import Obstacles
from routing_app.planning.explaining.reasons import left_out
from routing_app.planning.explaining.warnings import (
    lost_marker_warnings,
    mail_centre_warnings,
    posted_time_warnings,
)
from routing_app.planning.inputs import DAYS, Box, Van
from routing_app.planning.plan import NO_COLLECTION, PlanWarning, Unserved
from routing_app.planning.problem.fleet import Fleet
from routing_app.planning.problem.pickups import FleetPickups


class Findings(NamedTuple):
    """These hold for every plan of the day."""

    unserved: tuple[Unserved, ...]
    no_collection: tuple[Unserved, ...]
    warnings: tuple[PlanWarning, ...]

    def by_box(self) -> dict[str, Unserved]:
        """An entry for each box that no round can have."""
        return {entry.box: entry for entry in self.unserved + self.no_collection}


def findings_of(
    fleet: Fleet, boxes: Sequence[Box], due: Sequence[FleetPickups], described: Sequence[Van]
) -> Findings:
    """`due` has the pickups of those `boxes` that have a collection that day.

    `described` are the vans as they were given, before any was sent to a mail centre.
    """
    obstacles = Obstacles(fleet)
    unserved = (
        left_out(found.box, *obstacles.find(found), number)
        for found in due
        if not found.vans
        for number in _numbers(found.box, fleet)
        if (found.box.id, number) not in fleet.made
    )
    no_collection = (
        left_out(box, NO_COLLECTION, _why_no_van(box, fleet))
        for box in boxes
        if not fleet.posted(box)
    )
    visited = [box for box in boxes if not box.on_delivery]
    warnings = (
        *posted_time_warnings(fleet, visited, fleet.weekday),
        *lost_marker_warnings(fleet, due),
        *mail_centre_warnings(fleet, described),
    )
    return Findings(tuple(unserved), tuple(no_collection), warnings)


def _numbers(box: Box, fleet: Fleet) -> Sequence[int]:
    split = [share.collection for share in fleet.shares if share.box == box.id]
    return split or range(1, len(fleet.posted(box)) + 1)


def _why_no_van(box: Box, fleet: Fleet) -> str:
    if fleet.weekday and not fleet.day.turns.posted(box, fleet.weekday):
        return f"No collection on {DAYS[fleet.weekday]}"
    return "Emptied on delivery"
