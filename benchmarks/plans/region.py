"""Plan regions of independent depots, and print how time and memory grow with their number.

    python -m benchmarks.plans.region [--depots 4 40] [--boxes 500] [--seconds 10]

The boxes are generated at the kerbs of a real map, with posted times, and `--boxes` of them go to
each depot. Each region is planned in a fresh process, in typical traffic. The time begins before
the map is read, and ends when plan.json has been made.
"""

import argparse
import json
import math
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

from benchmarks.fleets.solvers import peak_megabytes
from benchmarks.plans.large_day import BOXES_PER_VAN, HOUR, PORTO, generated_boxes
from benchmarks.tables import print_header, print_row
from routing_app.planning import Box, Depot, Options, Van, plan_rounds
from routing_app.roads import read_network

SPARE_VANS = 8  # At each depot.


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--depots", type=int, nargs="+", default=[4, 40])
    parser.add_argument("--boxes", type=int, default=500, help="for each depot")
    parser.add_argument("--seconds", type=float, default=Options.time_limit, help="the time limit")
    options = parser.parse_args()
    print_header("depots", "boxes", "served", "vans", "cost", "seconds", "resident MB, peak")
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as apart:
        for depots in options.depots:
            boxes = apart.submit(generated_boxes, depots * options.boxes).result()
            row = apart.submit(measure, *region(boxes, depots), options.seconds).result()
            print_row(depots, len(boxes), *row)


def region(boxes: list[Box], count: int) -> tuple[list[Box], list[Van]]:
    """The map is cut into strips, and those into equal districts with a depot in the middle."""
    size = math.ceil(len(boxes) / count)
    in_a_strip = size * round(math.sqrt(count))
    by_lon = sorted(boxes, key=lambda box: box.lon)
    strips = (by_lon[first : first + in_a_strip] for first in range(0, len(boxes), in_a_strip))
    in_order = [box for strip in strips for box in sorted(strip, key=lambda box: box.lat)]
    owned, vans = [], []
    for number in range(count):
        own = in_order[number * size : (number + 1) * size]
        middle = own[len(own) // 2]
        depot = Depot(f"Depot {number + 1}", middle.lat, middle.lon)
        owned += [replace(box, depot=depot.name) for box in own]
        vans += [
            Van(f"Van {number + 1}.{at + 1}", depot, fixed_cost=40, max_shift_seconds=8 * HOUR)
            for at in range(SPARE_VANS + size // BOXES_PER_VAN)
        ]
    return owned, vans


def measure(boxes: list[Box], vans: list[Van], seconds: float) -> tuple[str, ...]:
    began = time.perf_counter()
    plan = plan_rounds(read_network(PORTO), boxes, vans, Options(day="mon", time_limit=seconds))
    json.dumps(plan.to_json())
    total = plan.summary
    figures = total.served, total.vans, total.cost, time.perf_counter() - began, peak_megabytes()
    return tuple(f"{figure:.0f}" for figure in figures)


if __name__ == "__main__":
    main()
