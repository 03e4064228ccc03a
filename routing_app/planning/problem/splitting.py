"""How many visits each of a box's collections needs, and what each of them takes."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import repeat

from routing_app.planning.inputs import Box, Van
from routing_app.planning.problem.fleet import Fleet
from routing_app.planning.problem.pickups import FleetPickups
from routing_app.planning.problem.working_hours import Shift
from routing_app.planning.shares import MOST_VISITS, Share, divided
from routing_app.wording import DAY_SECONDS

# The speed in a straight line at which a van is taken to go and unload. Less counts on fewer
# returns within a window, and so cuts more shares to the size of the smaller vans.
_METRES_A_SECOND = 5


def shares_of(found: FleetPickups, fleet: Fleet, lateness: int) -> list[Share]:
    """One for each visit, in the order of their numbers. Those of an earlier plan keep theirs."""
    box, times = found.box, fleet.posted(found.box)
    shares = [one for one in fleet.shares if one.box == box.id] or [
        Share(box.id, number, number, box.load_of(number), time)
        for number, time in enumerate(times, start=1)
    ]
    holds = [fleet.vans[at].capacity for at in found.vans]
    if all(capacity is None or capacity >= max(box.load, box.load_of(1)) for capacity in holds):
        return shares
    for at, share in enumerate(list(shares)):
        if (box.id, share.collection) in fleet.made:
            continue
        window = Shift(0, None)
        if (posted := share.posted_seconds) is not None:
            # Once the day is under way, what cannot be on time is still collected.
            latest = box.on_time_until(fleet.weekday, posted, lateness)
            window = Shift(posted, None if fleet.is_underway else latest)
        first, *others = divided(share.load, _rooms(found, fleet, window))
        shares[at] = replace(share, load=first)
        for load in others:
            shares.append(replace(share, collection=len(shares) + 1, load=load))
    return shares


def _rooms(found: FleetPickups, fleet: Fleet, window: Shift) -> Iterator[float]:
    """What each likely visit can take, the largest first. Then come visits that are less sure."""
    likely: list[float] = []
    returning = 0.0
    for at in found.vans:
        van = fleet.vans[at]
        room = math.inf if van.capacity is None else van.capacity
        for shift in fleet.shifts[at]:
            ends = min(one.latest or 2 * DAY_SECONDS for one in (shift, window))
            if not room or (seconds := ends - max(shift.earliest, window.earliest)) < 0:
                continue
            likely.append(room)
            if trip := _trip_seconds(found.box, van):
                likely += [room] * min(int(seconds / trip), MOST_VISITS)
                returning = max(returning, room)
    yield from sorted(likely, reverse=True)
    if returning:
        yield from repeat(returning)


def _trip_seconds(box: Box, van: Van) -> float | None:
    """About how long after one full load it is back for the next. None if it cannot unload."""
    emptying = replace(box, load=min(box.load, van.capacity or 0)).emptying_seconds
    trips = (
        max(emptying + (depot.unload_seconds or 0) + 2 * metres / _METRES_A_SECOND, 1)
        for depot in van.unloads_at
        for metres in [depot.metres_to(box.lat, box.lon)]
    )
    return min(trips, default=None)
