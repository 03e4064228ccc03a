"""Does choosing boxes and rounds together beat choosing the fewest boxes and then routing them?

    python -m benchmarks.plans.coverage [--seconds 10] [--seeds 1] [--metres 800] [--on-foot]

It uses Newport's map with its own boxes and homes. Of equally few boxes, the fewest are those that
keep the most of today's. Each set of boxes gets a fresh plan, and its homes are counted again by
the count in the tests, which shares no code with the product.
"""

import argparse
import time
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from benchmarks.plans.reliability import SHARED
from benchmarks.tables import print_header, print_row
from gtsp_core import Cluster, FleetProblem, Profile, Schedule, Vehicle
from routing_app.exchange import mapped_boxes, read_fleet
from routing_app.planning import Box, Depot, Options, Van, Watch, plan_rounds
from routing_app.review.boxes.moves import Cover
from routing_app.review.boxes.policy import BoxPolicy
from routing_app.review.boxes.proposing import propose_boxes
from routing_app.review.boxes.searching import BoxSearch
from routing_app.review.boxes.sites import find_sites
from routing_app.review.coverage.distances import StraightLines, Walks
from routing_app.review.coverage.homes import mapped_homes
from routing_app.review.coverage.measuring import Survey
from routing_app.review.coverage.rule import Rule, rounded_down
from routing_app.review.coverage.sets import sets_of
from routing_app.review.coverage.town import read_town
from routing_app.review.sketch import Sketch
from routing_app.roads import Network, read_network
from tests.review.counting import metres_to_nearest

DEPOT = Depot("Depot", 51.585, -2.995)


def fewest(
    network: Network, survey: Survey, boxes: Sequence[Box], options: Options, vans: Sequence[Van]
) -> list[Box]:
    """The proposal's own search among the same sites, with every drive free."""
    like = BoxPolicy().new_box(boxes, survey.rule, "mon")
    offered = [*boxes, *find_sites(network, survey, boxes, vans, options.rules, like)]
    count, sets = len(offered), sets_of(survey, survey.rule.targets, [], offered, "with all sites")
    prices = 1 + (np.arange(count) >= len(boxes)) / count
    cover = Cover.of(sets, np.arange(count + 1), prices, np.zeros(count, bool))
    clusters = [Cluster([node]) for node in range(1, count + 1)]
    free = FleetProblem([Profile(np.zeros((count + 1, count + 1)))], clusters, [Vehicle(0, 0, 0)])
    places = network.project(np.array([(box.lat, box.lon) for box in offered]))
    search = BoxSearch(Sketch.of(free, [Schedule(0, (), 0, 0)]), cover, places, options.seed)
    search.run(2 * options.time_limit, Watch())
    return list(compress(offered, cover.is_chosen))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--metres", type=float, default=Rule.metres)
    parser.add_argument("--on-foot", action="store_true")
    arguments = parser.parse_args()
    path, fleet = SHARED / "data/maps/newport.osm.pbf", SHARED / "data/fleet/vans.csv"
    network, policy = read_network(path), BoxPolicy()
    boxes, vans = mapped_boxes(network), read_fleet(fleet.read_bytes(), fleet.name, DEPOT)
    town, rule = read_town(path, network), Rule(metres=arguments.metres, on_foot=arguments.on_foot)
    options = Options(day="mon", time_limit=arguments.seconds, bound=False)

    def show(name: str, chosen: Sequence[Box], began: float) -> None:
        taken, new = (
            time.perf_counter() - began,
            len({b.id for b in chosen} - {b.id for b in boxes}),
        )
        rounds = plan_rounds(network, chosen, vans, replace(options, seed=100)).summary.cost
        share = rounded_down(survey.covered(rule.overall, chosen) / homes.total)
        at = [(box.lat, box.lon) for box in chosen]
        again = metres_to_nearest(homes.points, at, path if rule.on_foot else None) <= rule.metres
        share += f" ({survey.covered(rule.overall, chosen):,}; again {homes.counts[again].sum():,})"
        whole = rounds + policy.daily_cost(len(chosen), new)
        cells = (
            f"{len(chosen)} ({new} new)",
            share,
            f"{rounds:.2f}",
            f"{whole:.2f}",
            f"{taken:.1f} s",
        )
        print_row(name, *cells)

    print_header("choice", "boxes", "homes covered", "rounds a day", "with the boxes", "took")
    began = time.perf_counter()
    homes = mapped_homes(network, town.dwellings)
    survey = Survey(rule, Walks(homes, town, network) if rule.on_foot else StraightLines(homes))
    survey.measure(boxes)
    show(f"today, for {homes.total:,} homes", boxes, began)
    for seed in range(1, arguments.seeds + 1):
        began = time.perf_counter()
        found = propose_boxes(network, boxes, vans, survey, policy, replace(options, seed=seed))
        found.to_json()
        show(f"together, seed {seed}", found.best.boxes, began)
        began = time.perf_counter()
        chosen = fewest(network, survey, boxes, replace(options, seed=seed), vans)
        show(f"fewest first, seed {seed}", chosen, began)


if __name__ == "__main__":
    main()
