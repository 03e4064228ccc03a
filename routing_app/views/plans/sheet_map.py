"""The map on a driver sheet. It is SVG, which prints sharply at any size and needs no script."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from routing_app import planning
from routing_app.roads import Bounds, Network

WIDTH, HEIGHT = 720, 520
_MARGIN = 34
_LEAST_DEGREES = 0.003  # Of latitude, from top to bottom.
_ARROW_SPACING = 70
_BADGE_SPACING = 21
_LETTER_WIDTH = 5.6
_MAIN_ROADS = ("motorway", "trunk", "primary", "secondary")


class _Frame:
    """Fits a round into the drawing, with north at the top."""

    def __init__(self, route: planning.Route) -> None:
        places: list[Any] = [route.depot, route.end_depot or route.depot, *route.stops]
        points = np.array([*route.geometry, *((place.lat, place.lon) for place in places)])
        low, high = points.min(axis=0), points.max(axis=0)
        self.centre = (low + high) / 2
        squeeze = math.cos(math.radians(self.centre[0]))
        tall, wide = np.maximum((high - low) * (1, squeeze), _LEAST_DEGREES)
        per_degree = min((HEIGHT - 2 * _MARGIN) / tall, (WIDTH - 2 * _MARGIN) / wide)
        self.scale = np.array([-per_degree, per_degree * squeeze])
        reach = np.abs((HEIGHT / 2, WIDTH / 2) / self.scale)
        self.corners = np.array([self.centre - reach, self.centre + reach])

    def project(self, points: Any) -> np.ndarray:
        """(lat, lon) rows as (x, y) rows."""
        return ((np.asarray(points) - self.centre) * self.scale)[:, ::-1] + (WIDTH / 2, HEIGHT / 2)


def sheet_maps(
    routes: Sequence[planning.Route], network: Network, driving_side: str
) -> Iterator[dict[str, Any]]:
    """What the template draws for each round."""
    frames = [_Frame(route) for route in routes]
    if not frames:
        return
    corners = np.concatenate([frame.corners for frame in frames])
    roads = network.road_lines(Bounds(*corners.min(axis=0), *corners.max(axis=0)))
    index = shapely.STRtree([shapely.LineString(road.points) for road in roads])
    for route, frame in zip(routes, frames, strict=True):
        near = index.query(shapely.box(*frame.corners.ravel()))
        lines = shapely.simplify(shapely.transform(index.geometries[near], frame.project), 0.5)
        shown = [(roads[at], line) for at, line in zip(near, lines, strict=True)]
        driven = _in_lane(frame.project(route.geometry), driving_side)
        badges = _badges(route, frame)
        yield {
            "width": WIDTH,
            "height": HEIGHT,
            "main": _path([line for road, line in shown if road.highway.startswith(_MAIN_ROADS)]),
            "roads": _path(lines),
            "round": _path([driven]),
            "arrows": _arrows(driven),
            "labels": _labels([(road.name, line) for road, line in shown], driven, badges),
            "badges": badges,
        }


def _path(lines: Any) -> str:
    return "".join(
        "M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in shapely.get_coordinates(line).tolist())
        for line in lines
    )


def _in_lane(points: np.ndarray, driving_side: str) -> shapely.LineString:
    """Shifted to the van's side of the road, so that both ways along one street show."""
    line = shapely.LineString(np.concatenate([points, points[-1:]])).simplify(0.5)
    corners = shapely.get_coordinates(line)
    steps = np.diff(corners, axis=0)
    rightwards = steps[:, ::-1] * (-1, 1) / np.maximum(np.hypot(*steps.T), 1e-9)[:, None]
    shift = rightwards * (2 if driving_side == "right" else -2)
    ends = np.stack([corners[:-1] + shift, corners[1:] + shift], axis=1)
    return shapely.LineString(ends.reshape(-1, 2))


def _arrows(line: shapely.LineString) -> list[str]:
    """An SVG transform for each arrowhead."""
    marks = np.arange(_ARROW_SPACING / 2, line.length - 3, _ARROW_SPACING)
    tails, heads = (
        shapely.get_coordinates(shapely.line_interpolate_point(line, marks + ahead))
        for ahead in (0, 3)
    )
    return [_placed(tail, head - tail) for tail, head in zip(tails, heads, strict=True)]


def _placed(point: np.ndarray, direction: np.ndarray) -> str:
    angle = math.degrees(math.atan2(direction[1], direction[0]))
    return f"translate({point[0]:.1f} {point[1]:.1f}) rotate({angle:.0f})"


def _badges(route: planning.Route, frame: _Frame) -> list[dict[str, Any]]:
    """The depots and the stops' numbers. One that would cover another moves aside, on a line."""
    depots = dict.fromkeys((route.depot, route.end_depot or route.depot))
    places: list[tuple[Any, Any]] = [*(("D", one) for one in depots), *enumerate(route.stops, 1)]
    points = frame.project([(place.lat, place.lon) for _, place in places])
    turns = np.arange(40)
    spiral = np.sqrt(turns)[:, None] * 12 * np.stack([np.cos(turns * 2.4), np.sin(turns * 2.4)], 1)
    taken = np.full((1, 2), -1e3)
    badges = []
    for (text, _), point in zip(places, points, strict=True):
        room = np.linalg.norm((point + spiral)[:, None] - taken, axis=2).min(axis=1)
        spot = point + spiral[np.minimum(room, _BADGE_SPACING).argmax()]
        taken = np.vstack([taken, spot])
        (x, y), (true_x, true_y) = spot.round().astype(int), point.round().astype(int)
        badges.append({"text": text, "x": x, "y": y, "true_x": true_x, "true_y": true_y})
    return badges


def _labels(
    roads: list[tuple[str, shapely.LineString]], driven: shapely.LineString, badges: list[dict]
) -> list[tuple[str, str]]:
    """(name, SVG transform) beside each street's longest straight, the round's streets first."""
    streets: dict[str, list[shapely.LineString]] = {}
    for name, line in roads:
        streets.setdefault(name, []).append(line)
    streets.pop("", None)
    straights = []
    for name, lines in streets.items():
        whole = shapely.line_merge(shapely.MultiLineString(lines)).simplify(3)
        for part in shapely.get_parts(shapely.clip_by_rect(whole, 12, 12, WIDTH - 12, HEIGHT - 12)):
            corners = shapely.get_coordinates(part)
            for start, end in pairwise(corners):
                if (length := math.dist(start, end)) >= 0.8 * len(name) * _LETTER_WIDTH:
                    off_route = driven.distance(shapely.Point((start + end) / 2)) > 6
                    straights.append((off_route, -length, name, sorted([tuple(start), tuple(end)])))
    taken = [shapely.Point(badge["x"], badge["y"]).buffer(10) for badge in badges]
    labels: dict[str, str] = {}
    for _, minus_length, name, ends in sorted(straights):
        left, right = np.array(ends)
        along = (right - left) / -minus_length
        middle = (left + right) / 2 + (along[1] * 10, -along[0] * 10)
        half = along * len(name) * _LETTER_WIDTH / 2
        space = shapely.LineString([middle - half, middle + half]).buffer(5)
        if name not in labels and not shapely.intersects(space, taken).any():
            labels[name] = _placed(middle, along)
            taken.append(space)
    return list(labels.items())
