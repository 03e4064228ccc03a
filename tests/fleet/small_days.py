"""Random small fleets with the rules of a working day, and brute force for them."""

import random
from dataclasses import replace
from itertools import pairwise, permutations, product

from gtsp_core import NEXT_SHIFT, NO_ARC, Break, FleetProblem, Profile
from gtsp_core.fleet.timing import time_route
from tests.fleet.small_fleets import over, random_fleet, rank_of_best, wage

FEATURES = (
    "window_break",
    "after_break",
    "unloading",
    "due",
    "shifts",
    "open_end",
    "distance",
    "priority",
    "start_load",
    "usual",
    "mail_centre",
)


def random_day(seed, features=None, objective="cost", most_clusters=3):
    """A random fleet with `features` added, or else with a random mix of them."""
    plain = random_fleet(seed, objective, most_clusters=most_clusters)
    rng = random.Random(-seed - 1)
    dues = random.Random(f"dues {seed}")
    on = features or [feature for feature in FEATURES[:-1] if rng.random() < 0.4]
    centres = random.Random(f"centres {seed}")
    if "mail_centre" in on or (not features and centres.random() < 0.4):
        on = [*on, "mail_centre", "due"] if features else [*on, "mail_centre"]

    def maybe(feature, low, high, otherwise=None):
        return rng.randint(low, high) if feature in on and rng.random() < 0.8 else otherwise

    def with_rules(vehicle):
        breaks, changes = [], {}
        if opens := maybe("window_break", 10, 70):
            breaks.append(Break(rng.randint(3, 20), opens, opens + rng.choice([0, 5, 25])))
            if opens % 4 == 0:
                breaks.append(Break(rng.randint(3, 9), opens + 25, opens + 40))
        if after := maybe("after_break", 10, 60):
            breaks.append(Break(rng.randint(3, 20), after=after))
        if depots := maybe("unloading", 1, 2):
            changes |= {"unload_nodes": rng.sample(range(2), depots), "capacity": rng.randint(4, 7)}
        if ends := maybe("shifts", 40, 70):
            changes |= {"latest": ends, "later_shifts": [(ends + rng.randint(0, 20), ends + 90)]}
        if "mail_centre" in on and centres.random() < 0.8:
            changes |= {"unload_nodes": [centres.randrange(2)], "ends_with_call": True}
        vehicle = replace(vehicle, **changes)
        return replace(
            vehicle,
            breaks=breaks,
            unload_time=rng.randint(0, 8),
            open_end=bool(maybe("open_end", 1, 1)),
            max_distance=maybe("distance", 15, 50),
            start_load=maybe("start_load", 1, vehicle.capacity or 9, 0),
            start_due=dues.choice([None, dues.randint(20, 90)]) if "start_load" in on else None,
        )

    size = plain.node_count
    profiles = [
        Profile(each.costs, each.durations, [rng.choices(range(20), k=size) for _ in range(size)])
        for each in plain.profiles.values()
    ]
    clusters = [
        replace(
            cluster,
            priority=maybe("priority", -1, 1, 0),
            due=maybe("due", cluster.earliest + 20, cluster.earliest + 90),
            usual_vehicle=maybe("usual", 0, len(plain.vehicles) - 1),
            change_cost=rng.randint(0, 40),
        )
        for cluster in plain.clusters
    ]
    return FleetProblem(profiles, clusters, map(with_rules, plain.vehicles), objective)


def routes_through(vehicle, nodes):
    """Every way to put calls and a change of shift among `nodes`."""
    calls = [[], *([node] for node in vehicle.unload_nodes)]

    def trips(part):
        for chosen in product(calls, repeat=len(part) + 1) if part else [[[]]]:
            pairs = zip(part, chosen[1:], strict=True)
            yield chosen[0] + [each for node, call in pairs for each in (node, *call)]

    yield from trips(nodes)
    for cut in range(len(nodes)) if vehicle.later_shifts else ():
        for first, second in product(trips(nodes[:cut]), trips(nodes[cut:])):
            yield [*first, NEXT_SHIFT, *second]


def legal_schedule(problem, vehicle, route):
    try:
        schedule = time_route(problem, vehicle, route)
    except ValueError:
        return None
    return None if schedule.breaches else schedule


def best_day_rank(problem):
    """The rank of the best plan. It times routes with `time_route`, which `drive_day` checks."""

    def outcomes(vehicle, clusters):
        schedules = (
            legal_schedule(problem, vehicle, route)
            for order in permutations(clusters)
            for nodes in product(*(problem.clusters[cluster].nodes for cluster in order))
            for route in routes_through(problem.vehicles[vehicle], list(nodes))
        )
        return {(day.cost, day.duration) for day in schedules if day}

    return rank_of_best(problem, outcomes)


def drive_day(problem, index, route):
    """The cost, duration and departure of a route, or None if it is not legal.

    It tries every departure, and every drive for each break, and then counts second by second.
    """
    vehicle = problem.vehicles[index]
    profile = problem.profiles[vehicle.profile]
    cut = route.index(NEXT_SHIFT) if NEXT_SHIFT in route else len(route)
    first = (
        vehicle.start,
        route[:cut],
        vehicle.earliest,
        vehicle.latest,
        (vehicle.start_load, vehicle.start_due),
    )
    shifts = [
        first,
        *((vehicle.end, route[cut + 1 :], *hours, (0, None)) for hours in vehicle.later_shifts),
    ]
    owners = {node: cluster for cluster in problem.clusters for node in cluster.nodes}
    days, all_arcs = [], []
    for shift in shifts:
        start, nodes, earliest, latest, on_board = shift
        if not nodes and start == vehicle.end:
            continue
        is_open = vehicle.open_end and shift is shifts[-1]
        if vehicle.ends_with_call and set(nodes[-1:]).isdisjoint(vehicle.unload_nodes):
            nodes = [*nodes, vehicle.unload_nodes[0]]
        arcs = list(pairwise([start, *nodes, *([] if is_open else [vehicle.end])]))
        all_arcs += arcs
        if any(NO_ARC in (profile.costs[arc], profile.durations[arc]) for arc in arcs):
            return None
        stops = [(profile.durations.item(arc), owners.get(arc[1])) for arc in arcs]
        stops += [(0, None)] * is_open
        options = (
            (end - departure, departure)
            for places in product([None, *range(len(stops))], repeat=len(vehicle.breaks))
            for departure in range(earliest, 131)
            if (end := _end_of_shift(vehicle, stops, departure, places, on_board, is_open))
            is not None
            and not over(end, latest)
        )
        days.append(min(options, default=None))
    served = [owners[node] for node in route if node in owners]
    if None in days or not all(cluster.allows(index) for cluster in served):
        return None
    duration = sum(duration for duration, _ in days)
    distance = sum(profile.distances.item(arc) for arc in all_arcs)
    if over(duration, vehicle.max_duration) or over(distance, vehicle.max_distance):
        return None
    cost = vehicle.fixed_cost + wage(vehicle, duration)
    cost += sum(profile.costs.item(arc) for arc in all_arcs)
    cost += sum(each.change_cost for each in served if each.usual_vehicle not in (None, index))
    return cost, duration, days[0][1]


def _end_of_shift(vehicle, stops, departure, places, on_board, is_open):
    load, due = on_board
    clock, dues = departure, [] if due is None else [due]
    for number, (seconds, cluster) in enumerate(stops):
        for pause, place in zip(vehicle.breaks, places, strict=True):
            if place == number:
                if over(clock, pause.latest) or over(clock - departure, pause.after):
                    return None
                while clock < pause.earliest:
                    clock, seconds = clock + 1, max(seconds - 1, 0)
                clock += pause.duration
        clock += seconds
        if cluster:
            clock, load = max(clock, cluster.earliest), load + cluster.load
            if over(clock, cluster.latest) or over(load, vehicle.capacity):
                return None
            clock += cluster.service
            dues += [] if cluster.due is None else [cluster.due]
            continue
        is_last = number == len(stops) - 1
        if dues and (clock > min(dues) or (is_last and is_open)):
            return None
        clock, load, dues = clock + (0 if is_last else vehicle.unload_time), 0, []
    for pause, place in zip(vehicle.breaks, places, strict=True):
        in_the_way = over(clock, pause.latest) and departure < pause.earliest + pause.duration
        if place is None and (in_the_way or over(clock - departure, pause.after)):
            return None
    return clock
