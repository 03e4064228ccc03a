"""Random small fleets, and their optimum by brute force. It uses neither search nor scorer."""

import random
from dataclasses import replace
from functools import cache
from itertools import pairwise, permutations, product

from gtsp_core.fleet.checks import NO_ARC
from gtsp_core.fleet.problem import Cluster, FleetProblem, Profile, Vehicle


def random_fleet(seed, objective="cost", limits=True, most_clusters=5):
    """Costs are not metric, and each feature is on in about half of the fleets."""
    rng = random.Random(seed)
    features = ["missing", "barred", "required", "fixed", "time_cost", "durations"]
    if limits:
        features += ["capacity", "windows", "hours", "max_duration"]
    on = {feature for feature in features if rng.random() < 0.5}

    def maybe(feature, low, high, otherwise=None):
        return rng.randint(low, high) if feature in on and rng.random() < 0.7 else otherwise

    vehicle_count, size, clusters = rng.randint(1, 3), 2, []
    for _ in range(rng.randint(1, most_clusters)):
        nodes = range(size, size := size + rng.randint(1, 2))
        earliest = maybe("windows", 0, 80, 0)
        allowed = maybe("barred", 1, vehicle_count)
        clusters.append(
            Cluster(
                nodes,
                service=rng.randint(0, 6),
                load=rng.randint(0, 5),
                earliest=earliest,
                latest=maybe("windows", earliest, earliest + 40),
                vehicles=allowed and rng.sample(range(vehicle_count), allowed),
            )
        )

    def matrix():
        gaps = 0.2 if "missing" in on else 0
        return [
            [NO_ARC if rng.random() < gaps else rng.randint(0, 30) for _ in range(size)]
            for _ in range(size)
        ]

    profiles = [Profile(matrix(), matrix() if "durations" in on else None) for _ in range(2)]
    vehicles = [
        Vehicle(
            profile=rng.randrange(2),
            start=rng.randrange(2),
            end=rng.randrange(2),
            capacity=maybe("capacity", 3, 10),
            earliest=maybe("hours", 0, 30, 0),
            latest=maybe("hours", 60, 140),
            max_duration=maybe("max_duration", 25, 90),
            fixed_cost=maybe("fixed", 0, 50, 0),
            time_cost=maybe("time_cost", 1, 3, 0),
            required=bool(maybe("required", 0, 1)),
        )
        for _ in range(vehicle_count)
    ]
    return FleetProblem(profiles, clusters, vehicles, objective)


def with_pay(problem, seed):
    """The same fleet, with a random mix of the pay rules for each vehicle."""
    rng, vehicles = random.Random(f"pay {seed}"), []
    for vehicle in problem.vehicles:
        rules = {
            "time_cost": rng.randint(1, 3),
            "min_paid_time": rng.choice([0, rng.randint(20, 90)]),
            "sign_on_time": rng.choice([0, rng.randint(1, 20)]),
        }
        if rng.random() < 0.7:
            rules |= {"overtime_after": rng.randint(0, 80), "overtime_cost": rng.randint(3, 12)}
        vehicles.append(replace(vehicle, **rules))
    return FleetProblem(problem.profiles, problem.clusters, vehicles, problem.objective)


def wage(vehicle, duration):
    """Counted second by second."""
    return sum(
        vehicle.overtime_cost if over(second + 1, vehicle.overtime_after) else vehicle.time_cost
        for second in range(max(vehicle.sign_on_time + duration, vehicle.min_paid_time))
    )


def drive(problem, index, stops):
    """The cost, duration and departure of a route of (cluster, node), or None if it is not legal.

    It tries every departure, second by second.
    """
    vehicle = problem.vehicles[index]
    profile = problem.profiles[vehicle.profile]
    clusters = [problem.clusters[cluster] for cluster, _ in stops]
    arcs = list(pairwise([vehicle.start, *(node for _, node in stops), vehicle.end]))
    costs = [profile.costs.item(arc) for arc in arcs]
    legs = [profile.durations.item(arc) for arc in arcs]
    if NO_ARC in costs + legs or over(sum(cluster.load for cluster in clusters), vehicle.capacity):
        return None
    if any(cluster.vehicles is not None and index not in cluster.vehicles for cluster in clusters):
        return None
    days = []
    last_opening = max(vehicle.earliest, *(cluster.earliest for cluster in clusters))
    for departure in range(vehicle.earliest, last_opening + 1):
        end = _end_of_day(clusters, legs, departure)
        if end is None or over(end, vehicle.latest):
            break
        days.append((end - departure, departure))
    if not days or over(min(days)[0], vehicle.max_duration):
        return None
    duration, departure = min(days)
    return vehicle.fixed_cost + sum(costs) + wage(vehicle, duration), duration, departure


def best_rank(problem):
    """The least (unserved, idle required vehicles, objective, cost) over all plans."""

    def outcomes(vehicle, clusters):
        days = (
            drive(problem, vehicle, list(zip(order, nodes, strict=True)))
            for order in permutations(clusters)
            for nodes in product(*(problem.clusters[cluster].nodes for cluster in order))
        )
        return {day[:2] for day in days if day}

    return rank_of_best(problem, outcomes)


def rank_of_best(problem, outcomes):
    """`outcomes` gives the (cost, duration) of each way for a vehicle to serve some clusters."""

    @cache
    def useful(vehicle, clusters):
        days = outcomes(vehicle, clusters) if clusters else {(0, 0)}
        return [
            day for day in days if not any(other < day and other[1] <= day[1] for other in days)
        ]

    ranks, vehicles = [], range(len(problem.vehicles))
    for owners in product([None, *vehicles], repeat=len(problem.clusters)):
        shares = [tuple(at for at, owner in enumerate(owners) if owner == v) for v in vehicles]
        left = [at for at, owner in enumerate(owners) if owner is None]
        priorities = sorted((problem.clusters[at].priority for at in left), reverse=True)
        idle = sum(problem.vehicles[v].required and not shares[v] for v in vehicles)
        for days in product(*(useful(vehicle, share) for vehicle, share in enumerate(shares))):
            durations = sorted((duration for _, duration in days), reverse=True)
            objective = {
                "cost": (0,),
                "vehicles": (sum(map(bool, shares)),),
                "even": tuple(durations[: max(len(durations) - 1, 1)]),
            }[problem.objective]
            ranks.append((priorities, idle, objective, sum(cost for cost, _ in days), left))
    _, *goals, left = min(ranks)
    return sum(problem.worths[at] for at in left), *goals


def _end_of_day(clusters, legs, clock):
    for cluster, leg in zip(clusters, legs, strict=False):
        clock = max(clock + leg, cluster.earliest)
        if over(clock, cluster.latest):
            return None
        clock += cluster.service
    return clock + legs[-1]


def over(value, limit):
    return limit is not None and value > limit
