"""Moving one stop of a stored plan."""

from dataclasses import replace

from routing_app import planning
from routing_app.models.plan import Plan

MAX_STOPS_IN_A_MOVE = 1_000
# Boxes left out for these causes never reach the engine.
UNREACHABLE = ("no_pickup", "no_vehicle")


def move_stop(
    plan: Plan, before: planning.Plan, box: str, collection: int, van: str, place: int | None
) -> planning.Plan:
    """`Planner.move`, with a planner for only the rounds that change.

    One for the whole plan would take too long and too much memory for a web request.
    """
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
    inputs = plan.frozen()
    needed = {box for box, _ in changing} | _first_posted(inputs.boxes, before)
    boxes = [one for one in inputs.boxes if one.id in needed]
    planner = planning.Planner(plan.road_map.network(), boxes, inputs.vans, plan.options(inputs))
    part = replace(before, routes=touched, unserved=(), breaches=())
    moved = planner.move(part, box, van, place, collection)

    vans = {van} | {route.van for route in touched}
    routes = {route.van: route for route in before.routes if route.van not in vans}
    routes |= {route.van: route for route in moved.routes}
    return replace(
        before,
        routes=tuple(routes[one.name] for one in inputs.vans if one.name in routes),
        unused_vans=tuple(one.name for one in inputs.vans if one.name not in routes),
        unserved=(
            *(entry for entry in before.unserved if (entry.box, entry.collection) not in changing),
            *(entry for entry in moved.unserved if (entry.box, entry.collection) in changing),
        ),
        breaches=(*(one for one in before.breaches if one.van not in vans), *moved.breaches),
        bound=None,
    )


def _collections(route: planning.Route) -> set[tuple[str, int]]:
    return {(stop.box, stop.collection) for stop in route.stops}


def _first_posted(boxes: list[planning.Box], plan: planning.Plan) -> set[str]:
    """The box that is due first, if any. It decides when vans with no shift may leave."""
    left_out = {entry.box for entry in plan.unserved if entry.kind in UNREACHABLE}
    due = [
        (posted, box.id)
        for box in boxes
        for posted in box.collections(plan.day)
        if posted is not None and box.id not in left_out
    ]
    return {min(due)[1]} if due else set()
