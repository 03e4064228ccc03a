"""Small still maps, for paper and phones. Each is JSON-ready, with all that picture.js paints."""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple, Self

import numpy as np
import shapely

from routing_app.maps.encoding import encode
from routing_app.maps.rounds import Halt, halts_of, line_of, van_colour
from routing_app.maps.street_map import Layer, StreetMap, box_of
from routing_app.planning import Depot, Plan, Route
from routing_app.planning.route import DepotCall
from routing_app.roads import Bounds

Picture = dict[str, Any]
Size = tuple[int, int]  # Pixels across and down.

_CLOSE_UP: Size = (356, 240)
_STOP: Size = (360, 240)
_MARGIN = 26  # Pixels around what a picture is fitted to.
_CLOSEST_ZOOM = 17
_STOP_ZOOM = 18
_CROWDED_PIXELS = 22  # Numbers that are nearer than this would cover each other.
_LEAST_CROWD = 3  # Fewer are only moved aside. Lower gives more close-ups, and so more paper.
_LETTERS = "ABCEFGHJ"  # One for each close-up. D is the depot.
_LEAST_ENLARGEMENT = 2.2  # More makes close-ups clearer, and takes more of them.
_PICKUPS_FROM_ZOOM = 16


class Frame(NamedTuple):
    """A rectangle in the pixels of a web map at `zoom`."""

    zoom: float
    left: float
    top: float
    width: int
    height: int

    @classmethod
    def around(cls, places: Sequence[Any], size: Size, most_zoom: float = _CLOSEST_ZOOM) -> Self:
        points = _world(places)
        low, high = points.min(axis=0), points.max(axis=0)
        scales = (np.array(size) - 2 * _MARGIN) / np.maximum(high - low, 1e-9)
        zoom = min(math.log2(scales.min()), most_zoom)
        left, top = ((low + high) / 2 * 2**zoom - np.array(size) / 2).tolist()
        return cls(zoom, left, top, *size)

    def pixels(self, places: Sequence[Any]) -> np.ndarray:
        return _world(places) * 2**self.zoom - (self.left, self.top)

    @property
    def bounds(self) -> Bounds:
        world = 256 * 2**self.zoom
        west, east = ((self.left + x) / world * 360 - 180 for x in (0, self.width))
        north, south = (
            math.degrees(math.atan(math.sinh(math.pi * (1 - 2 * (self.top + y) / world))))
            for y in (0, self.height)
        )
        return Bounds(south, west, north, east)


def _world(places: Sequence[Any]) -> np.ndarray:
    """(lat, lon) as Web Mercator's pixels at zoom 0."""
    lats, lons = np.radians(np.reshape(places, (-1, 2))).T
    return 128 + np.column_stack((lons, -np.arcsinh(np.tan(lats)))) * 128 / math.pi


class _Round:
    def __init__(self, street_map: StreetMap, plan: Plan, index: int) -> None:
        self.street_map, self.route = street_map, plan.routes[index]
        self.look = {"colour": van_colour(index), "drivingSide": plan.driving_side}
        self.halts = halts_of(self.route)
        # A round that was shared out may start at a box.
        ends: list[Depot | DepotCall] = [d for d in plan.depots if d.name == self.route.depot.name]
        ends += self.route.depot_calls
        ends.append(self.route.end_depot or self.route.depot)
        self.depots = list(dict.fromkeys((end.lat, end.lon) for end in ends))

    def picture(self, frame: Frame, line: shapely.LineString, halts: Sequence[Halt]) -> Picture:
        bounds = frame.bounds
        pieces = _pieces_within(line, bounds.widened(30))
        return {
            **frame._asdict(),
            **self.look,
            "layers": [*self.street_map.cut(bounds, frame.zoom), self._streets(pieces)],
            "lines": encode(pieces),
            "depots": [at for at in self.depots if bounds.holds(*at)],
            "mailCentres": [
                (one.lat, one.lon) for one in self.route.depot_calls if one.mail_centre
            ],
            "halts": [self._halt(halt, frame) for halt in halts if bounds.holds(*halt.at)],
        }

    def _halt(self, halt: Halt, frame: Frame) -> dict[str, Any]:
        stops = [self.route.stops[number - 1] for number in halt.numbers]
        pickups = {(stop.pickup.lat, stop.pickup.lon, round(stop.pickup.bearing)) for stop in stops}
        close = frame.zoom >= _PICKUPS_FROM_ZOOM
        mark = {"at": halt.at, "label": halt.label, "kind": halt.kind}
        return mark | {"pickups": sorted(pickups) if close else []}

    def _streets(self, pieces: list[shapely.LineString]) -> Layer:
        """The round's own line, cut wherever its street's name changes."""
        names, lines = [], []
        for points in map(shapely.get_coordinates, pieces):
            streets = self.street_map.streets_at((points[1:] + points[:-1]) / 2)
            for name, run in groupby(range(len(streets)), streets.__getitem__):
                if name:
                    steps = list(run)
                    names.append(name)
                    lines.append(shapely.LineString(points[steps[0] : steps[-1] + 2]))
        return {"look": "driven", "from": 0, "shapes": encode(lines), "names": names}


def _pieces_within(line: shapely.LineString, bounds: Bounds) -> list[shapely.LineString]:
    """Still in driving order and direction, which an intersection would lose."""
    points = shapely.get_coordinates(line)
    steps = shapely.linestrings(np.stack((points[:-1], points[1:]), axis=1))
    shown = shapely.intersects(box_of(bounds), steps)
    edges = np.flatnonzero(np.diff(shown, prepend=False, append=False)).reshape(-1, 2)
    return [shapely.LineString(points[start : end + 1]) for start, end in edges]


def round_pictures(
    street_map: StreetMap, plan: Plan, index: int, size: Size, close_ups: bool = True
) -> list[Picture]:
    """The whole of `plan.routes[index]`, and then a close-up of each crowd of stops.

    A close-up has a "letter", and the number of its crowd's "first" stop.
    """
    drawn = _Round(street_map, plan, index)
    line, places = line_of(drawn.route), [halt.at for halt in drawn.halts]
    frame = Frame.around([*drawn.route.geometry, *places, *drawn.depots], size)
    crowds = _crowds(frame.pixels(places)) if close_ups and frame.zoom < _CLOSEST_ZOOM - 1 else []
    frames = [Frame.around([places[at] for at in crowd], _CLOSE_UP) for crowd in crowds]
    details = [
        drawn.picture(one, line, drawn.halts)
        | {"letter": letter, "bounds": one.bounds, "first": drawn.halts[crowd[0]].numbers[0]}
        for letter, one, crowd in zip(_LETTERS, frames, crowds, strict=False)
    ]
    whole = drawn.picture(frame, line, drawn.halts)
    for halt in whole["halts"]:
        if any(one.bounds.holds(*halt["at"]) for one in frames):
            halt["label"] = ""
    whole["closeUps"] = [{key: one[key] for key in ("letter", "bounds")} for one in details]
    return [whole | {"onlyDrivenNames": True}, *details]


def _crowds(points: np.ndarray) -> list[list[int]]:
    """The fullest windows of points that lie too near another, in the order of the round."""
    gaps = np.linalg.norm(points[:, None] - points, axis=2)
    left = np.flatnonzero((gaps < _CROWDED_PIXELS).sum(axis=1) > 1)
    reach = (np.array(_CLOSE_UP) - 2 * _MARGIN) / _LEAST_ENLARGEMENT / 2
    crowds: list[list[int]] = []
    while len(left) and len(crowds) < len(_LETTERS):
        windows = (np.abs(points[left, None] - points[left]) <= reach).all(axis=2)
        fullest = windows[windows.sum(axis=1).argmax()]
        if fullest.sum() < _LEAST_CROWD:
            break
        crowds.append(left[fullest].tolist())
        left = left[~fullest]
    return sorted(crowds)


def stop_picture(street_map: StreetMap, plan: Plan, route_index: int, stop_index: int) -> Picture:
    """A stop close up: the way in and out, where the van stands, and the walk to the box."""
    drawn = _Round(street_map, plan, route_index)
    stop = drawn.route.stops[stop_index]
    places = [(stop.lat, stop.lon), (stop.pickup.lat, stop.pickup.lon)]
    frame = Frame.around(places, _STOP, _STOP_ZOOM)
    passage = _passage(drawn.route, stop_index, frame.bounds.widened(30))
    return drawn.picture(frame, passage, [Halt(places[0], [stop_index + 1], stop.kind)])


def _passage(route: Route, stop_index: int, bounds: Bounds) -> shapely.LineString:
    """Of the round's passes through `bounds`, the one on which it makes this stop."""
    stop, line = route.stops[stop_index], line_of(route)
    points = shapely.get_coordinates(line)
    if not len(points):
        return line
    # The line has a point for each node, and one more for each halt before this one.
    halts = stop_index + len(route.depot_calls) + 2
    start = min(stop.segment, len(points) - 1)
    likely = points[start : start + halts + 1]
    at = start + int(np.hypot(*(likely - (stop.pickup.lon, stop.pickup.lat)).T).argmin())
    outside = np.flatnonzero(~shapely.contains_xy(box_of(bounds), points))
    first = max(outside[outside < at], default=0)
    last = min(outside[outside > at], default=len(points) - 1)
    return shapely.LineString(points[first : last + 1])
