"""The exact time of a drive in traffic.

A van changes pace wherever it is when the hour changes (Ichoua, Gendreau and Potvin, 2003). So one
that leaves later can never overtake it.
"""

import math
from collections.abc import Sequence

import numpy as np

from routing_app.roads.drives.paths import Drive
from routing_app.roads.graph import Graph
from routing_app.roads.traffic.parts import COUNTRY, Parts, splitter_of
from routing_app.roads.traffic.profile import HOUR_SECONDS, RoadFactor, Traffic
from routing_app.roads.traffic.snapping import SAMPLE_METRES, lanes_along


class TimedDrive:
    """One drive, ready to be timed for any day and time. Times count from that day's midnight."""

    def __init__(self, traffic: Traffic, paces: np.ndarray) -> None:
        self._traffic = traffic
        self._running = np.vstack(((0, 0), paces.cumsum(axis=0)))

    def seconds(self, day: str | None, leaving: float) -> float:
        """How long it takes. With no `day`, on an average working day."""
        return _travel(self._running, self._traffic.hours_from(day), leaving)


class RoadTimes:
    """A traffic profile laid on a graph. Make it once; threads may share it."""

    def __init__(self, graph: Graph, traffic: Traffic) -> None:
        self.graph, self.traffic, self.splitter = graph, traffic, splitter_of(graph)
        # Lost roads have a factor of their own, but are not in this graph.
        self.lane_factors, self.lost_roads = _lane_factors(graph, traffic.roads)
        self._by_class = np.zeros((len(traffic.classes) + 1, 2))
        self._by_class[:COUNTRY, 1] = traffic.classes[:COUNTRY]
        self._by_class[COUNTRY:, 0] = traffic.classes.country, 1

    def timed(self, drive: Drive) -> TimedDrive:
        return TimedDrive(self.traffic, self.paces(self.splitter.of_drive(drive)))

    def paces(self, parts: Parts) -> np.ndarray:
        """For each lane, the seconds that hold at all hours, and those that the hour multiplies."""
        return parts.seconds @ self._by_class * self.lane_factors[parts.lanes, None]


def _lane_factors(graph: Graph, roads: Sequence[RoadFactor]) -> tuple[np.ndarray, int]:
    """A lane takes each road's factor for the share of its length that the road covers."""
    size = len(graph.lanes.open)
    if not roads:
        return np.ones(size), 0
    road, lane, metres = lanes_along(graph, [np.array(one.line) for one in roads])
    excess = np.array([one.factor - 1 for one in roads])[road]
    length = np.maximum(np.bincount(lane, metres, size), graph.lanes.metres - SAMPLE_METRES).clip(
        1e-9
    )
    return 1 + np.bincount(lane, excess * metres, size) / length, len(roads) - len(np.unique(road))


def _travel(running: np.ndarray, hours: Sequence[float], leaving: float) -> float:
    """`running` has the sums of the paces, from the start to the end of each lane."""
    steady, hourly = running[-1].tolist()
    done_steady = done_hourly = 0.0
    clock, hour = leaving, math.floor(leaving / HOUR_SECONDS)
    while True:
        factor, hour_ends = hours[hour % len(hours)], (hour + 1) * HOUR_SECONDS
        done = done_steady + done_hourly * factor
        left = steady + hourly * factor - done
        if clock + left <= hour_ends:
            return clock - leaving + left
        marks, reached = running @ (1, factor), done + hour_ends - clock
        done_steady, done_hourly = (float(np.interp(reached, marks, sums)) for sums in running.T)
        clock, hour = hour_ends, hour + 1
