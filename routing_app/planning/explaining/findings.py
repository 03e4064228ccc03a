"""What can be said before any search: the boxes that no round can have, and why."""

from collections.abc import Sequence
from typing import NamedTuple

from routing_app.planning.explaining.obstacles import Obstacles
from routing_app.planning.explaining.reasons import left_out
from routing_app.planning.explaining.warnings import lost_marker_warnings, posted_time_warnings
from routing_app.planning.inputs import DAYS, Box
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
    fleet: Fleet, boxes: Sequence[Box], due: Sequence[FleetPickups], day: str | None
) -> Findings:
    """`due` has the pickups of those `boxes` that have a collection on `day`."""
    obstacles = Obstacles(fleet)
    unserved = (
        left_out(found.box, *obstacles.find(found), number)
        for found in due
        if not found.vans
        for number, _ in enumerate(fleet.posted(found.box), start=1)
        if (found.box.id, number) not in fleet.made
    )
    no_collection = (
        left_out(box, NO_COLLECTION, f"No collection on {DAYS[day]}")
        for box in boxes
        if day and not fleet.posted(box)
    )
    warnings = (*posted_time_warnings(fleet, boxes, day), *lost_marker_warnings(fleet, due))
    return Findings(tuple(unserved), tuple(no_collection), warnings)
