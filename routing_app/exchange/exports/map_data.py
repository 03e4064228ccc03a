"""What a plan's map draws, as compact JSON-ready data."""

from typing import Any

import shapely

from routing_app.exchange.exports.summary import describe_site
from routing_app.maps.encoding import encode
from routing_app.maps.rounds import halts_of, line_of, van_colour
from routing_app.planning import Pickup, Plan, Route, Stop, Unserved
from routing_app.planning.route import posted_words
from routing_app.roads import Bounds
from routing_app.wording import METRIC, Units, amount, counted, duration, time_of_day

_ROAD_MARGIN_DEGREES = 0.03
_STRAY_METRES = 10_000


def plan_drawing(plan: Plan, units: Units = METRIC, area: Bounds | None = None) -> dict[str, Any]:
    """For `drawPlan` in plan.js. A stray box outside `area` does not stretch its bounds."""
    lines = [line_of(route) for route in plan.routes]
    centres = {depot.mail_centre for depot in plan.depots}
    return {
        "bounds": _plan_bounds(plan, lines, area),
        "drivingSide": plan.driving_side,
        "depots": [
            {"name": one.name, "at": (one.lat, one.lon), "isMailCentre": one.name in centres}
            for one in plan.depots
        ],
        "routes": [
            _route(route, line, van_colour(index), plan.day, units)
            for index, (route, line) in enumerate(zip(plan.routes, lines, strict=True))
        ],
        "boxes": {"served": plan.summary.served, "unserved": plan.summary.unserved},
        "unserved": [_left_out(entry) for entry in plan.unserved],
        "noCollection": [_left_out(entry) for entry in plan.no_collection],
        "otherSites": [
            {
                "box": one.box,
                "name": one.name,
                "at": (at.lat, at.lon),
                "text": describe_site(at, units),
            }
            for one in plan.sitings
            for at in one.candidates
            if not at.chosen
        ],
        "unusedVans": plan.unused_vans,
    }


def surroundings(plan: Bounds) -> Bounds:
    """Enough to fill a wide window that shows the whole plan."""
    margin = max(_ROAD_MARGIN_DEGREES, (plan.north - plan.south) / 2)
    return Bounds(
        plan.south - margin, plan.west - 2 * margin, plan.north + margin, plan.east + 2 * margin
    )


def _plan_bounds(plan: Plan, lines: list[shapely.Geometry], area: Bounds | None) -> Bounds | None:
    shapes = [*lines, *(shapely.Point(depot.lon, depot.lat) for depot in plan.depots)]
    driven = _bounds_of(shapes)
    near = area or (driven and driven.widened(_STRAY_METRES))
    sites = [site for siting in plan.sitings for site in siting.candidates]
    others: list[Any] = [*plan.unserved, *plan.no_collection, *sites]
    shapes += [
        shapely.Point(one.lon, one.lat) for one in others if near and near.holds(one.lat, one.lon)
    ]
    return _bounds_of(shapes) or area


def _bounds_of(shapes: list[shapely.Geometry]) -> Bounds | None:
    whole = shapely.GeometryCollection(shapes)
    west, south, east, north = whole.bounds
    return None if whole.is_empty else Bounds(south, west, north, east)


def _left_out(entry: Unserved) -> dict[str, Any]:
    reason = ". ".join(filter(None, (entry.reason, entry.remedy)))
    return {"box": entry.box, "name": entry.name, "at": (entry.lat, entry.lon), "reason": reason}


def _route(
    route: Route, line: shapely.LineString, colour: str, day: str | None, units: Units
) -> dict[str, Any]:
    stops = counted(len(route.stops), "stop")
    return {
        "van": route.van,
        "title": route.title,
        "colour": colour,
        "line": encode([line])[0],
        "bounds": _bounds_of([line]),
        "figures": f"{stops} · {units.distance(route.metres)} · {duration(route.duration_seconds)}",
        "stops": [_stop(stop, day, units) for stop in route.stops],
        "halts": [halt._asdict() | {"label": halt.label} for halt in halts_of(route)],
        "calls": [
            {
                "depot": call.depot,
                "after": call.position,
                "time": time_of_day(call.seconds, day),
                "until": time_of_day(call.end_seconds, day),
                "betweenShifts": call.between_shifts,
            }
            for call in route.depot_calls
        ],
    }


def _stop(stop: Stop, day: str | None, units: Units) -> dict[str, Any]:
    return {
        "box": stop.box,
        "collection": stop.collection,
        "address": stop.address,
        "notes": stop.notes,
        "name": stop.name,
        "at": (stop.lat, stop.lon),
        "time": time_of_day(stop.seconds, day),
        "kind": stop.kind,
        "takes": "" if stop.takes is None else f"Split load: {amount(stop.takes)}",
        "posted": posted_words(stop, day),
        "crossesStreet": stop.crosses_street,
        "pickup": _pickup(stop.pickup, units),
        "unused": [_pickup(pickup, units) for pickup in stop.unused_pickups],
    }


def _pickup(pickup: Pickup, units: Units) -> dict[str, Any]:
    return {
        "at": (round(pickup.lat, 6), round(pickup.lon, 6)),
        "bearing": round(pickup.bearing),
        "street": pickup.street,
        "kerb": None if pickup.side_unknown else pickup.kerb,
        "walk": units.walk(pickup.walk_metres),
    }
