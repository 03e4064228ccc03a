"""The Noon–Bean nodeset construction."""

import math
from itertools import permutations, product

import numpy as np
import pytest

from gtsp_core.fleet.problem import Cluster, FleetProblem, Profile, Vehicle
from gtsp_core.fleet.scoring import rank, score_fleet
from gtsp_core.transforms.nodeset import to_nodesets
from tests.fleet.small_fleets import best_rank, random_fleet


def best_tour(problem):
    """The cheapest tour from node 0, over all orders of clusters and all their nodes."""
    costs, best = problem.costs.tolist(), (math.inf, None)
    for order in permutations(problem.clusters[1:]):
        paths = [(0, [0])]
        for nodes in [*order, [0]]:
            paths = [
                min((cost + costs[path[-1]][node], [*path, node]) for cost, path in paths)
                for node in nodes
            ]
        if paths[0][0] < best[0]:
            best = paths[0][0], paths[0][1][:-1]
    return best


@pytest.mark.parametrize("seed", range(120))
def test_the_best_tour_is_the_best_plan(seed):
    """With optional vans, fixed charges, depots and barred vans, the two optima are equal."""
    fleet = random_fleet(seed, limits=False, most_clusters=4)
    nodesets = to_nodesets(fleet)
    cost, tour = best_tour(nodesets.problem)
    optimum = best_rank(fleet)
    if optimum[:2] != (0, 0):
        assert cost == math.inf
    else:
        assert cost == optimum[3]
        assert rank(fleet, score_fleet(fleet, nodesets.routes(tour[1:] + tour[:1]))) == optimum


def test_the_arcs_are_those_of_table_1():
    """Three customers and two salesmen give (n + 1)v nodes and (n + 1)vn arcs, as in the paper."""
    costs = np.arange(32).reshape(2, 4, 4)
    salesmen = [Vehicle(index, 0, 0, required=True) for index in range(2)]
    fleet = FleetProblem(list(map(Profile, costs)), [Cluster([n]) for n in (1, 2, 3)], salesmen)
    nodesets = to_nodesets(fleet)
    matrix, copy = nodesets.problem.costs, nodesets.origins.index
    assert (len(matrix), np.isfinite(matrix).sum()) == (8, 24)
    for salesman, (tail, head) in product(range(2), permutations(range(4), 2)):
        owner = salesman if head else 1 - salesman
        assert matrix[copy((salesman, tail)), copy((owner, head))] == costs[salesman, tail, head]


@pytest.mark.parametrize(
    ("cluster", "vehicle", "objective", "message"),
    [
        ({"load": 2}, {"capacity": 1}, "cost", "capacity"),
        ({"latest": 9}, {}, "cost", "time window"),
        ({"vehicles": []}, {}, "cost", "no vehicle may serve"),
        ({}, {"max_duration": 9}, "cost", "time limit"),
        ({"due": 9}, {}, "cost", "due times"),
        ({}, {"open_end": True}, "cost", "open end"),
        ({}, {}, "even", "objective"),
    ],
)
def test_what_arcs_cannot_express_is_refused(cluster, vehicle, objective, message):
    """A rule is never dropped silently."""
    profiles = [Profile([[0, 1], [1, 0]])]
    fleet = FleetProblem(
        profiles, [Cluster([1], **cluster)], [Vehicle(0, 0, 0, **vehicle)], objective
    )
    with pytest.raises(ValueError, match=message):
        to_nodesets(fleet)
