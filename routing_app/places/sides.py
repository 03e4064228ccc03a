"""The pavements on which a box could stand, when its position is in the middle of the street."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import shapely

from routing_app.roads import METRES_PER_DEGREE, Marker, Network

# How far from a centre line the box is put. More is nearer the truth on a wide road, but leaves no
# room between streets that run close together.
_PAVEMENT_METRES = 4.5
_AROUND_METRES = 20
# A pavement this much further off than the nearest is still offered. More finds the far corners of
# a skewed junction, and also pavements of other streets.
_FURTHER_METRES = 7
_MOST_SIDES = 6


class StreetSide(NamedTuple):
    lat: float
    lon: float
    bearing: float  # From the box.


def sides_of(
    network: Network, lat: float, lon: float, unsure: Iterable[Marker]
) -> list[StreetSide]:
    """Clockwise from the north. `unsure` are the box's pickups whose side is unknown."""
    here = network.project(np.array((lat, lon)))
    box = shapely.Point(here)
    around = box.buffer(_AROUND_METRES)
    lines = [
        network.stretch_index.geometries[stretch]
        for stretch in network.stretch_index.query(around, "intersects")
        if network.way_tag_sets[network.stretch_tag_set[stretch]].get("tunnel", "no") == "no"
    ]
    # A box in line with a street has no side of it either, even beyond the street's end.
    for pickup in unsure:
        at, turn = network.project(np.array((pickup.lat, pickup.lon))), math.radians(pickup.bearing)
        reach = math.dist(at, here) + 2 * _AROUND_METRES
        along = reach * np.array((math.sin(turn), math.cos(turn)))
        lines.append(shapely.LineString([at - along, at + along]))
    blocks = around.difference(shapely.union_all(shapely.buffer(lines, _PAVEMENT_METRES)))
    parts = [part for part in shapely.get_parts(blocks) if not part.is_empty]
    steps = [np.array(shapely.shortest_line(box, part).coords[1]) - here for part in parts]
    steps.sort(key=lambda step: math.hypot(*step))
    furthest = math.hypot(*steps[0]) + _FURTHER_METRES if steps else 0
    sides = [
        StreetSide(
            round(lat + north / METRES_PER_DEGREE, 6),
            round(lon + east / METRES_PER_DEGREE / math.cos(math.radians(lat)), 6),
            math.degrees(math.atan2(east, north)) % 360,
        )
        for east, north in (step.tolist() for step in steps[:_MOST_SIDES])
        if 0 < math.hypot(east, north) <= furthest
    ]
    return sorted(sides, key=lambda side: (side.bearing + 22.5) % 360)
