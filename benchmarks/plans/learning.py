"""Do plans hold in a town whose luck is learned from its scans?

    python -m benchmarks.plans.learning [--seconds 10] [--days 30] [--city portland] [WORLD ...]

Monday's plan is driven in each world of tests/learning/world.py, which shares no code with the
product. Its scans are learned from, and a new plan is driven on 2,000 other days.
"""

import argparse
import time
from dataclasses import replace

import numpy as np

from benchmarks.plans.reliability import DEPOTS, City
from benchmarks.tables import print_header, print_row
from routing_app.exchange.readers.scans import preview_scans
from routing_app.learning.emptying import with_times_to_empty
from routing_app.learning.learner import learn_profile
from routing_app.learning.scans import study_scans
from routing_app.planning import Options, Plan
from tests.learning.world import WORLDS, World


def holding(world: World, plan: Plan, listed: dict[str, int]) -> list[str]:
    share, chances = world.on_time(plan.to_json(), listed)
    errors = [
        route.on_time_chance - chance
        for route, chance in zip(plan.routes, chances, strict=True)
        if route.on_time_chance is not None
    ]
    near = f"{sum(abs(one) <= 0.1 for one in errors)} of {len(errors)}"
    mean, worst = (f"{100 * one:+.0f}" for one in (np.mean(errors), max(errors, key=abs)))
    return [f"{share:.1%}", mean, worst, near]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("worlds", nargs="*", default=list(WORLDS))
    parser.add_argument("--city", choices=list(DEPOTS), default="portland")
    parser.add_argument("--seconds", type=float, default=Options.time_limit)
    parser.add_argument("--days", type=int, default=30)
    arguments = parser.parse_args()
    city = City(arguments.city)
    options = Options(time_limit=arguments.seconds, day="mon", bound=False)
    listed, zone = {box.id: box.service_seconds for box in city.boxes}, city.network.time_zone
    first = city.planner(city.boxes, options).plan()
    held = ("on time", "rounds' mean error", "worst", "within 10")
    print_header("world", *(f"{one} before" for one in held), *held, "cost", "seconds to learn")
    for name in arguments.worlds:
        world, seed = WORLDS[name], 10 + list(WORLDS).index(name)
        export = world.scans(first.to_json(), listed, arguments.days, seed).encode()
        began = time.perf_counter()
        scans = preview_scans(export, "scans.csv", zone).accept()
        traffic = learn_profile(city.network, study_scans(scans, [first], zone)).traffic
        seconds = time.perf_counter() - began
        boxes = with_times_to_empty(city.boxes, traffic)
        plan = city.planner(boxes, replace(options, traffic=traffic)).plan()
        figures = (one for each in (first, plan) for one in holding(world, each, listed))
        print_row(name, *figures, f"{plan.summary.cost:.0f}", f"{seconds:.1f}")


if __name__ == "__main__":
    main()
