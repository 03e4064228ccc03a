"""By when a collection must be made, and by when its mail must be handed in."""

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


def dispatch_of(
    collection: Collection, fleet: Fleet, latest: int | None, place: Depot
) -> int | None:
    """The box's own, or else the first from `place` for which it is sure to have been emptied."""
    box, posted = collection.box, collection.posted or 0
    turns = fleet.day.turns.of(box.id)
    if box.dispatch_seconds is not None:
        own = _in_day(box.dispatch_seconds, *turns)
        if coming := [time for time in own if time > posted]:
            return coming[0]
        if collection.part_of == 1:
            return own[-1]
    dispatches = sorted(time for one in place.dispatch_seconds for time in _in_day(one, *turns))
    after = [time for time in dispatches if time > posted]
    in_time = (time for time in after if latest is not None and time >= latest)
    return next(in_time, after[-1] if after else None)


def due_and_vans(
    collection: Collection, fleet: Fleet, latest: int | None
) -> tuple[int | None, tuple[int, ...]]:
    """Its dispatch by the nearest depot, and the vans whose own for it leaves no sooner.

    Mail that is in by then makes a dispatch wherever one of those vans takes it.
    """
    if not fleet.has_dispatches:
        return None, collection.vans
    box, depots = collection.box, {van: fleet.vans[van].last_depot for van in collection.vans}
    dues = {
        depot: dispatch_of(collection, fleet, latest, depot.mail_depot)
        for depot in set(depots.values())
    }

    def remoteness(depot: Depot) -> tuple[bool, float, str]:
        return not depot.mail_depot.dispatch_seconds, depot.metres_to(box.lat, box.lon), depot.name

    due = dues[min(dues, key=remoteness)]
    return due, tuple(van for van, depot in depots.items() if (dues[depot] or 0) >= (due or 0))


def _in_day(time: int, begins: int, ends: int) -> list[int]:
    """A dispatch in the small hours takes the evening's mail. A long day may have it twice."""
    if time <= max(begins, DAWN):
        return [time + DAY_SECONDS]
    return [time, time + DAY_SECONDS] if time <= ends else [time]
