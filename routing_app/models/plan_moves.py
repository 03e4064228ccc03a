"""Moving one stop of a stored plan."""

from dataclasses import replace

from routing_app import planning
from routing_app.models.plan import Plan
from routing_app.planning.shifts import plan_start

MAX_STOPS_IN_A_MOVE = 1_000


def move_stop(
    plan: Plan, before: planning.Plan, box: str, collection: int, van: str, place: int | None
) -> planning.Plan:
    """`Planner.move`, with a planner for only the rounds that change.

    One for the whole of a large plan would take too long and too much memory for a web request.
    """
    inputs, network = plan.frozen(), plan.road_map.network()
    options = plan.options(inputs)
    if before.sitings and len(inputs.boxes) <= MAX_STOPS_IN_A_MOVE:
        # What a site would add depends on every round.
        planner = planning.Planner(network, inputs.boxes, inputs.vans, options)
        return planner.move(before, box, van, place, collection)

    touched = tuple(
        route
        for route in before.routes
        if route.van == van or (box, collection) in _collections(route)
    )
    changing = {(box, collection)}.union(*map(_collections, touched))
    if len(changing) > MAX_STOPS_IN_A_MOVE:
        raise planning.InputError(
            f"These rounds have {len(changing):,} stops, and a move by hand takes at most "
            f"{MAX_STOPS_IN_A_MOVE:,}"
        )
    boxes = _as_sited(inputs.boxes, {box for box, _ in changing}, before)
    options = replace(options, start_seconds=plan_start(inputs.boxes, options))
    planner = planning.Planner(network, boxes, inputs.vans, options)
    part = replace(before, routes=touched, unserved=(), breaches=())
    moved = planner.move(part, box, van, place, collection)

    changed = {van} | {route.van for route in touched}
    routes = {route.van: route for route in before.routes if route.van not in changed}
    routes |= {route.van: route for route in moved.routes}
    return replace(
        before,
        routes=tuple(routes[one.name] for one in inputs.vans if one.name in routes),
        unused_vans=tuple(one.name for one in inputs.vans if one.name not in routes),
        unserved=(
            *(entry for entry in before.unserved if (entry.box, entry.collection) not in changing),
            *(entry for entry in moved.unserved if (entry.box, entry.collection) in changing),
        ),
        breaches=(*(one for one in before.breaches if one.van not in changed), *moved.breaches),
        warnings=tuple(dict.fromkeys(before.warnings + moved.warnings)),
        bound=None,
        sitings=(),
    )


def _collections(route: planning.Route) -> set[tuple[str, int]]:
    return {(stop.box, stop.collection) for stop in route.stops}


def _as_sited(boxes: list[planning.Box], ids: set[str], plan: planning.Plan) -> list[planning.Box]:
    """The boxes with these ids. One with a choice of sites keeps the site that it has."""
    stops = {stop.box: stop for route in plan.routes for stop in route.stops}
    return [
        replace(box, lat=stops[box.id].lat, lon=stops[box.id].lon, sites=())
        if box.sites and box.id in stops
        else box
        for box in boxes
        if box.id in ids
    ]
