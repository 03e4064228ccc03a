"""Plan a very large day, and print each stage's time, peak memory and longest deaf spell.

    python -m benchmarks.plans.large_day [--boxes 5000] [--seconds 45]

The boxes are generated at the kerbs of a real map, and have posted times. The vans come in four
sizes, each van with its own cost for a km, and drive in typical traffic. The time begins before the
map is read. A deaf spell is the time between two looks at the signal to abandon the plan, and so
the longest that a cancel can go unheard.

Large tables lie in temporary files. The system may keep those in its cache, but need not, and
they count as resident only while they are in use. So their size is given beside the resident peak.
"""

import argparse
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from threading import Event

import numpy as np

from benchmarks.fleets.solvers import peak_megabytes
from benchmarks.tables import print_header, print_row
from routing_app.planning import (
    Box,
    Depot,
    Options,
    Van,
    Watch,
    abandon_on,
    find_pickups,
    plan_rounds,
)
from routing_app.roads import read_network
from routing_app.roads.large_tables import bytes_in_files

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
GO_BETWEENS = ("abandoning", "threads", "contextlib")  # Modules that look on others' behalf.


class Stopwatch(Event):
    """A signal that is never set, and notes how long each stage leaves it unread."""

    def __init__(self) -> None:
        super().__init__()
        self.stage, self.place = "", "the start"
        self.heard = time.perf_counter()
        self._begin()

    def is_set(self) -> bool:
        caller = sys._getframe(1)
        while caller.f_back and caller.f_globals["__name__"].endswith(GO_BETWEENS):
            caller = caller.f_back
        self._note(caller.f_code.co_name)
        self.heard, self.place = time.perf_counter(), caller.f_code.co_name
        return False

    def enter(self, stage: str, share: float) -> None:
        if stage == self.stage:
            return
        if self.stage:
            self._note("the stage's end")
            seconds = time.perf_counter() - self.began, time.process_time() - self.worked
            print_row(
                self.stage,
                *(f"{one:.1f}" for one in seconds),
                f"{peak_megabytes():.0f}",
                f"{self.in_files / 1e6:.0f}",
                "{:.2f} s, {}".format(*self.deaf),
            )
        else:
            self.heard = time.perf_counter()
        self.stage = stage
        self._begin()

    def _begin(self) -> None:
        self.began, self.worked = time.perf_counter(), time.process_time()
        self.deaf, self.in_files = (0.0, ""), 0

    def _note(self, place: str) -> None:
        self.deaf = max(self.deaf, (time.perf_counter() - self.heard, f"{self.place} to {place}"))
        self.in_files = max(self.in_files, bytes_in_files())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--boxes", type=int, default=5000)
    parser.add_argument("--seconds", type=float, default=45, help="the search's time limit")
    options = parser.parse_args()
    with ProcessPoolExecutor(1) as apart:  # So that nothing is left from choosing the boxes.
        boxes = apart.submit(generated_boxes, options.boxes).result()
    measure(boxes, options.seconds)


def measure(boxes: list[Box], seconds: float) -> None:
    vans = [
        Van(
            f"Van {number + 1}",
            DEPOT,
            height_metres=height,
            width_metres=width,
            weight_tonnes=weight,
            capacity=capacity,
            cost_per_km=per_km + number / 1000,
            fixed_cost=40,
            max_shift_seconds=8 * HOUR,
        )
        for number in range(SPARE_VANS + len(boxes) // BOXES_PER_VAN)
        for height, width, weight, capacity, per_km in [SIZES[number % len(SIZES)]]
    ]
    memory = "resident MB, peak so far", "MB in temporary files"
    print_header("stage", "seconds", "processor seconds", *memory, "longest deaf spell")
    began, watch = time.perf_counter(), Stopwatch()
    network, day = read_network(PORTO), Options(day="mon", time_limit=seconds)
    with abandon_on(watch):
        total = plan_rounds(network, boxes, vans, day, Watch(watch.enter)).summary
    print(
        f"\nServed {total.served} of {total.boxes} boxes with {total.vans} vans, "
        f"for {total.cost:.0f}, in {time.perf_counter() - began:.0f} s"
    )


def generated_boxes(count: int) -> list[Box]:
    """Beside roads, where a van can stop. Each has one posted time, from 09:00 to 17:00."""
    network, random = read_network(PORTO), np.random.default_rng(1)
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
