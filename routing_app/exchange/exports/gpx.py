"""A plan as GPX 1.1: each van's track, its halts as routes, and a waypoint at each stop.

It is written as text, since a tree of a large plan's points takes many times as long.
"""

from collections.abc import Iterator
from html import escape
from itertools import count

from routing_app.exchange.cells.values import printable
from routing_app.planning import CREDIT, Plan, Route, Stop
from routing_app.wording import time_of_day

MOST_ROUTE_POINTS = 50  # Older satnavs refuse a longer route, or cut it short.

_HEAD = f"""\
<?xml version='1.0' encoding='utf-8'?>
<gpx xmlns="http://www.topografix.com/GPX/1/1" version="1.1" creator="Postround">
  <metadata>
    <name>Rounds</name>
    <desc>{CREDIT}</desc>
    <copyright author="OpenStreetMap contributors">
      <license>https://www.openstreetmap.org/copyright</license>
    </copyright>
  </metadata>
"""


def write_gpx(plan: Plan) -> bytes:
    return "".join([_HEAD, *_waypoints(plan), *_routes(plan), *_tracks(plan), "</gpx>\n"]).encode()


def _waypoints(plan: Plan) -> Iterator[str]:
    for depot in plan.depots:
        yield _point(1, "wpt", depot.lat, depot.lon, name=depot.name, type="depot")
    for route in plan.routes:
        for number, stop in enumerate(route.stops, start=1):
            name, about = f"{route.round} {number}: {stop.name or stop.box}", _about(stop, plan.day)
            at = stop.pickup
            yield _point(1, "wpt", at.lat, at.lon, name=name, desc=about, type="stop")
    for entry in plan.unserved:
        name, about = f"Not served: {entry.name or entry.box}", f"Box {entry.box}. {entry.reason}"
        yield _point(1, "wpt", entry.lat, entry.lon, name=name, desc=about, type="unserved")


def _routes(plan: Plan) -> Iterator[str]:
    for route in plan.routes:
        parts = _parts(route)
        for number, points in enumerate(parts, start=1):
            # The number comes first, since a satnav may cut a name short.
            name = f"{number}/{len(parts)} {route.title}" if parts[1:] else route.title
            yield f"  <rte>\n{_text(2, 'name', name)}{''.join(points)}  </rte>\n"


def _parts(route: Route) -> list[list[str]]:
    """The points of each. A part begins at the halt where the one before it ends."""
    parts = [[_point(2, "rtept", *route.geometry[0], name=route.depot.name)]]
    numbers = count(1)
    for halt, steps in route.legs():
        if not steps:
            continue
        if isinstance(halt, Stop):
            at = halt.pickup.lat, halt.pickup.lon
            name = f"{next(numbers)}: {halt.name or halt.box}"
        else:
            at = steps[-1].lat, steps[-1].lon
            name = halt.depot if halt else (route.end_depot or route.depot).name
        # By way of the last turn, a satnav comes along the street with the box on the right side.
        points = [_point(2, "rtept", one.lat, one.lon, name=one.text) for one in steps[1:-1][-1:]]
        points.append(_point(2, "rtept", *at, name=name))
        if len(parts[-1]) + len(points) > MOST_ROUTE_POINTS:
            parts.append(parts[-1][-1:])
        parts[-1] += points
    return parts


def _tracks(plan: Plan) -> Iterator[str]:
    for route in plan.routes:
        yield f"  <trk>\n{_text(2, 'name', route.title)}    <trkseg>\n"
        yield from map('      <trkpt lat="%.7f" lon="%.7f" />\n'.__mod__, route.geometry)
        yield "    </trkseg>\n  </trk>\n"


def _about(stop: Stop, day: str | None) -> str:
    side = "side unknown" if stop.pickup.side_unknown else f"on the {stop.pickup.kerb}"
    sentences = [
        f"Box {stop.box} at {time_of_day(stop.seconds, day)}, {side}",
        stop.address,
        stop.notes,
    ]
    return ". ".join(filter(None, sentences))


def _point(depth: int, tag: str, lat: float, lon: float, **texts: str) -> str:
    indent, inner = "  " * depth, "".join([_text(depth + 1, *pair) for pair in texts.items()])
    return f'{indent}<{tag} lat="{lat:.7f}" lon="{lon:.7f}">\n{inner}{indent}</{tag}>\n'


def _text(depth: int, tag: str, text: str) -> str:
    return f"{'  ' * depth}<{tag}>{escape(printable(text), quote=False)}</{tag}>\n"
