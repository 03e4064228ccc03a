"""The exact time of a drive in traffic.

A van changes pace wherever it is when the hour changes (Ichoua, Gendreau and Potvin, 2003). So one
that leaves later can never overtake it.
"""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from routing_app.roads.drives.paths import Drive
from routing_app.roads.graph import Graph
from routing_app.roads.nearby import marked_lane
from routing_app.roads.traffic.parts import COUNTRY, Parts, Splitter
from routing_app.roads.traffic.profile import HOUR_SECONDS, Traffic


class TimedDrive:
    """One drive, ready to be timed for any day and time. Times count from that day's midnight."""

    def __init__(self, traffic: Traffic, paces: np.ndarray) -> None:
        self._traffic = traffic
        self._running = np.vstack(((0, 0), paces.cumsum(axis=0)))

    def seconds(self, day: str | None, leaving: float) -> float:
        """How long it takes. With no `day`, on an average working day."""
        return _travel(self._running, self._traffic.hours_from(day), leaving)

    def seconds_before(self, day: str | None, arriving: float) -> float:
        """How long it takes if it is to end at `arriving`: the same drive, in reversed time."""
        running = self._running[-1] - self._running[::-1]
        return _travel(running, self._traffic.hours_from(day)[::-1], -arriving)


class RoadTimes:
    """A traffic profile laid on a graph. Make it once; threads may share it."""

    def __init__(self, graph: Graph, traffic: Traffic) -> None:
        self.graph, self.traffic, self.splitter = graph, traffic, _splitter(graph)
        self.lane_factors = np.ones(len(graph.lanes.open))
        self.lost_roads = 0  # Factors for single roads that this graph does not have.
        for marker, factor in traffic.roads:
            if found := marked_lane(graph.network, marker, graph.lanes.open):
                self.lane_factors[found[1]] = factor
            else:
                self.lost_roads += 1
        self._by_class = np.zeros((len(traffic.classes) + 1, 2))
        self._by_class[:COUNTRY, 1] = traffic.classes[:COUNTRY]
        self._by_class[COUNTRY:, 0] = traffic.classes.country, 1

    def timed(self, drive: Drive) -> TimedDrive:
        return TimedDrive(self.traffic, self.paces(self.splitter.of_drive(drive)))

    def paces(self, parts: Parts) -> np.ndarray:
        """For each lane, the seconds that hold at all hours, and those that the hour multiplies."""
        return parts.seconds @ self._by_class * self.lane_factors[parts.lanes, None]


@lru_cache(maxsize=2)
def _splitter(graph: Graph) -> Splitter:
    return Splitter(graph)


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
