import numpy as np
import pytest

from gtsp_core import Cluster, FleetProblem, Profile, Vehicle, solve
from gtsp_core.fleet.scoring import score_fleet
from gtsp_core.transforms.twins import merge_fleet_twins

SPOTS = 40


def paired_town(vehicles, **rules):
    """Node 0 is the depot. Every spot on a line has two clusters."""
    places = np.append(0, np.repeat(np.arange(1, SPOTS + 1), 2))
    clusters = [Cluster([node], service=10, load=1, **rules) for node in range(1, len(places))]
    return FleetProblem([Profile(abs(places[:, None] - places))], clusters, vehicles)


def test_a_merged_pair_leaves_time_for_its_second_stop():
    """Its window closes one service sooner, and its routes cost the same once expanded."""
    fleet = paired_town([Vehicle(0, 0, 0, time_cost=1)] * 2, latest=1000)
    merged, twins = merge_fleet_twins(fleet, list(fleet.clusters))
    assert {(each.service, each.load, each.latest) for each in merged} == {(20, 2, 990)}
    route = [cluster.nodes[0] for cluster in merged]
    smaller = FleetProblem(fleet.profiles, merged, fleet.vehicles)
    whole = score_fleet(fleet, [twins.expand(route), []])
    assert (whole.cost, whole.unserved) == (score_fleet(smaller, [route, []]).cost, [])


@pytest.mark.parametrize(("capacity", "vans"), [(40, 2), (5, 16), (1, 80)])
def test_pairs_are_split_where_only_that_serves_all(capacity, vans):
    """The vans hold every load exactly, so with an odd capacity some pairs cannot stay together."""
    fleet = paired_town([Vehicle(0, 0, 0, capacity=capacity)] * vans)
    assert solve(fleet, iterations=5000).unserved == []
