"""Threads that share one plan, each in a district of its own."""

from dataclasses import replace

import numpy as np
import pytest

from gtsp_core.fleet.hours import Break
from gtsp_core.fleet.problem import Vehicle
from gtsp_core.fleet.scoring import score_fleet
from gtsp_core.fleet.search.crew import Crew
from gtsp_core.fleet.search.districts import divide
from gtsp_core.fleet.search.stages import DRAFT, STRICT, Budget
from gtsp_core.fleet.search.translation import translate
from gtsp_core.run import Run
from tests.fleet.test_search import search, town

VAN = Vehicle(0, 0, 0, capacity=3, fixed_cost=300)
DAY_VAN = replace(VAN, latest=2500, later_shifts=[(3000, 6000)], breaks=[Break(60, after=1000)])


def crew_for(vehicle, threads):
    problem = town(120, [vehicle] * 44)
    run = Run(threads=threads)
    translation = translate(problem, list(problem.clusters), run)
    return translation, Crew(translation, run, translation.to_plan([]))


@pytest.mark.parametrize(("most", "count"), [(1, 1), (2, 2), (64, 5)])
def test_each_route_is_in_one_district(most, count):
    """Forty full routes make up to five districts, each with work to do."""
    translation, crew = crew_for(VAN, 1)
    plan = crew.best.plan
    districts = divide(translation.model, plan, most, np.random.default_rng(1))
    assert len(districts) == count
    assert (np.sum(districts, axis=0) == 1).all()
    assert all(district[plan["vehicle"]].sum() >= 15 for district in districts)


@pytest.mark.parametrize("threads", [2, 4])
@pytest.mark.parametrize("vehicle", [VAN, DAY_VAN], ids=["plain", "day"])
def test_joined_districts_make_a_whole_plan(vehicle, threads):
    """The scorer finds the joined plan legal, complete, cheaper, and as dear as was claimed."""
    translation, crew = crew_for(vehicle, threads)
    first = crew.best.rank.cost
    assert len(divide(translation.model, crew.best.plan, threads, np.random.default_rng(1))) > 1
    crew.improve(STRICT, Budget(200), legs=1)
    crew.improve(DRAFT, Budget(1000), legs=4)
    result = score_fleet(translation.problem, translation.to_routes(crew.best.plan))
    assert not result.unserved
    assert result.cost == crew.best.rank.cost < first


def test_a_district_that_leaves_a_cluster_out_takes_none_from_outside():
    """Trials then go to unserved clusters, and those of other districts look unserved too."""
    translation, crew = crew_for(VAN, 1)
    annealer, plan = crew.annealers[0], crew.best.plan
    district = divide(translation.model, plan, 2, np.random.default_rng(1))[0]
    own = plan["cluster"][district[plan["vehicle"]]]
    annealer.begin(DRAFT, plan)
    annealer.resume(plan, annealer.penalties, district)
    annealer.model.allowed[own[0]] = False
    annealer.load(annealer.plan[annealer.plan["cluster"] != own[0]])
    annealer.advance(0.0, 0.1, 3000, crew.run.stop)
    assert set(annealer.plan["cluster"]) == set(own[1:])


def test_a_divided_search_repeats_and_no_district_meets_the_target():
    """A district costs far less than the target, which only the whole plan may meet."""
    problem = town(120, [VAN] * 44)
    plain = search(problem, iterations=600, threads=2)
    aimed = search(problem, iterations=600, threads=2, target=0.9 * plain.cost)
    assert aimed.routes == plain.routes
