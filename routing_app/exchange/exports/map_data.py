"""What the result map draws, as compact JSON-ready data."""

import colorsys
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from routing_app.exchange.cells.times import format_time
from routing_app.exchange.exports.summary import describe_site
from routing_app.exchange.exports.units import METRIC, Units
from routing_app.planning import Pickup, Plan, Route, Stop, Unserved
from routing_app.roads import Bounds, Network

# Dark enough to carry white numbers. Red is kept for unserved boxes.
_COLOURS = ("#1d5fc4", "#c25700", "#0b7d4f", "#8e3bb8", "#c2257c", "#00788c", "#7a5c00", "#44506b")
_GOLDEN_RATIO = 0.618034
# A road's rank sets its width and the zoom at which it appears. Other roads have rank 2.
_RANKS = {"motorway": 0, "trunk": 0, "primary": 0, "secondary": 1, "tertiary": 1, "service": 3}
_UNITS_PER_DEGREE = 1_000_000
_TOLERANCE_DEGREES = 4e-6  # Under half a metre.
_ROAD_MARGIN_DEGREES = 0.03


def van_colour(index: int) -> str:
    """The colour of `plan.routes[index]`, as #rrggbb."""
    if index < len(_COLOURS):
        return _COLOURS[index]
    shade = colorsys.hls_to_rgb(index * _GOLDEN_RATIO % 1, 0.26 + index % 3 * 0.06, 0.7)
    return "#" + "".join(f"{round(part * 255):02x}" for part in shade)


def _plan_bounds(plan: Plan, network: Network) -> Bounds:
    """The extent of the plan. A stray box far off the map does not stretch it."""
    area = network.bounds
    points = [(depot.lat, depot.lon) for depot in plan.depots]
    points += [point for route in plan.routes for point in route.geometry]
    others = [(box.lat, box.lon) for box in plan.unserved + plan.no_collection]
    others += [(site.lat, site.lon) for siting in plan.sitings for site in siting.candidates]
    points += [point for point in others if area.holds(*point)]
    if not points:
        return area
    lats, lons = zip(*points, strict=True)
    return Bounds(min(lats), min(lons), max(lats), max(lons))


def map_data(plan: Plan, network: Network, units: Units = METRIC) -> dict[str, Any]:
    bounds = _plan_bounds(plan, network)
    return {
        "bounds": bounds,
        "drivingSide": plan.driving_side,
        "roads": _roads(network, bounds),
        "depots": [{"name": depot.name, "at": (depot.lat, depot.lon)} for depot in plan.depots],
        "routes": [
            _route(route, van_colour(index), units) for index, route in enumerate(plan.routes)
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


def _left_out(entry: Unserved) -> dict[str, Any]:
    reason = ". ".join(filter(None, (entry.reason, entry.remedy)))
    return {"box": entry.box, "name": entry.name, "at": (entry.lat, entry.lon), "reason": reason}


def _roads(network: Network, plan: Bounds) -> list[tuple[int, str, list[str]]]:
    """(rank, name, lines) for the streets in and around the plan, minor ones first."""
    margin = max(_ROAD_MARGIN_DEGREES, (plan.north - plan.south) / 2)
    around = Bounds(
        plan.south - margin, plan.west - 2 * margin, plan.north + margin, plan.east + 2 * margin
    )
    streets = defaultdict(list)
    for road in network.road_lines(around):
        streets[_RANKS.get(road.highway.removesuffix("_link"), 2), road.name].append(road.points)
    return [
        (rank, name, [_encode(line) for line in _joined(streets[rank, name])])
        for rank, name in sorted(streets, reverse=True)
    ]


def _joined(stretches: Sequence[Sequence[tuple[float, float]]]) -> list[np.ndarray]:
    """Fewer, longer lines: they take less room, and leave room for the street's name."""
    owners = np.repeat(np.arange(len(stretches)), [len(points) for points in stretches])
    lines = shapely.linestrings([point for points in stretches for point in points], indices=owners)
    merged = shapely.line_merge(shapely.multilinestrings(lines))
    simple = shapely.simplify(merged, _TOLERANCE_DEGREES, preserve_topology=False)
    return [shapely.get_coordinates(line) for line in shapely.get_parts(simple)]


def _route(route: Route, colour: str, units: Units) -> dict[str, Any]:
    return {
        "van": route.van,
        "colour": colour,
        "line": _encode(np.array(route.geometry).reshape(-1, 2)),
        "distance": units.distance(route.metres),
        "seconds": route.duration_seconds,
        "stops": [_stop(stop, units) for stop in route.stops],
    }


def _stop(stop: Stop, units: Units) -> dict[str, Any]:
    return {
        "box": stop.box,
        "name": stop.name,
        "at": (stop.lat, stop.lon),
        "time": format_time(stop.seconds),
        "posted": format_time(stop.posted_seconds),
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


def _encode(points: np.ndarray) -> str:
    """The encoded polyline format at six decimals: steps, five bits to a character."""
    characters = []
    before = [0, 0]
    for place, units in enumerate(
        (points * _UNITS_PER_DEGREE).round().astype(int).ravel().tolist()
    ):
        step, before[place % 2] = units - before[place % 2], units
        bits = ~(step << 1) if step < 0 else step << 1
        while bits >= 32:
            characters.append(63 + 32 + bits % 32)
            bits //= 32
        characters.append(63 + bits)
    return bytes(characters).decode()
