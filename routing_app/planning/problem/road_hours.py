"""When a box can be emptied, if the only way to it is by a road or a gate with hours of its own."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from routing_app.planning.problem.fleet import Fleet
from routing_app.planning.problem.pickups import FleetPickups
from routing_app.roads import drive
from routing_app.roads.drives.timed import timed_parts
from routing_app.roads.graph import Standing
from routing_app.roads.tagging.hours import BOTH_DAYS, Span

# The drives in and out are given this many times their free time, and these seconds more. More
# allows for traffic and for another way in, and leaves less of the hours for the visit.
_SLOWNESS, _SPARE_SECONDS = 1.5, 120


class Visiting(NamedTuple):
    """The vans that can make a collection, and between which times it starts."""

    vans: tuple[int, ...]
    earliest: int
    latest: int | None


def open_hours(found: FleetPickups, fleet: Fleet) -> dict[int, list[Span]]:
    """When emptying may start, for each van that cannot get to the box all through its shift."""
    hours = {}
    for van in found.vans:
        spans = [BOTH_DAYS]
        for allowed in _limits(found, fleet, van):
            spans = hours[van] = _shared(spans, allowed)
    return hours


def _limits(found: FleetPickups, fleet: Fleet, index: int) -> Iterator[list[Span]]:
    van, reach, profile = fleet.vans[index], fleet.reaches[index], fleet.profiles[index]
    graph, depot = reach.router.graph, fleet.joined[reach.router][van.depot].site
    timed = (stands for stands in found.stands[reach].values() if stands.timed)
    for place in (place for stands in timed for place in stands.places):
        halt, slowness = Standing((place,), (place,)), _SLOWNESS / van.speed_factor
        there, back = drive(graph, depot, halt), drive(graph, halt, depot)
        for part in timed_parts(graph, profile, there):
            before = round((1 - part.entered) * there.seconds * slowness) + _SPARE_SECONDS
            yield [(opens + before, closes) for opens, closes in part.hours]
        for part in timed_parts(graph, profile, back):
            after = round(part.left * back.seconds * slowness) + _SPARE_SECONDS
            after += found.box.emptying_seconds
            yield [(opens, closes - after) for opens, closes in part.hours]


def within_hours(wanted: Visiting, hours: Mapping[int, list[Span]], fleet: Fleet) -> Visiting:
    """Narrowed to the longest time in which some van can make it. With no such time, no van can."""
    window = [(wanted.earliest, BOTH_DAYS[1] if wanted.latest is None else wanted.latest)]
    spans = {van: _shared(window, hours.get(van, window)) for van in wanted.vans}

    def on_shift(van: int, span: Span) -> int:
        shifts = [(one.earliest, one.latest or BOTH_DAYS[1]) for one in fleet.shifts[van]]
        ends = fleet.profiles[van].end_seconds
        return sum(max(min(end, ends) - start + 1, 0) for start, end in _shared([span], shifts))

    choices = [(on_shift(van, span), span) for van in wanted.vans for span in spans[van]]
    seconds, best = max(choices, key=lambda choice: choice[0], default=(0, window[0]))
    if not seconds:
        return wanted._replace(vans=tuple(van for van in wanted.vans if van not in hours))
    vans, half = [], (best[1] - best[0]) / 2
    for van in wanted.vans:
        for start, end in _shared([best], spans[van]):
            if end - start >= half:
                best = start, end
                vans.append(van)
                break
    if not hours.keys() & vans:
        return wanted._replace(vans=tuple(vans))
    return Visiting(tuple(vans), *best)


def _shared(one: Sequence[Span], other: Sequence[Span]) -> list[Span]:
    both = ((max(a[0], b[0]), min(a[1], b[1])) for a in one for b in other)
    return [(start, end) for start, end in both if start <= end]
