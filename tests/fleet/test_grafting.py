"""Making one plan from the best routes of several."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from gtsp_core.fleet.problem import Cluster, FleetProblem, Profile, Vehicle
from gtsp_core.fleet.scoring import score_fleet
from gtsp_core.fleet.search.crew import Crew
from gtsp_core.fleet.search.grafting.grafts import make_graft, vehicle_traits
from gtsp_core.fleet.search.grafting.matching import find_match, new_match
from gtsp_core.fleet.search.grafting.members import describe
from gtsp_core.fleet.search.grafting.population import cross
from gtsp_core.fleet.search.stages import STRICT, Budget
from gtsp_core.fleet.search.translation import translate
from gtsp_core.run import Run
from tests.fleet.test_districts import DAY_VAN, VAN
from tests.fleet.test_search import town


def crew_for(problem, threads=1):
    run = Run(threads=threads)
    translation = translate(problem, list(problem.clusters), run)
    return translation, Crew(translation, run, translation.to_plan([]))


def found_of(annealer, plan):
    annealer.begin(STRICT, plan)
    return annealer.best


def rough_plans(crew, count):
    annealer = crew.annealers[0]
    return [found_of(annealer, annealer.build(crew.best.plan[:0])) for _ in range(count)]


def two_streets():
    """Four boxes on each side of a depot, for vans that carry two. Neighbours belong together."""
    places = np.array([0, 100, 110, 200, 210, -100, -110, -200, -210])
    clusters = [Cluster([node], load=1) for node in range(1, 9)]
    vans = [Vehicle(0, 0, 0, capacity=2)] * 4
    return FleetProblem([Profile(abs(places[:, None] - places))], clusters, vans)


GOOD_EAST = [[1, 2], [3, 4], [5, 7], [6, 8]]
GOOD_WEST = [[5, 6], [1, 3], [7, 8], [2, 4]]


def test_the_match_is_the_half_in_which_the_donor_is_better():
    """It scores what the graft saves, and is not offered a second time."""
    translation, crew = crew_for(two_streets())
    annealer, match = crew.annealers[0], new_match(4)
    base, donor = (
        describe(annealer, found_of(annealer, translation.to_plan(routes)))
        for routes in (GOOD_EAST, GOOD_WEST)
    )
    outlines = base.outline(base.shares), donor.outline(base.shares)
    score = find_match(*outlines, match, 1000.0, np.inf, annealer.state.random)
    replaced, taken = match.take_best()
    assert (sorted(replaced), sorted(taken)) == ([2, 3], [0, 2])
    assert -180 - 3 * 1000 < score < -180
    assert find_match(*outlines, match, 1000.0, np.inf, annealer.state.random) > score


def test_crossing_joins_the_good_halves():
    """Each plan costs 1,460, and their better halves 1,280 together."""
    translation, crew = crew_for(two_streets())
    annealer = crew.annealers[0]
    plans = [found_of(annealer, translation.to_plan(each)) for each in (GOOD_EAST, GOOD_WEST)]
    crew.best = plans[0]
    assert [found.rank.cost for found in plans] == [1460, 1460]
    cross(crew, plans, Budget(1))
    assert score_fleet(two_streets(), translation.to_routes(crew.best.plan)).cost == 1280


@pytest.mark.parametrize("seed", range(10))
def test_a_graft_loses_and_doubles_nothing(seed):
    """Whatever routes change places, each cluster is in one allowed vehicle, or lacking."""
    random = np.random.default_rng(seed)
    problem = town(30, [VAN] * 12)
    clusters = [
        replace(box, vehicles=random.permutation(12)[:10].tolist()) for box in problem.clusters
    ]
    translation, crew = crew_for(FleetProblem(problem.profiles, clusters, problem.vehicles))
    model = translation.model
    for base, donor in combinations([found.plan for found in rough_plans(crew, 4)], 2):
        scion = donor[np.isin(donor["vehicle"], random.choice(donor["vehicle"], 4))]
        graft = make_graft(model, vehicle_traits(model), base, random.random(12) < 0.2, scion)
        plan = graft.plan
        assert sorted([*plan["cluster"], *graft.lacking]) == list(range(30))
        assert model.allowed[plan["cluster"], plan["vehicle"]].all()
        assert len(set(plan["vehicle"])) == 1 + np.count_nonzero(np.diff(plan["vehicle"]))


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("vehicle", [VAN, DAY_VAN], ids=["plain", "day"])
def test_crossed_plans_are_legal_cheaper_and_repeat(vehicle, threads):
    """The scorer finds the result as dear as was claimed, and a second run gives the same."""
    problem, results = town(60, [vehicle] * 24), []
    for _ in range(2):
        translation, crew = crew_for(problem, threads)
        plans = rough_plans(crew, 5)
        cross(crew, plans, Budget(5000))
        results.append(score_fleet(problem, translation.to_routes(crew.best.plan)))
    assert not results[0].unserved
    assert results[0].cost == crew.best.rank.cost < min(found.rank.cost for found in plans)
    assert results[0].routes == results[1].routes
