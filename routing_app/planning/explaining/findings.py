"""What can be said before any search: the boxes that no round can have, and why."""

from collections.abc import Sequence
from typing import NamedTuple

from routing_app.planning.explaining.obstacles import Obstacles
from routing_app.planning.explaining.reasons import left_out
from routing_app.planning.explaining.warnings import lost_marker_warnings
from routing_app.planning.inputs import DAYS, Box
from routing_app.planning.plan import NO_COLLECTION, Unserved
from routing_app.planning.problem.fleet import Fleet
from routing_app.planning.problem.pickups import FleetPickups


class Findings(NamedTuple):
    """These hold for every plan of the day."""

    unserved: tuple[Unserved, ...]
    no_collection: tuple[Unserved, ...]
    warnings: tuple[str, ...]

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
        for number, _ in enumerate(found.box.collections(day), start=1)
    )
    no_collection = (
        left_out(box, NO_COLLECTION, f"No collection on {DAYS[day]}")
        for box in boxes
        if day and not box.collections(day)
    )
    return Findings(tuple(unserved), tuple(no_collection), tuple(lost_marker_warnings(fleet, due)))
