"""What every drawing of a round shares: its colour, its line and its halts."""

import colorsys
import math
from typing import NamedTuple

import numpy as np
import scipy  # It loads its parts when they are first used.
import shapely

from routing_app.planning import Route
from routing_app.planning.inputs import BOX
from routing_app.roads.network import METRES_PER_DEGREE

# Dark enough to carry white numbers. Red is kept for unserved boxes.
_COLOURS = ("#1d5fc4", "#c25700", "#0b7d4f", "#8e3bb8", "#c2257c", "#00788c", "#7a5c00", "#44506b")
_GOLDEN_RATIO = 0.618034
_ONE_SPOT_METRES = 4  # More joins longer rows of boxes, and then boxes across a narrow street.


class Halt(NamedTuple):
    """A round's stops on one spot, which share a marker."""

    at: tuple[float, float]
    numbers: list[int]  # Counting from 1.
    kind: str  # That of its first stop that is no box, if it has one.

    @property
    def label(self) -> str:
        """Such as "3–5, 17"."""
        runs = np.split(self.numbers, np.flatnonzero(np.diff(self.numbers) > 1) + 1)
        return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs)


def van_colour(index: int) -> str:
    """The colour of `plan.routes[index]`, as #rrggbb."""
    if index < len(_COLOURS):
        return _COLOURS[index]
    shade = colorsys.hls_to_rgb(index * _GOLDEN_RATIO % 1, 0.26 + index % 3 * 0.06, 0.7)
    return "#" + "".join(f"{round(part * 255):02x}" for part in shade)


def line_of(route: Route) -> shapely.LineString:
    points = np.array(route.geometry).reshape(-1, 2)[:, ::-1]
    return shapely.LineString(points if len(points) > 1 else None)


def halts_of(route: Route) -> list[Halt]:
    places = [(stop.lat, stop.lon) for stop in route.stops]
    if not places:
        return []
    metres = np.array(places) * (1, math.cos(math.radians(places[0][0]))) * METRES_PER_DEGREE
    halts, seen = [], set[int]()
    spots = scipy.spatial.KDTree(metres).query_ball_point(metres, _ONE_SPOT_METRES)
    for first, near in enumerate(spots):
        if first not in seen:
            numbers = sorted(at + 1 for at in near if at not in seen)
            kinds = (route.stops[number - 1].kind for number in numbers)
            halts.append(Halt(places[first], numbers, next((k for k in kinds if k != BOX), BOX)))
            seen.update(near)
    return halts
