"""Plan a very large day, and print each stage's time, peak memory and longest deaf spell.

    python -m benchmarks.plans.large_day [--boxes 5000] [--seconds 45]

The boxes are generated at the kerbs of a real map, and have posted times. The vans come in four
sizes, and drive in typical traffic with the automatic margin. A deaf spell is the time between two
looks at the signal to abandon the plan, and so the longest that a cancel can go unheard.
"""

import argparse
import sys
import time
from pathlib import Path
from threading import Event

import numpy as np

from benchmarks.fleets.solvers import peak_megabytes
from benchmarks.tables import print_header, print_row
from routing_app.planning import Box, Depot, Options, Van, abandon_on, find_pickups, plan_rounds
from routing_app.roads import Network, read_network

PORTO = Path(__file__).resolve().parents[3] / "shared" / "data" / "maps" / "porto.osm.pbf"
DEPOT = Depot("Depot", 41.1580, -8.6290)
# Height and width in metres, weight in tonnes, capacity, and cost for each km.
SIZES = [
    (1.9, 1.8, 2, 80, 0.2),
    (2.4, 2, 3.5, 120, 0.3),
    (3, 2.3, 5, 200, 0.4),
    (3.8, 2.5, 12, 400, 0.6),
]
BOXES_PER_VAN, SPARE_VANS = 25, 24
HOUR = 3600


class Stopwatch(Event):
    """A signal that is never set, and notes how long each stage leaves it unread."""

    def __init__(self) -> None:
        super().__init__()
        self.stage, self.place = "", ""
        self.began = self.heard = time.perf_counter()
        self.worked, self.deaf = time.process_time(), (0.0, "")

    def is_set(self) -> bool:
        now, place = time.perf_counter(), sys._getframe(2).f_code.co_name
        self.deaf = max(self.deaf, (now - self.heard, f"{self.place} to {place}"))
        self.heard, self.place = now, place
        return False

    def enter(self, stage: str, share: float) -> None:
        if stage == self.stage:
            return
        now, worked = time.perf_counter(), time.process_time()
        if self.stage:
            figures = f"{now - self.began:.1f}", f"{worked - self.worked:.1f}"
            deaf = f"{self.deaf[0]:.2f} s, {self.deaf[1]}"
            print_row(self.stage, *figures, f"{peak_megabytes():.0f}", deaf)
        self.stage, self.began, self.worked, self.deaf = stage, now, worked, (0.0, "")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--boxes", type=int, default=5000)
    parser.add_argument("--seconds", type=float, default=45, help="the search's time limit")
    options = parser.parse_args()
    boxes = generated_boxes(read_network(PORTO), options.boxes)
    network = read_network(PORTO)  # Afresh, so that nothing is left from choosing the boxes.
    vans = [
        Van(
            f"Van {number + 1}",
            DEPOT,
            height_metres=height,
            width_metres=width,
            weight_tonnes=weight,
            capacity=capacity,
            cost_per_km=per_km,
            fixed_cost=40,
            max_shift_seconds=8 * HOUR,
        )
        for number in range(SPARE_VANS + options.boxes // BOXES_PER_VAN)
        for height, width, weight, capacity, per_km in [SIZES[number % len(SIZES)]]
    ]
    print_header("stage", "seconds", "processor seconds", "peak MB so far", "longest deaf spell")
    began, watch = time.perf_counter(), Stopwatch()
    with abandon_on(watch):
        day = Options(day="mon", time_limit=options.seconds)
        total = plan_rounds(network, boxes, vans, day, watch.enter).summary
    print(
        f"\nServed {total.served} of {total.boxes} boxes with {total.vans} vans, "
        f"for {total.cost:.0f}, in {time.perf_counter() - began:.0f} s"
    )


def generated_boxes(network: Network, count: int) -> list[Box]:
    """Beside roads, where a van can stop. Each has one posted time, from 09:00 to 17:00."""
    random = np.random.default_rng(1)
    points = random.permutation(network.node_points)[: count * 13 // 10]
    points += random.uniform(-1e-4, 1e-4, points.shape)
    boxes = [
        Box(str(at), lat, lon, load=1, posted_times=((int(random.integers(9, 18)) * HOUR,),) * 7)
        for at, (lat, lon) in enumerate(points.tolist())
    ]
    found = find_pickups(network, boxes, [DEPOT])
    return [box for box, one in zip(boxes, found, strict=True) if one.pickups][:count]


if __name__ == "__main__":
    main()
