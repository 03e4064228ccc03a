"""Random small fleets, and their optimum by brute force. It uses neither search nor scorer."""

import random
from functools import cache
from itertools import pairwise, permutations, product

from gtsp_core.fleet.problem import NO_ARC, Cluster, FleetProblem, Profile, Vehicle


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
    if NO_ARC in costs + legs or _over(sum(cluster.load for cluster in clusters), vehicle.capacity):
        return None
    if any(cluster.vehicles is not None and index not in cluster.vehicles for cluster in clusters):
        return None
    days = []
    last_opening = max(vehicle.earliest, *(cluster.earliest for cluster in clusters))
    for departure in range(vehicle.earliest, last_opening + 1):
        end = _end_of_day(clusters, legs, departure)
        if end is None or _over(end, vehicle.latest):
            break
        days.append((end - departure, departure))
    if not days or _over(min(days)[0], vehicle.max_duration):
        return None
    duration, departure = min(days)
    return vehicle.fixed_cost + sum(costs) + vehicle.time_cost * duration, duration, departure


def best_rank(problem):
    """The least (unserved, idle required vehicles, objective, cost) over all plans."""

    @cache
    def outcomes(vehicle, clusters):
        if not clusters:
            return {(0, 0)}
        days = (
            drive(problem, vehicle, list(zip(order, nodes, strict=True)))
            for order in permutations(clusters)
            for nodes in product(*(problem.clusters[cluster].nodes for cluster in order))
        )
        return {day[:2] for day in days if day}

    ranks, vehicles = [], range(len(problem.vehicles))
    for owners in product([None, *vehicles], repeat=len(problem.clusters)):
        shares = [tuple(at for at, owner in enumerate(owners) if owner == v) for v in vehicles]
        choices = [outcomes(vehicle, share) for vehicle, share in enumerate(shares)]
        if not all(choices):
            continue
        longest = max(min(duration for _, duration in days) for days in choices)
        cap = longest if problem.objective == "even" else None
        cost = sum(min(cost for cost, time in days if not _over(time, cap)) for days in choices)
        idle = sum(problem.vehicles[v].required and not shares[v] for v in vehicles)
        objective = {"cost": 0, "vehicles": sum(map(bool, shares)), "even": longest}
        ranks.append((owners.count(None), idle, objective[problem.objective], cost))
    return min(ranks)


def _end_of_day(clusters, legs, clock):
    for cluster, leg in zip(clusters, legs, strict=False):
        clock = max(clock + leg, cluster.earliest)
        if _over(clock, cluster.latest):
            return None
        clock += cluster.service
    return clock + legs[-1]


def _over(value, limit):
    return limit is not None and value > limit
