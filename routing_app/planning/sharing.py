"""Sharing out what is left of a day, when a van breaks down or runs late."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from routing_app.planning.inputs import Box, Break, Depot, Options, Van
from routing_app.planning.plan import Plan
from routing_app.planning.planner import Planner
from routing_app.planning.problem.fleet import Resuming
from routing_app.planning.problem.working_hours import Shift, shifts, working_day
from routing_app.planning.route import Route, Stop
from routing_app.roads import InputError, Network

SEARCH_SECONDS = 1.5  # The drivers are waiting.


class Underway(NamedTuple):
    """A van that has left its depot: its round, the stop that it made last, and what it carries."""

    route: Route
    last_stop: Stop
    load: float


def share_out(
    network: Network,
    boxes: Sequence[Box],
    vans: Sequence[Van],
    options: Options,
    rounds: Plan,
    made: Collection[tuple[str, int]],
    underway: Mapping[str, Underway],
    now: int,
) -> Plan:
    """A plan of the collections of `rounds` that are not `made`, from `now` on.

    Vans that are `underway` go on from their last stops, and the others start from their depots.
    Leave a van that has broken down out through `options`. The rounds change as little as they can.
    """
    earlier = {
        route.van: [(s.box, s.collection) for s in route.stops if (s.box, s.collection) not in made]
        for route in rounds.routes
    }
    wanted = {key for stops in earlier.values() for key in stops}
    wanted |= {(entry.box, entry.collection) for entry in rounds.unserved} - set(made)
    working = [van for van in vans if van.works_on(options.day)]
    day = working_day(boxes, working, options)._replace(begins=rounds.day_begins_seconds)
    hours = {van.name: _hours_left(shifts(van, day.start), now) for van in working}
    able = [
        _from_here(van, underway[van.name], now) if van.name in underway else van
        for van in working
        if van.name not in options.vans_left_out and hours[van.name]
    ]
    if not able:
        raise InputError("No other van is working at this hour")
    ids = {box for box, _ in wanted}
    left = [box for box in boxes if box.id in ids]
    others = {
        (box.id, number)
        for box in left
        for number, _ in enumerate(box.collections(options.day, day.begins), start=1)
    }
    loads = {name: van.load for name, van in underway.items()}
    options = replace(options, objective="cost", time_limit=SEARCH_SECONDS, vans_left_out=())
    resuming = Resuming(day, frozenset(others - wanted), hours, loads)
    able = [replace(van, required=False) for van in able]
    return Planner(network, left, able, options, _resuming=resuming)._resume(earlier)


def _hours_left(whole: Sequence[Shift], now: int) -> list[Shift]:
    return [Shift(max(begins, now), ends) for begins, ends in whole if ends is None or ends > now]


def _from_here(van: Van, state: Underway, now: int) -> Van:
    """It is paid for already, and has used some of its hours and its range."""
    route, stop = state.route, state.last_stop
    worked = max(now - route.start_seconds, 0)
    ahead = route.stops[route.stops.index(stop) + 1 :]
    steps = (*(step for later in ahead for step in later.steps), *route.home_steps)
    driven_km = max(route.metres - sum(step.metres for step in steps), 0) / 1000
    had_break = any(one.end_seconds <= stop.seconds for one in route.breaks)
    return replace(
        van,
        depot=Depot(f"Box {stop.box}", stop.pickup.lat, stop.pickup.lon),
        end_depot=van.last_depot,
        fixed_cost=0,
        max_shift_seconds=van.max_shift_seconds and max(van.max_shift_seconds - worked, 1),
        range_km=van.range_km and max(van.range_km - driven_km, 0.001),
        breaks=tuple(_still_owed(van.breaks, worked, had_break)),
    )


def _still_owed(breaks: Sequence[Break], worked: int, had_break: bool) -> list[Break]:
    """A break in a window that is over is dropped anyway."""
    return [
        replace(one, after_seconds=max(one.after_seconds - worked, 1)) if one.after_seconds else one
        for one in breaks
        if not (one.after_seconds and had_break)
    ]
