"""How near the search's table comes to exact times in traffic, and what each costs.

python -m benchmarks.roads.traffic_estimate MAP BOXES [--traffic FILE]
"""

import argparse
import time
from pathlib import Path

import numpy as np

from routing_app.exchange import read_boxes
from routing_app.roads import TYPICAL_TRAFFIC, Router, drive, read_network, read_traffic
from routing_app.roads.graph import Standing
from routing_app.roads.traffic.estimates import TableEstimate
from routing_app.roads.traffic.timing import RoadTimes

DRIVES, NEIGHBOURS = 200, 20


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("map", type=Path)
    parser.add_argument("boxes", type=Path)
    parser.add_argument("--traffic", type=read_traffic, default=TYPICAL_TRAFFIC)
    arguments = parser.parse_args()
    router = Router(read_network(arguments.map))
    graph, parts = router.graph, [int(router.graph.part_metres.argmax())]
    boxes = read_boxes(arguments.boxes.read_bytes(), "boxes")
    places = [place for box in boxes for place in router.stands(box.lat, box.lon, parts).places]
    halts = [Standing((place,), (place,)) for place in places]
    free = router.table(halts).seconds
    rng = np.random.default_rng(1)
    leaving = rng.uniform(8 * 3600, 19 * 3600, len(halts))
    times = RoadTimes(graph, arguments.traffic)
    TableEstimate(times, halts[:1], router.table(halts[:1]).seconds).seconds("mon", 0)  # Compile.
    began = time.process_time()
    estimate = TableEstimate(times, halts, free)
    prepared = time.process_time()
    table = estimate.seconds("mon", leaving)
    filling = time.process_time() - prepared
    print(f"{len(halts)} pickups: {prepared - began:.2f} s, then {filling:.3f} s a table")
    for name, among in (("near", NEIGHBOURS), ("any", len(halts))):
        rows = []
        for row in rng.integers(len(halts), size=DRIVES):
            column = rng.choice(np.argsort(free[row])[:among])
            timed = times.timed(drive(graph, halts[row], halts[column]))
            exact, noon = (timed.seconds("mon", at) for at in (leaving[row], 12 * 3600))
            rows.append((abs(table[row, column] - exact), exact, noon, free[row, column]))
        error, exact, noon, empty = np.sum(rows, axis=0)
        print(
            f"{name:4} drives: off by {error / exact:.1%}; {noon / empty:.2f} of free flow at noon"
        )


if __name__ == "__main__":
    main()
