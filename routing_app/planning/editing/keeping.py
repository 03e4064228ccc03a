"""Rounds that stay put: a price on every change from earlier rounds, and vans named to match."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from gtsp_core import FleetProblem, Schedule
from routing_app.planning.editing.given_rounds import Rounds, clusters_by_box
from routing_app.planning.problem.converting import Conversion, converted
from routing_app.planning.problem.day_problem import (
    DayProblem,
    changed,
    converted_profiles,
)
from routing_app.planning.problem.scales import UNITS_PER_SECOND

# What a change must save, in seconds of an ordinary van. More keeps the rounds stiller, and dearer.
NEW_VAN_SECONDS, NEW_DRIVE_SECONDS = 150, 30


def earlier_orders(day: DayProblem, earlier: Rounds) -> dict[str, list[int]]:
    """Each earlier van's clusters today. A box that has fewer collections now keeps its first."""
    free = clusters_by_box(day)
    stops = [(van, stop) for van, listed in earlier.items() for stop in listed]
    matched = {
        at: free[stop[0]].pop(stop[1])
        for at, (_, stop) in enumerate(stops)
        if not isinstance(stop, str) and stop[1] in free[stop[0]]
    }
    orders: dict[str, list[int]] = {van: [] for van in earlier}
    for at, (van, stop) in enumerate(stops):
        left = free[stop if isinstance(stop, str) else stop[0]]
        if at in matched:
            orders[van].append(matched[at])
        elif left and (isinstance(stop, str) or not day.fleet.made):
            orders[van].append(left.pop(min(left)))
    return orders


def with_price_on_change(
    day: DayProblem, orders: dict[str, list[int]], problem: FleetProblem | None = None
) -> FleetProblem:
    """`problem` or the day's, in which another van for a box, or a new drive, costs extra.

    Its aim is never even rounds, which would outrank any price.
    """
    problem, names = problem or day.problem, [van.name for van in day.fleet.vans]
    clusters = list(problem.clusters)
    price = NEW_VAN_SECONDS * UNITS_PER_SECOND
    for name in orders.keys() & names:
        for at in orders[name]:
            clusters[at] = replace(clusters[at], usual_vehicle=names.index(name), change_cost=price)
    depots = range(len(day.fleet.depot_nodes))
    known = [
        np.ix_(*pair)
        for order in orders.values()
        for pair in pairwise([depots, *(clusters[at].nodes for at in order), depots])
    ]

    usual_share = float(np.median([one.cost_share for one in problem.vehicles]))
    extra = NEW_DRIVE_SECONDS * UNITS_PER_SECOND / usual_share

    def priced(usual: np.ndarray) -> np.ndarray:
        costs = converted(usual, Conversion(extra=extra))
        for cells in known:
            costs[cells] = usual[cells]
        return costs

    profiles = converted_profiles(problem, "costs", priced)
    objective = "cost" if problem.objective == "even" else problem.objective
    return changed(problem, profiles=profiles, clusters=clusters, objective=objective)


def named_to_match(
    day: DayProblem, schedules: Sequence[Schedule], orders: dict[str, list[int]]
) -> list[Schedule]:
    """Vans that differ only in name swap rounds, so that as few stops as possible change van."""
    from scipy.optimize import linear_sum_assignment  # Slow to import.

    problem, vans = day.problem, day.fleet.vans
    alike = defaultdict(list)
    restricted = [one for one in problem.clusters if one.vehicles is not None]
    for at, vehicle in enumerate(problem.vehicles):
        allowed = tuple(one.allows(at) for one in restricted)
        alike[vehicle, replace(vans[at], name="", days=(), type=""), allowed].append(at)
    named = list(schedules)
    for group in alike.values():
        rounds = [{visit.cluster for visit in schedules[at].visits} for at in group]
        shared = np.array(
            [
                [len(stops.intersection(orders.get(vans[at].name, ()))) for at in group]
                for stops in rounds
            ]
        )
        # Among equals, a round stays with the van that it has.
        pairs = linear_sum_assignment(shared + np.eye(len(group)) / (len(group) + 1), maximize=True)
        for source, target in zip(*pairs, strict=True):
            named[group[target]] = schedules[group[source]]
    return named
