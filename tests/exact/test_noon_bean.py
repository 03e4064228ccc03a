"""The Noon-Bean transformations, their export, and the form without large costs."""

import math

import numpy as np
import pytest

from gtsp_core import Problem, solve
from gtsp_core.cli import main
from gtsp_core.exact import dynamic, noon_bean
from gtsp_core.formats import read_problem, write_problem
from gtsp_core.run import Run
from gtsp_core.transforms.noon_bean import to_atsp, to_clustered_tsp
from tests.exact.lp_problems import lp_problems
from tests.exact.small_problems import all_tours, same_cost, solved_problems


def test_clustered_tours_cost_what_generalized_ones_do():
    """Lemma 1: a tour keeps its cost, and comes back as it went, from wherever it is cut."""
    for seed, problem, _ in solved_problems(500):
        clustered, (tours, costs) = to_clustered_tsp(problem), all_tours(problem)
        tour, cost = tours[seed % len(tours)].tolist(), costs[seed % len(tours)]
        whole = clustered.from_generalized(tour)
        assert same_cost(clustered.costs[whole, np.roll(whole, -1)].sum(), cost), seed
        back = clustered.to_generalized(np.roll(whole, seed).tolist())
        assert same_cost(problem.cost(back), cost), seed


def test_best_atsp_tour_gives_the_optimum_or_shows_there_is_none():
    """Theorem 2, with its feasibility test, for negative costs and missing arcs too."""
    without_tour = 0
    for seed, problem, optimum in solved_problems(500):
        if sum(map(len, problem.clusters)) > 12:
            continue
        atsp = to_atsp(problem)
        best = dynamic.solve(atsp.problem, Run(threads=1)).tour
        tour = atsp.to_generalized(best)
        if optimum == math.inf:
            without_tour += 1
            assert tour is None, seed
        else:
            assert same_cost(problem.cost(tour), optimum), seed
            assert same_cost(atsp.problem.cost(best) - atsp.offset, optimum), seed
    assert without_tour > 10


def test_cutting_planes_agree_with_brute_force():
    """Section 4's form finds the optimum with no tour to start from."""
    for seed, problem, optimum in lp_problems(250):
        outcome = noon_bean.solve(problem, Run())
        assert outcome.finished, seed
        cost = math.inf if outcome.tour is None else problem.cost(outcome.tour)
        assert same_cost(cost, optimum), seed


def test_bad_input_is_refused():
    """A beta that would overflow, an open path and a split cluster are errors, not wrong tours."""
    costs, clusters = np.full((4, 4), 10**15), [[0, 1], [2, 3]]
    with pytest.raises(ValueError, match="too large to transform"):
        to_atsp(Problem(costs, clusters))
    with pytest.raises(ValueError, match="closed tour"):
        to_atsp(Problem(costs, clusters, closed=False))
    with pytest.raises(ValueError, match="more than once"):
        to_clustered_tsp(Problem(costs, clusters)).to_generalized([0, 2, 1, 3])


def test_export_is_a_plain_atsp_file(tmp_path, capsys):
    """`gtsp atsp` writes finite costs, and the offset it prints leads back to the optimum."""
    costs = np.random.default_rng(1).integers(1, 99, (9, 9))
    problem = Problem(costs, np.arange(9).reshape(3, 3))
    write_problem(tmp_path / "in.gtsp", problem)
    assert main(["atsp", str(tmp_path / "in.gtsp"), str(tmp_path / "out.atsp")]) == 0
    offset = int(capsys.readouterr().out.split()[1])
    text = (tmp_path / "out.atsp").read_text()
    assert "TYPE : ATSP" in text
    assert "inf" not in text
    assert solve(read_problem(tmp_path / "out.atsp")).cost - offset == all_tours(problem)[1].min()
