"""Bringing a stored round up to date without planning it again."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from routing_app.planning.route import DepotCall, PlannedBreak, Route, Stop
from routing_app.roads import Step
from routing_app.wording import sentences


def with_stops(route: Route, stops: Sequence[Stop | None]) -> Route:
    """`stops` replace the route's own, one for one. The van drives past where there is None.

    So the directions stay whole, and the stops after it keep their times.
    """
    if all(stops):
        return replace(route, stops=tuple(filter(None, stops)))
    kept: list[Stop] = []
    calls: list[DepotCall] = []
    passed: tuple[Step, ...] = ()
    road_notes: list[str] = []
    spare, new_stops = 0, iter(stops)
    for halt, steps in route.legs():
        if isinstance(halt, DepotCall):
            calls.append(replace(halt, position=len(kept), steps=passed + steps))
            passed, spare, road_notes = (), 0, []
        elif halt and (stop := next(new_stops)):
            unsaid = (note for note in dict.fromkeys(road_notes) if note != stop.road_note)
            notes, waiting = sentences(*unsaid, stop.notes), stop.wait_seconds + spare
            kept.append(replace(stop, steps=passed + steps, wait_seconds=waiting, notes=notes))
            passed, spare, road_notes = (), 0, []
        elif halt:
            passed += tuple(step for step in steps if step.kind != "arrive")
            spare += halt.wait_seconds + halt.service_seconds
            road_notes.append(halt.road_note)
    return replace(
        route,
        stops=tuple(kept),
        depot_calls=tuple(calls),
        breaks=tuple(
            replace(one, position=sum(map(bool, stops[: one.position]))) for one in route.breaks
        ),
        home_steps=passed + route.home_steps,
        wait_seconds=route.wait_seconds - spare,
    )


def passed_by(route: Route, stops: Sequence[Stop | None]) -> Iterator[tuple[Stop, Stop]]:
    """Each stop that `with_stops` leaves out, after the last that it keeps on the same trip."""
    last, new_stops = None, iter(stops)
    for halt, _ in route.legs():
        if not isinstance(halt, Stop):
            last = None
        elif stop := next(new_stops):
            last = stop
        elif last:
            yield last, halt


def past_the_lost_hour(route: Route, shown: Callable[[int], int]) -> Route:
    """The round on the night when the clocks go forward. `shown` gives 03:30 for 02:30.

    From the change on, the van is an hour behind its plan, until waiting has made that good.
    """
    delay = shown(route.start_seconds) - route.start_seconds
    start = route.start_seconds + delay

    def reached(planned: int, waiting: int = 0, not_before: int = 0) -> int:
        nonlocal delay
        delay = max(shown(planned + max(delay - waiting, 0)), not_before) - planned
        return planned + delay

    stops: list[Stop] = []
    calls: list[DepotCall] = []
    breaks: list[PlannedBreak] = []
    halts: list[Stop | DepotCall | PlannedBreak] = [*route.stops, *route.depot_calls, *route.breaks]
    for halt in sorted(halts, key=lambda one: one.seconds):
        if isinstance(halt, Stop):
            posted = halt.posted_seconds and shown(halt.posted_seconds)
            waiting = max(halt.wait_seconds - delay, 0)
            seconds = reached(halt.seconds, halt.wait_seconds, posted or 0)
            stops.append(
                replace(halt, seconds=seconds, wait_seconds=waiting, posted_seconds=posted)
            )
        elif isinstance(halt, DepotCall):
            rest = (halt.end_seconds - halt.seconds) * halt.between_shifts
            seconds, end = reached(halt.seconds), reached(halt.end_seconds, rest)
            calls.append(replace(halt, seconds=seconds, end_seconds=end))
        else:
            breaks.append(
                PlannedBreak(halt.position, *map(reached, (halt.seconds, halt.end_seconds)))
            )
    moved = replace(
        route,
        start_seconds=start,
        stops=tuple(stops),
        depot_calls=tuple(calls),
        breaks=tuple(breaks),
    )
    missing = reached(route.end_seconds) - moved.end_seconds
    return replace(moved, wait_seconds=moved.wait_seconds + missing)
