"""How near the typical and a learned profile come to driven times, on trips left out of the fit.

    python -m benchmarks.roads.traffic MAP TRACKS

Each half of the tracks is judged by a profile learned from the other half. A trip counts if it
began on a working day between 08:00 and 19:00, and its length is near that of `drive_between`.
"""

import argparse
import time
from collections.abc import Iterator, Sequence
from datetime import datetime
from pathlib import Path
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from routing_app.exchange.tracks import read_tracks
from routing_app.roads import (
    TYPICAL_TRAFFIC,
    InputError,
    Network,
    Traffic,
    drive_between,
    read_network,
)
from routing_app.roads.traffic.between import usual_graph
from routing_app.roads.traffic.learning import Track, learn_traffic
from routing_app.roads.traffic.learning.legs import timings_along
from routing_app.roads.traffic.learning.matching import Matcher
from routing_app.roads.traffic.learning.tracks import FixRun
from routing_app.roads.traffic.profile import DAY_KEYS
from routing_app.roads.traffic.timing import RoadTimes

STANDING_METRES = 30
SHORTEST_METRES = 1000


class Trip(NamedTuple):
    run: FixRun
    day: str
    leaving: int


def trips_of(network: Network, tracks: Sequence[Track], tolerance: float) -> Iterator[Trip]:
    """Only the standing at either end is cut off. Halts on the way stay in."""
    for track in tracks:
        run = FixRun(track.seconds, track.points, network.project(track.points))
        away = [
            np.flatnonzero(np.hypot(*(run.xy - run.xy[end]).T) > STANDING_METRES) for end in (0, -1)
        ]
        if not all(map(len, away)) or away[0][0] > away[1][-1]:
            continue
        run = run.only(slice(away[0][0] - 1, away[1][-1] + 2))
        local = datetime.fromtimestamp(run.seconds[0], ZoneInfo(network.time_zone))
        if local.weekday() > 4 or not 8 <= local.hour < 19:
            continue
        try:
            metres = drive_between(network, *run.points[[0, -1]]).metres
        except InputError:
            continue
        driven = np.hypot(*np.diff(run.xy, axis=0).T).sum()
        if metres >= SHORTEST_METRES and abs(driven / metres - 1) <= tolerance:
            yield Trip(run, DAY_KEYS[local.weekday()], 3600 * local.hour + 60 * local.minute)


def judge(network: Network, trips: Sequence[Trip], traffic: Traffic | None) -> np.ndarray:
    """For each trip, the expected and driven seconds: end to end, then along the matched path."""
    graph = usual_graph(network)
    matcher, times = Matcher(graph), traffic and RoadTimes(graph, traffic)
    rows = []
    for run, day, leaving in trips:
        between = drive_between(network, *run.points[[0, -1]], day, leaving, traffic).seconds
        timings = timings_along(graph, run, matcher.steps(run.xy))
        along = sum(
            times.paces(parts).sum(axis=0) @ (1, times.traffic.hours[hour // 24][hour % 24])
            if times
            else parts.seconds.sum()
            for parts, hour, _ in timings
        )
        rows.append((between, np.ptp(run.seconds), along, sum(one.seconds for one in timings)))
    return np.array(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("map", type=Path)
    parser.add_argument("tracks", type=Path)
    parser.add_argument("--tolerance", type=float, default=0.15, help="of a trip's length")
    arguments = parser.parse_args()
    network = read_network(arguments.map)
    tracks = read_tracks(arguments.tracks.read_bytes(), "tracks", network.time_zone).tracks
    results: dict[str, list[np.ndarray]] = {"none": [], "typical": [], "learned": []}
    for half in (0, 1):
        began = time.process_time()
        learned = learn_traffic(network, tracks[1 - half :: 2]).traffic
        print(f"Learned from half of the tracks in {time.process_time() - began:.0f} s")
        trips = list(trips_of(network, tracks[half::2], arguments.tolerance))
        for name, traffic in zip(results, (None, TYPICAL_TRAFFIC, learned), strict=True):
            results[name].append(judge(network, trips, traffic))
    for name, halves in results.items():
        rows = np.concatenate(halves)
        for how, pairs in (("drive_between", rows[:, :2]), ("matched path", rows[:, 2:])):
            expected, driven = pairs[pairs[:, 1] > 0].T
            total, mean = expected.sum() / driven.sum() - 1, np.abs(expected / driven - 1).mean()
            print(
                f"{name:8} {how:14} {len(driven)} trips  total {total:+6.1%}  mean error {mean:.1%}"
            )


if __name__ == "__main__":
    main()
