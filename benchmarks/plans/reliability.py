"""What do Monday's plans cost for their share on time, and do they come out the same every time?

    python -m benchmarks.plans.reliability [--parts PART ...] [--checkout PATH] [CITY ...]

targets  plans for several percents on time, beside the estimates of a plan for the default. With
         --checkout, it compares that one's default plans with these, at an equal share on time.
seeds    plans with ten seeds, for vans with and without pay rules.
keeping  takes three boxes away and adds three, and plans again with and without keeping the rounds.

The replayed share is that which ../shared/tools/replay_plan.py finds, in its own luck.
"""

import argparse
import json
import os
import random
import runpy
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from statistics import mean
from typing import Any

import numpy as np

from benchmarks.tables import print_header, print_row
from routing_app.exchange import read_boxes, read_fleet
from routing_app.planning import Box, Depot, Options, Planner, compare_plans
from routing_app.roads import read_network

SHARED = Path(__file__).parents[3] / "shared"
DEPOTS = {"portland": (45.5279, -122.6797), "columbus": (39.9690, -83.0320)}
PARTS = ("targets", "seeds", "keeping")
FLEETS = ("vans.csv", "duties.csv")
CHANGED_BOXES = 3
_IN_CHECKOUT = """
import json, sys
from benchmarks.plans.reliability import City, Options
name, seconds, seed = sys.argv[1:]
city, options = City(name), Options(time_limit=float(seconds), seed=int(seed), day="mon")
print(json.dumps(city.planner(city.boxes, options).plan().to_json()))
"""

PlanJson = dict[str, Any]


class City:
    def __init__(self, name: str, fleet: str = "vans.csv") -> None:
        data = SHARED / "data"
        self.network = read_network(data / "maps" / f"{name}.osm.pbf")
        boxes, vans = data / "boxes" / f"{name}.geojson", data / "fleet" / fleet
        self.boxes = read_boxes(boxes.read_bytes(), boxes.name)
        self.vans = read_fleet(vans.read_bytes(), vans.name, Depot("Depot", *DEPOTS[name]))

    def planner(self, boxes: list[Box], options: Options) -> Planner:
        return Planner(self.network, boxes, self.vans, options)

    def plans(self, runs: Sequence[Options], **changes: Any) -> list[PlanJson]:
        return [self.planner(self.boxes, replace(one, **changes)).plan().to_json() for one in runs]


def plan_in(checkout: Path, name: str, options: Options) -> PlanJson:
    command = [sys.executable, "-c", _IN_CHECKOUT, name, str(options.time_limit), str(options.seed)]
    cache = Path(tempfile.gettempdir(), "kernels-checkout")
    environment = os.environ | {
        "PYTHONPATH": str(checkout.resolve()),
        "NUMBA_CACHE_DIR": str(cache),
    }
    return json.loads(subprocess.check_output(command, cwd=checkout, env=environment))


def report(
    name: str, what: str, plans: Sequence[PlanJson], estimate: str = ""
) -> tuple[float, float]:
    """Print the means of these plans, and return the replayed share and the cost."""
    replay = runpy.run_path(str(SHARED / "tools" / "replay_plan.py"))["on_time_share"]
    share, cost = mean(map(replay, plans)), mean(one["summary"]["cost"] for one in plans)
    vans = mean(one["summary"]["vans"] for one in plans)
    promised = mean(one.get("on_time_share") or 0 for one in plans)
    shares = f"{promised:.1%}" if promised else "", f"{share:.1%}"
    print_row(name, what, f"{cost:.0f}", estimate, f"{vans:.1f}", *shares)
    return share, cost


def targets(
    name: str, runs: Sequence[Options], percents: Sequence[float], checkout: Path | None
) -> None:
    city = City(name)
    plans = {percent: city.plans(runs, on_time_percent=percent) for percent in percents}
    estimates = dict(plans.get(Options.on_time_percent, [{}])[0].get("target_costs", ()))
    points = [
        report(name, f"{at:g}%", some, f"{estimates[at]:.0f}" if at in estimates else "")
        for at, some in plans.items()
    ]
    if checkout:
        share, cost = report(name, "the checkout", [plan_in(checkout, name, one) for one in runs])
        # Cost is nearly straight in the log of the share that is late.
        lates, costs = zip(*sorted((np.log(1 - one), paid) for one, paid in points), strict=True)
        ours = np.interp(np.log(1 - share), lates, costs, np.nan, np.nan)
        what = f"interpolated at its share: {ours / cost - 1:+.1%}"
        what = "its share is beyond these: give other --percents" if np.isnan(ours) else what
        print_row(name, what, f"{ours:.0f}", "", "", "", f"{share:.1%}")


def spread(plans: Sequence[PlanJson]) -> list[str]:
    costs, vans = ([one["summary"][key] for one in plans] for key in ("cost", "vans"))
    shares = [one["on_time_share"] for one in plans]
    return [
        f"{min(costs):.0f} to {max(costs):.0f}",
        f"{max(costs) / min(costs) - 1:.2%}",
        f"{min(vans)} to {max(vans)}",
        f"{min(shares):.1%} to {max(shares):.1%}",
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
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    add = parser.add_argument
    add("cities", nargs="*", default=list(DEPOTS))
    add("--parts", nargs="+", choices=PARTS, default=PARTS)
    add("--checkout", type=Path, metavar="PATH", help="another checkout, to compare with")
    add("--seconds", type=float, default=Options.time_limit)
    add("--seeds", type=int, help="by default 10 for the part seeds, and 2 for the others")
    add("--percents", nargs="+", type=float, default=(95, 97, 99))
    add("--fleets", nargs="+", default=FLEETS)
    given = parser.parse_args()

    def runs(usual: int) -> list[Options]:
        seeds = range(1, 1 + (given.seeds or usual))
        return [Options(time_limit=given.seconds, seed=seed, day="mon") for seed in seeds]

    if "targets" in given.parts:
        print_header("city", "plan", "cost", "estimated", "vans", "promised", "replayed")
        for name in given.cities:
            targets(name, runs(2), given.percents, given.checkout)
    if "seeds" in given.parts:
        print_header("city", "fleet", "cost", "spread", "vans", "promised")
        for name in given.cities:
            for fleet in given.fleets:
                print_row(name, fleet, *spread(City(name, fleet).plans(runs(10))))
    if "keeping" in given.parts:
        print_header("city", "seed", "change van, afresh", "change van, kept", "extra cost")
        name = given.cities[0]
        for options in runs(2):
            print_row(name, options.seed, *staying_put(City(name), options))


if __name__ == "__main__":
    main()
