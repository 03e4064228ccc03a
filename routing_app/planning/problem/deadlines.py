"""By when a collection must be made, and by when its mail must be at a depot."""

import math
from collections.abc import Sequence

from routing_app.planning.inputs import Depot
from routing_app.planning.problem.collections import Collection
from routing_app.planning.problem.fleet import Fleet
from routing_app.planning.problem.working_hours import DAWN
from routing_app.wording import DAY_SECONDS


def on_time_until(collection: Collection, fleet: Fleet, lateness: int) -> int | None:
    """Lateness ends halfway to the box's next posted time, or one halt could make both."""
    if (posted := collection.posted) is None:
        return None
    box, day = collection.box, fleet.weekday
    later = () if box.window(day, posted) else fleet.posted(box)[collection.part_of :]
    own = box.on_time_until(day, posted, lateness)
    return min([own, *((posted + time) // 2 for time in later if time)])


def dispatch_of(collection: Collection, fleet: Fleet, latest: int | None) -> int | None:
    """The box's own, or else the depot's first for which it is sure to have been emptied."""
    if not fleet.has_dispatches:
        return None
    box, posted = collection.box, collection.posted or 0
    turns = fleet.day.turns.of(box.id)
    if box.dispatch_seconds is not None:
        own = _in_day(box.dispatch_seconds, *turns)
        if coming := [time for time in own if time > posted]:
            return coming[0]
        if collection.part_of == 1:
            return own[-1]
    dispatches = sorted(t for one in _dispatches(collection, fleet) for t in _in_day(one, *turns))
    after = [time for time in dispatches if time > posted]
    in_time = (time for time in after if latest is not None and time >= latest)
    return next(in_time, after[-1] if after else None)


def _dispatches(collection: Collection, fleet: Fleet) -> Sequence[int]:
    """Those of the nearest depot that has any, and at which a van for this box ends."""
    depots = (fleet.vans[van].last_depot for van in collection.vans)
    box = collection.box

    def distance(depot: Depot) -> tuple[float, str]:
        east = (depot.lon - box.lon) * math.cos(math.radians(box.lat))
        return math.hypot(east, depot.lat - box.lat), depot.name

    nearest = min((one for one in depots if one.dispatch_seconds), key=distance, default=None)
    return nearest.dispatch_seconds if nearest else ()


def _in_day(time: int, begins: int, ends: int) -> list[int]:
    """A dispatch in the small hours takes the evening's mail. A long day may have it twice."""
    if time <= max(begins, DAWN):
        return [time + DAY_SECONDS]
    return [time, time + DAY_SECONDS] if time <= ends else [time]
