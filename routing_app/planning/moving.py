"""Moving one stop of a finished plan, with no planner at hand."""

from collections.abc import Sequence
from dataclasses import replace

from routing_app.planning.inputs import Box, Options, Van
from routing_app.planning.plan import Plan, Route
from routing_app.planning.planner import Planner
from routing_app.planning.problem.fleet import Resuming
from routing_app.planning.problem.working_hours import working_day
from routing_app.roads import InputError, Network

# More allows moves in longer rounds, but the wait for their table grows with its square.
MAX_STOPS_IN_A_MOVE = 1_000


def move_stop(
    network: Network,
    boxes: Sequence[Box],
    vans: Sequence[Van],
    options: Options,
    before: Plan,
    box: str,
    van: str,
    place: int | None = None,
    collection: int = 1,
) -> Plan:
    """`Planner.move`, with a planner for only the rounds that change.

    One for the whole of a large plan would take too long and too much memory to wait for.
    """
    if before.sitings and len(boxes) <= MAX_STOPS_IN_A_MOVE:
        # What a site would add depends on every round.
        planner = Planner(network, boxes, vans, options)
        return planner.move(before, box, van, place, collection)

    touched = tuple(
        route
        for route in before.routes
        if route.van == van or (box, collection) in _collections(route)
    )
    changing = {(box, collection)}.union(*map(_collections, touched))
    if len(changing) > MAX_STOPS_IN_A_MOVE:
        raise InputError(
            f"These rounds have {len(changing):,} stops, and a move by hand takes at most "
            f"{MAX_STOPS_IN_A_MOVE:,}"
        )
    working = [one for one in vans if one.works_on(options.day)] or vans
    day = working_day(boxes, working, options)._replace(begins=before.day_begins_seconds)
    their_boxes = _as_sited(boxes, {box for box, _ in changing}, before)
    planner = Planner(network, their_boxes, vans, options, _resuming=Resuming(day))
    part = replace(before, routes=touched, unserved=(), breaches=())
    moved = planner.move(part, box, van, place, collection)

    changed = {van} | {route.van for route in touched}
    routes = {route.van: route for route in before.routes if route.van not in changed}
    routes |= {route.van: route for route in moved.routes}
    return replace(
        before,
        routes=tuple(routes[one.name] for one in vans if one.name in routes),
        unused_vans=tuple(one.name for one in vans if one.name not in routes),
        unserved=(
            *(entry for entry in before.unserved if (entry.box, entry.collection) not in changing),
            *(entry for entry in moved.unserved if (entry.box, entry.collection) in changing),
        ),
        breaches=(*(one for one in before.breaches if one.van not in changed), *moved.breaches),
        warnings=_warnings(before, moved),
        bound=None,
        margin_cost=None,
        changes=(),
        free_hand_saving=None,
        sitings=(),
    )


def _warnings(before: Plan, moved: Plan) -> tuple[str, ...]:
    """Those that count boxes would come again, with the count of only these rounds."""
    vans = tuple(route.van for route in moved.routes)
    of_rounds = (text for text in moved.warnings if any(van in text for van in vans))
    return tuple(dict.fromkeys((*before.warnings, *of_rounds)))


def _collections(route: Route) -> set[tuple[str, int]]:
    return {(stop.box, stop.collection) for stop in route.stops}


def _as_sited(boxes: Sequence[Box], ids: set[str], plan: Plan) -> list[Box]:
    """The boxes with these ids. One with a choice of sites keeps the site that it has."""
    stops = {stop.box: stop for route in plan.routes for stop in route.stops}
    return [
        replace(box, lat=stops[box.id].lat, lon=stops[box.id].lon, sites=())
        if box.sites and box.id in stops
        else box
        for box in boxes
        if box.id in ids
    ]
