"""The drive between any two positions, timed in traffic."""

import math
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from routing_app.roads.choices import check_range
from routing_app.roads.drives.paths import Drive, drive
from routing_app.roads.errors import InputError
from routing_app.roads.graph import Graph, Standing
from routing_app.roads.nearby import TIE_METRES, Spot, Surroundings, place_at
from routing_app.roads.network import Network
from routing_app.roads.pickups.depots import DEPOT_METRES
from routing_app.roads.traffic.profile import Traffic
from routing_app.roads.traffic.timing import RoadTimes
from routing_app.roads.traffic.typical import TYPICAL_TRAFFIC

# Where the nearest road leads nowhere, one this much further off may stand in. More gets out of
# larger cut-off yards, but hides that there is no way.
STAND_IN_METRES = 30

Position = tuple[float, float]  # (lat, lon)


class FoundDrive(NamedTuple):
    """The quickest drive on empty roads, and what it takes in traffic."""

    seconds: float
    free_seconds: float
    metres: float
    points: list[Position]


def drive_between(
    network: Network,
    start: Position,
    end: Position,
    day: str | None = None,
    seconds: float = 43_200,
    traffic: Traffic | None = TYPICAL_TRAFFIC,
) -> FoundDrive:
    """A small van's drive, leaving `seconds` after the midnight that begins `day` ("mon").

    Each end joins its nearest road, in either direction. Raises InputError if there is no way.
    """
    if not math.isfinite(seconds):
        raise InputError(f"The time of leaving must be a number of seconds, not {seconds}")
    graph = usual_graph(network)
    found = trace_between(graph, start, end)
    taken = _times(graph, traffic).timed(found).seconds(day, seconds) if traffic else found.seconds
    return FoundDrive(taken, found.seconds, found.metres, found.points)


@lru_cache(maxsize=2)
def usual_graph(network: Network) -> Graph:
    """For a small van at any time, under the usual rules."""
    return Graph(network)


def trace_between(graph: Graph, start: Position, end: Position) -> Drive:
    """Raises InputError if there is no way."""
    ends = [_spots(graph, *position) for position in (start, end)]
    for choose in (_nearest, _best_joined):
        with suppress(ValueError):
            return drive(graph, *(_halt(graph, choose(graph, spots)) for spots in ends))
    raise InputError(f"There is no way from {start[0]}, {start[1]} to {end[0]}, {end[1]}")


_times = lru_cache(maxsize=4)(RoadTimes)


def _spots(graph: Graph, lat: float, lon: float) -> list[Spot]:
    check_range("latitude", lat, -90, 90)
    check_range("longitude", lon, -180, 180)
    usable = graph.lanes.open[::2] | graph.lanes.open[1::2]
    spots = Surroundings(graph.network, lat, lon, DEPOT_METRES).spots(usable)
    if not spots:
        raise InputError(f"No road that a van may use is within {DEPOT_METRES} m of {lat}, {lon}")
    return [spot for spot in spots if spot.distance <= spots[0].distance + STAND_IN_METRES]


def _nearest(graph: Graph, spots: list[Spot]) -> list[Spot]:
    """At a junction, every arm is nearest."""
    return [spot for spot in spots if spot.distance <= spots[0].distance + TIE_METRES]


def _best_joined(graph: Graph, spots: list[Spot]) -> list[Spot]:
    reach = graph.part_metres[graph.part]
    return [max(spots, key=lambda spot: reach[2 * spot.stretch : 2 * spot.stretch + 2].max())]


def _halt(graph: Graph, spots: list[Spot]) -> Standing:
    leaving = tuple(
        place_at(graph.network, spot, lane)
        for spot in spots
        for lane in (2 * spot.stretch, 2 * spot.stretch + 1)
        if graph.lanes.open[lane]
    )
    arriving = (
        place._replace(state=state) for place in leaving for state in graph.states_of(place.state)
    )
    return Standing(tuple(arriving), leaving)
