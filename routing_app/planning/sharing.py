"""Sharing out what is left of a day, when a van breaks down or runs late."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import dropwhile
from typing import NamedTuple

from routing_app.planning.editing import keeping
from routing_app.planning.editing.given_rounds import Rounds
from routing_app.planning.explaining.changes import changes_of
from routing_app.planning.explaining.reasons import explain_unserved
from routing_app.planning.inputs import Box, Break, Depot, Options, Van
from routing_app.planning.inputs.mail_centres import with_mail_centres
from routing_app.planning.plan import Plan
from routing_app.planning.planner import Planner
from routing_app.planning.problem.day_problem import changed
from routing_app.planning.problem.fleet import Resuming
from routing_app.planning.problem.working_hours import Shift, shifts, working_day
from routing_app.planning.region.groups import groups_of
from routing_app.planning.region.planner import plan_each
from routing_app.planning.route import Route, Stop
from routing_app.planning.solving.passes import unserved
from routing_app.planning.solving.punctuality import Punctuality
from routing_app.planning.solving.searching import Watch
from routing_app.roads import InputError, Network, Step
from routing_app.wording import DAY_SECONDS

SEARCH_SECONDS = 1.0  # More finds better rounds, while the drivers wait.
# Added to the time for sharing out, if some boxes must be late. More places them better.
_LATE_SHARE = 0.5


class Underway(NamedTuple):
    """A van that has begun its day: its round, the stop that it made last, and what it carries."""

    route: Route
    last_stop: Stop
    load: float
    due: int | None = None  # When the mail on board must be at a depot.
    depot: Depot | None = None  # Where it is, if it has reached one since that stop.
    earlier: tuple[tuple[Route, Stop], ...] = ()  # Its rounds and last stops before a sharing out.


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
    attempt = partial(_shared, network, boxes, vans, options, rounds, made, underway, now)
    dues = {(name, state.due) for name, state in underway.items() if state.due and not state.depot}
    plan = attempt(dues)
    # Going home for a dispatch ties a van down, so it is tried only where mail would miss one.
    late = {(one.van, one.box) for one in plan.breaches if one.kind == "dispatch"}
    missed = {
        (route.van, stop.dispatch_seconds)
        for route in plan.routes
        for stop in route.stops
        if (route.van, stop.box) in late and stop.dispatch_seconds and stop.dispatch_seconds > now
    }
    plans = [plan, attempt(dues | missed)] if missed - dues else [plan]
    return min(plans, key=lambda one: (len(one.unserved), len(one.breaches)))


def _shared(
    network: Network,
    boxes: Sequence[Box],
    vans: Sequence[Van],
    options: Options,
    rounds: Plan,
    made: Collection[tuple[str, int]],
    underway: Mapping[str, Underway],
    now: int,
    home_by: Collection[tuple[str, int]],
) -> Plan:
    """`home_by` has vans with the dispatches for which they go home, if they cannot unload."""
    earlier = {
        route.van: [(s.box, s.collection) for s in route.stops if (s.box, s.collection) not in made]
        for route in rounds.routes
    }
    wanted = {key for stops in earlier.values() for key in stops}
    wanted |= {(entry.box, entry.collection) for entry in rounds.unserved} - set(made)
    boxes = [box.among(vans).on(options.day) for box in boxes]
    working = [van for van in with_mail_centres(boxes, vans) if van.works_on(options.day)]
    day = working_day(boxes, options, rounds.turns)
    hours = {
        van.name: _hours_left(shifts(van, day.start), underway.get(van.name), now)
        for van in working
    }
    for van in (van for van in working if not _can_call(van)):
        for due in (due for name, due in home_by if name == van.name):
            hours[van.name] = [part for shift in hours[van.name] for part in _cut(shift, due)]
    able = [
        _from_here(van, underway[van.name], now) if van.name in underway else van
        for van in working
        if van.name not in options.vans_left_out and hours[van.name]
    ]
    if not able:
        raise InputError("No van is left that works at this hour")
    ids = {box for box, _ in wanted}
    left = [_with_vans_named(box, vans) for box in boxes if box.id in ids]
    others = {
        (box.id, number)
        for box in left
        for number, _ in enumerate(day.turns.posted(box, options.day), start=1)
    }
    others |= {(share.box, share.collection) for share in rounds.shares}
    carried = {van.name: underway[van.name].load for van in able if van.name in underway}
    # A load at the start needs the engine's second compiled form, which takes most of a minute to
    # make. A van that cannot unload on the way can simply be given less room instead.
    unloading = (van.name for van in able if _may_make_room(van, hours[van.name]))
    loads = {name: carried.pop(name, 0.0) for name in unloading}
    dues = {name: state.due for name, state in underway.items()}
    able = [
        replace(_with_less_room(van, carried.get(van.name, 0.0)), required=False) for van in able
    ]
    not_at_home = {*underway, *options.vans_left_out}
    options = replace(options, objective="cost", time_limit=SEARCH_SECONDS, vans_left_out=())
    resuming = Resuming(day, frozenset(others - wanted), hours, loads, rounds.shares, dues)
    groups = groups_of(network, left, able, options, day=day)

    def resumed(at: int, _: Watch) -> Plan:
        group = groups[at]
        planner = _Resumer(network, group.boxes, group.vans, group.options, _resuming=resuming)
        return planner.resume(earlier)

    plan = plan_each(groups, resumed)
    routes = tuple(_carrying(route, carried.get(route.van, 0.0)) for route in plan.routes)
    changes = changes_of(earlier, routes, not_at_home) if plan.summary.collections else ()
    return replace(plan, routes=routes, changes=changes)


class _Resumer(Planner):
    def resume(self, earlier: Rounds) -> Plan:
        """As `keep`, in haste. What can no longer be on time is still emptied."""
        day = self._day
        if not day.collections:
            return self._assembler.plan({})
        orders = keeping.earlier_orders(day, earlier)
        problem = keeping.with_price_on_change(day, orders)
        found = self._passes(Watch()).search(problem, self._schedules_of(orders), 1, False)
        if late := set(unserved(problem, found.schedules)):
            # Placed by a search and not one by one, they stay with their van and their neighbours.
            clusters = [
                replace(one, latest=None) if at in late else one
                for at, one in enumerate(problem.clusters)
            ]
            lenient = changed(problem, clusters=clusters)
            found = self._passes(Watch()).search(lenient, found.schedules, _LATE_SHARE, False)
        schedules = self._retimed(found.schedules)
        schedules = self._timing.insert(schedules, unserved(problem, schedules), even_if_late=True)
        reasons = explain_unserved(day, schedules, has_time=False)
        schedules, price = Punctuality(self._timing).landed(schedules)
        return self._assembler.plan(dict(enumerate(schedules)), reasons, late_price=price)


def _with_vans_named(box: Box, vans: Sequence[Van]) -> Box:
    """A van that is on the road starts from a box now, but it still serves its depot's."""
    if box.depot and (own := frozenset(van.name for van in vans if box.allows(van))):
        return replace(box, depot="", vans=own, van_types=())
    return box


def _may_make_room(van: Van, hours: Sequence[Shift]) -> bool:
    can_call = _can_call(van) or len(hours) > 1
    return can_call and van.capacity is not None


def _can_call(van: Van) -> bool:
    return van.last_depot.mail_depot in van.unloads_at


def _with_less_room(van: Van, load: float) -> Van:
    return replace(van, capacity=van.capacity and max(round(van.capacity - load, 9), 0))


def _carrying(route: Route, load: float) -> Route:
    """With `load` on board throughout its first trip."""
    first_call, later_calls = route.depot_calls[:1], route.depot_calls[1:]
    trip_ends = first_call[0].position if first_call else len(route.stops)
    trip = (replace(stop, load=round(stop.load + load, 9)) for stop in route.stops[:trip_ends])
    call = (replace(one, load=round(one.load + load, 9)) for one in first_call)
    return replace(
        route, stops=(*trip, *route.stops[trip_ends:]), depot_calls=(*call, *later_calls)
    )


def _hours_left(whole: Sequence[Shift], state: Underway | None, now: int) -> list[Shift]:
    hours = [Shift(max(begins, now), ends) for begins, ends in whole if ends is None or ends > now]
    if state is None or state.depot:
        return hours
    # A van that is still out after its shift may finish, where no other can take its boxes.
    return hours or [Shift(now, now)]


def _cut(shift: Shift, due: int) -> list[Shift]:
    """Where only the end of a shift gets mail in, the shift is cut in two at the dispatch."""
    begins, ends = shift
    if not begins < due < (ends or math.inf):
        return [shift]
    return [Shift(begins, due), Shift(due, ends or due + DAY_SECONDS)]


def _from_here(van: Van, state: Underway, now: int) -> Van:
    """It is paid for already, and has used some of its hours and its range."""
    legs = [*state.earlier, (state.route, state.last_stop)]
    stop, first_route = state.last_stop, legs[0][0]
    rests = (call for route, _ in legs for call in route.depot_calls if call.between_shifts)
    unpaid = sum(max(min(rest.end_seconds, now) - rest.seconds, 0) for rest in rests)
    worked = max(now - first_route.start_seconds - unpaid, 0)
    driven_km = sum(_metres_to(*leg) for leg in legs) / 1000
    if state.depot:
        driven_km += sum(step.metres for step in _ahead(state.route, stop)[0]) / 1000
    taken = [
        one.seconds for route, last in legs for one in route.breaks if one.seconds < last.seconds
    ]
    return replace(
        van.after_working(worked),
        depot=state.depot or Depot(f"Box {stop.box}", stop.pickup.lat, stop.pickup.lon),
        end_depot=van.last_depot,
        max_shift_seconds=van.max_shift_seconds and max(van.max_shift_seconds - worked, 1),
        range_km=van.range_km and max(van.range_km - driven_km, 0.001),
        breaks=tuple(_still_owed(van.breaks, taken, worked, now)),
    )


def _metres_to(route: Route, stop: Stop) -> int:
    return route.metres - sum(step.metres for steps in _ahead(route, stop) for step in steps)


def _ahead(route: Route, stop: Stop) -> list[tuple[Step, ...]]:
    """The directions of each drive after the stop."""
    return [steps for _, steps in dropwhile(lambda leg: leg[0] != stop, route.legs())][1:]


def _still_owed(
    breaks: Sequence[Break], taken: list[int], worked: int, now: int
) -> Iterator[Break]:
    """`taken` are the times at which breaks began. Each settles one, those with a window first."""
    for one in sorted(breaks, key=lambda one: (one.latest_seconds is None, one.after_seconds or 0)):
        if fitting := [began for began in taken if _may_begin(one, began)]:
            taken.remove(fitting[0])
        elif one.after_seconds:
            yield replace(one, after_seconds=max(one.after_seconds - worked, 1))
        elif _may_begin(one, now):  # Or setting out now would pass for having had it.
            yield replace(one, earliest_seconds=now % DAY_SECONDS)
        else:
            yield one


def _may_begin(one: Break, seconds: int) -> bool:
    if one.latest_seconds is None:
        return True
    opens = one.earliest_seconds or 0
    return (seconds - opens) % DAY_SECONDS <= (one.latest_seconds - opens) % DAY_SECONDS
