"""Does choosing boxes and rounds together beat choosing the fewest boxes and then routing them?

    python -m benchmarks.plans.coverage [--seconds 10] [--seeds 1] [--metres 800] [--on-foot]

It uses Newport's map with its own boxes and homes. The fewest boxes come from HiGHS, among the same
sites, and of equally few it prefers today's. Each set of boxes then gets a fresh plan, and
its share is counted again by the tests' own count, which shares no code with the product.
"""

import argparse
import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import eye_array, hstack

from benchmarks.plans.reliability import SHARED
from benchmarks.tables import print_header, print_row
from routing_app.exchange import mapped_boxes, read_fleet
from routing_app.planning import Box, Depot, Options, plan_rounds
from routing_app.review.boxes.policy import BoxPolicy
from routing_app.review.boxes.proposing import propose_boxes
from routing_app.review.boxes.sites import find_sites
from routing_app.review.coverage.distances import StraightLines, Walks
from routing_app.review.coverage.homes import mapped_homes
from routing_app.review.coverage.measuring import Survey
from routing_app.review.coverage.rule import Rule, rounded_down
from routing_app.review.coverage.sets import sets_of
from routing_app.review.coverage.town import read_town
from routing_app.roads import read_network
from tests.review.counting import metres_to_nearest

DEPOT = Depot("Depot", 51.585, -2.995)


def fewest(
    survey: Survey, boxes: Sequence[Box], sites: Sequence[Box], seconds: float
) -> tuple[list[Box], int]:
    """The fewest that HiGHS finds, and how few it has proved to be needed."""
    offered = [*boxes, *sites]
    sets = sets_of(survey, [survey.rule.overall], [], offered, "with all sites")
    count, is_new = len(sets.homes), np.arange(len(offered)) >= len(boxes)
    rows = [
        LinearConstraint(hstack([sets.members, eye_array(count)]), lb=1),
        LinearConstraint([*[0] * len(offered), *sets.homes], ub=sets.homes.sum() - sets.needed[0]),
    ]
    found = milp(
        [*(1 + is_new / len(offered)), *[0] * count],
        integrality=[*[1] * len(offered), *[0] * count],
        bounds=Bounds(0, 1),
        constraints=rows,
        options={"time_limit": seconds},
    )
    chosen = [box for box, value in zip(offered, found.x, strict=False) if value > 0.5]
    return chosen, int(np.ceil(found.mip_dual_bound / (1 + 1 / len(offered))))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--metres", type=float, default=Rule.metres)
    parser.add_argument("--on-foot", action="store_true")
    parser.add_argument("--fewest-seconds", type=float, default=60)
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
    began, like = time.perf_counter(), policy.new_box(boxes, rule, "mon")
    sites = find_sites(network, survey, boxes, vans, options.rules, like)
    chosen, least = fewest(survey, boxes, sites, arguments.fewest_seconds)
    show(f"fewest first (at least {least} are needed)", chosen, began)


if __name__ == "__main__":
    main()
