"""Do Monday's plans hold in simulated traffic, and do their rounds stay put?

    python -m benchmarks.plans.reliability [--seconds 10] [--seeds 3] [CITY ...]

The share on time is that which ../shared/tools/replay_plan.py finds. For the second table, three
boxes go and three others come, and the plan is made again both with and without keeping its rounds.
"""

import argparse
import random
import runpy
from dataclasses import replace
from pathlib import Path
from statistics import mean

from benchmarks.tables import print_header, print_row
from routing_app.exchange import read_boxes, read_fleet
from routing_app.planning import Box, Depot, Options, Plan, Planner, compare_plans
from routing_app.roads import read_network

SHARED = Path(__file__).parents[3] / "shared"
DEPOTS = {"portland": (45.5279, -122.6797), "columbus": (39.9690, -83.0320)}
SETTINGS = {
    "empty roads, no margin": {"traffic": None, "margin_seconds": 0},
    "traffic, no margin": {"margin_seconds": 0},
    "traffic and margin": {},
}
CHANGED_BOXES = 3


class City:
    def __init__(self, name: str, fleet: str = "vans.csv") -> None:
        data = SHARED / "data"
        self.network = read_network(data / "maps" / f"{name}.osm.pbf")
        boxes, vans = data / "boxes" / f"{name}.geojson", data / "fleet" / fleet
        self.boxes = read_boxes(boxes.read_bytes(), boxes.name)
        self.vans = read_fleet(vans.read_bytes(), vans.name, Depot("Depot", *DEPOTS[name]))

    def planner(self, boxes: list[Box], options: Options) -> Planner:
        return Planner(self.network, boxes, self.vans, options)


def holding(plans: list[Plan]) -> list[str]:
    replay = runpy.run_path(str(SHARED / "tools" / "replay_plan.py"))["on_time_share"]
    shares, costs = [replay(one.to_json()) for one in plans], [one.summary.cost for one in plans]
    return [
        f"{mean(costs):.0f} (at most {max(costs):.0f})",
        f"{mean(one.summary.vans for one in plans):.1f}",
        f"{mean(shares):.1%} (at least {min(shares):.1%})",
        str(sum(stop.tight for one in plans for route in one.routes for stop in route.stops)),
    ]


def staying_put(city: City, options: Options) -> list[str]:
    chosen = random.Random(options.seed).sample(city.boxes, 2 * CHANGED_BOXES)
    coming, going = chosen[:CHANGED_BOXES], chosen[CHANGED_BOXES:]
    before = city.planner([box for box in city.boxes if box not in coming], options).plan()
    planner = city.planner([box for box in city.boxes if box not in going], options)
    fresh, kept = planner.plan(like=before), planner.keep(before)
    moved = [
        sum(None not in (box.before, box.after) for box in compare_plans(before, plan).boxes)
        for plan in (fresh, kept)
    ]
    extra = kept.summary.cost / fresh.summary.cost - 1
    return [*(f"{count / kept.summary.stops:.1%}" for count in moved), f"{extra:+.1%}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cities", nargs="*", default=list(DEPOTS))
    parser.add_argument("--seconds", type=float, default=Options.time_limit)
    parser.add_argument("--seeds", type=int, default=3)
    arguments = parser.parse_args()
    runs = [
        Options(time_limit=arguments.seconds, seed=seed + 1, day="mon", bound=False)
        for seed in range(arguments.seeds)
    ]
    cities = {name: City(name) for name in arguments.cities}
    print_header("city", "plan", "cost", "vans", "on time", "tight stops")
    for name, city in cities.items():
        for setting, values in SETTINGS.items():
            some = runs[:1] if values else runs
            plans = [city.planner(city.boxes, replace(one, **values)).plan() for one in some]
            print_row(name, setting, *holding(plans))
    print_header("city", "seed", "change van, afresh", "change van, kept", "extra cost")
    for options in runs:
        print_row(
            arguments.cities[0], options.seed, *staying_put(cities[arguments.cities[0]], options)
        )


if __name__ == "__main__":
    main()
