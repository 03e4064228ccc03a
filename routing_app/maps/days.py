"""Still maps of all the rounds of a day, to set side by side."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from routing_app.maps.encoding import encode
from routing_app.maps.pictures import Frame, Picture, Size
from routing_app.maps.rounds import line_of, van_colour
from routing_app.maps.street_map import StreetMap
from routing_app.planning import Plan, Route

_FINEST_DEGREES = 2e-5  # Of a round's line. Less is smoother, and larger to store.
_MOST_DOTS, _MOST_MARKS = 250, 30  # More boxes than the first, or unserved ones, hide the rounds.


class Drawing(NamedTuple):
    """What a map of a whole day needs of a plan. Places are (lat, lon), and `lines` are by van."""

    lines: dict[str, list[Any]]
    depots: list[Any]
    boxes: list[Any]
    unserved: list[Any]


def drawing_of(plan: Plan) -> Drawing:
    def points(route: Route) -> list[Any]:
        line = line_of(route).simplify(_FINEST_DEGREES, preserve_topology=False)
        return shapely.get_coordinates(line)[:, ::-1].round(6).tolist()

    return Drawing(
        {route.van: points(route) for route in plan.routes},
        list({(route.depot.lat, route.depot.lon) for route in plan.routes}),
        list({(stop.lat, stop.lon) for route in plan.routes for stop in route.stops}),
        list({(one.lat, one.lon) for one in plan.unserved}),
    )


def day_pictures(
    street_map: StreetMap, days: Sequence[Sequence[Drawing]], size: Size
) -> tuple[Picture, list[Picture]]:
    """What the pictures share, and then the rest of each. A van has one colour in them all."""
    drawings = [one for day in days for one in day]
    places = [at for one in drawings for at in (*one.depots, *one.boxes, *one.unserved)]
    frame = Frame.around(places, size)
    vans = dict.fromkeys(van for one in drawings for van in one.lines)
    colours = {van: van_colour(at) for at, van in enumerate(vans)}

    def picture(day: Sequence[Drawing]) -> Picture:
        boxes = [{"at": at, "pickups": []} for one in day for at in one.boxes]
        missed = [{"at": at, "pickups": [], "label": "!"} for one in day for at in one.unserved]
        lines = ((van, np.array(line)) for one in day for van, line in one.lines.items() if line)
        return {
            "rounds": [
                {"colour": colours[van], "lines": encode([shapely.LineString(line[:, ::-1])])}
                for van, line in lines
            ],
            "depots": [at for one in day for at in one.depots],
            "halts": (boxes if len(boxes) <= _MOST_DOTS else []) + missed[:_MOST_MARKS],
        }

    shared = frame._asdict() | {"layers": street_map.cut(frame.bounds, frame.zoom)}
    return shared, [picture(day) for day in days]
