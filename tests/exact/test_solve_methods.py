"""Every method through `solve` and the `gtsp` command."""

import json
import math
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

from gtsp_core import NoTourError, Problem, solve
from gtsp_core.cli import main
from gtsp_core.formats import read_problem, write_problem
from gtsp_core.tour import proving
from gtsp_core.tour.methods import EXACT_METHODS, METHODS
from tests.exact.lp_problems import lp_problems
from tests.exact.small_problems import same_cost

GTSPLIB = Path(__file__).parents[3] / "shared" / "data" / "gtsplib"
PROVING_METHODS = ("auto", *EXACT_METHODS)


def random_problem(count, width=3, closed=True):
    size = count * width
    costs = np.random.default_rng(count).integers(1, 1000, (size, size))
    return Problem(costs, np.arange(size).reshape(count, width), closed=closed)


@pytest.mark.parametrize("closed", [True, False], ids=["tour", "path"])
@pytest.mark.parametrize("method", PROVING_METHODS)
def test_methods_prove_the_optimum(method, closed):
    """Each returns brute force's optimum as proven, or proves that there is no tour."""
    for seed, problem, optimum in lp_problems(80, closed=closed):
        if optimum == math.inf:
            with pytest.raises(NoTourError) as raised:
                solve(problem, method, threads=1)
            assert raised.value.proven, seed
        else:
            result = solve(problem, method, threads=1)
            assert same_cost(problem.cost(result.tour), optimum), seed
            assert (result.optimal, result.lower_bound, result.gap) == (True, result.cost, 0), seed


@pytest.mark.parametrize("closed", [True, False], ids=["tour", "path"])
@pytest.mark.parametrize("limit", ["time", "cancel", "memory"])
@pytest.mark.parametrize("method", EXACT_METHODS)
def test_a_stopped_method_returns_a_tour_and_a_valid_bound(method, limit, closed):
    """At any limit the result is a tour no worse than the start, unproven, with a true bound."""
    problem, cancel = random_problem(9, closed=closed), threading.Event()
    cancel.set()
    options = {
        "time": {"time_limit": 0},
        "cancel": {"cancel": cancel},
        "memory": {"memory_limit": 1000},
    }[limit]
    optimum, start = solve(problem, "dynamic").cost, list(range(0, 27, 3))
    for given in (None, start):
        result = solve(problem, method, start=given, **options)
        assert not result.optimal
        assert result.lower_bound < optimum <= result.cost == problem.cost(result.tour)
    assert result.cost <= problem.cost(start)


@pytest.mark.parametrize("method", PROVING_METHODS)
def test_no_tour_is_not_proven_by_a_method_that_was_stopped(method):
    """Two separate rings have no tour, and only a finished method may say so."""
    costs = np.full((8, 8), np.inf)
    costs[:4, :4] = costs[4:, 4:] = 1
    problem = Problem(costs, np.arange(8)[:, None])
    for options, proven in (({"time_limit": 0}, False), ({}, True)):
        with pytest.raises(NoTourError) as raised:
            solve(problem, method, **options)
        assert raised.value.proven == proven


def test_auto_bounds_a_large_problem_only_when_asked(monkeypatch):
    """Unasked, the search gets the whole run. Asked, a bound comes with the tour."""
    problem, limits, search = random_problem(70, 1), [], proving.search

    def watched(problem, run, start):
        limits.append(run.time_limit)
        return search(problem, run, start)

    monkeypatch.setattr(proving, "search", watched)
    plain = solve(problem, time_limit=0.2)
    assert (plain.lower_bound, plain.optimal, limits) == (None, False, [0.2])
    bounded = solve(problem, bound=True)
    assert bounded.optimal
    assert bounded.lower_bound == bounded.cost <= plain.cost


def test_auto_stops_at_the_target_without_a_proof():
    """The search comes first, and nothing follows once it has reached the target."""
    problem = random_problem(12)
    optimum = solve(problem, "dynamic").cost
    result = solve(problem, target=2 * optimum)
    assert result.cost <= 2 * optimum
    assert result.lower_bound is None


def test_exact_proves_few_large_clusters():
    """They go to the dynamic program, and the answer is that of another method."""
    problem = random_problem(4, 25)
    result = solve(problem, "exact")
    assert (result.cost, result.optimal) == (solve(problem, "lagrangian").cost, True)


def test_gap_is_a_share_of_the_bound():
    """So "within x% of the best possible" holds even if the bound is the optimum."""
    result = solve(random_problem(9), "exact", time_limit=0)
    assert result.gap == pytest.approx(result.cost / result.lower_bound - 1)


@pytest.mark.parametrize("limit", [0, -1, math.nan, math.inf])
def test_bad_memory_limit_is_refused(limit):
    """It is checked at the door."""
    with pytest.raises(ValueError, match="memory limit"):
        solve(random_problem(3), memory_limit=limit)


@pytest.mark.parametrize("method", METHODS)
def test_command_runs_each_method(method, tmp_path, capsys):
    """All eight give the optimum, and the memory flag reaches those that prove."""
    problem, path = random_problem(6), str(tmp_path / "six.gtsp")
    write_problem(path, problem)
    answers = []
    for flags in (["--bound"], ["--memory-limit", "0.0001"]):
        assert main(["solve", path, "--method", method, "--json", *flags]) == 0
        answers.append(json.loads(capsys.readouterr().out))
    assert answers[0]["cost"] == answers[0]["lower_bound"] == solve(problem, "dynamic").cost
    assert [answer["optimal"] for answer in answers] == [True, False]


def test_solvers_are_imported_late():
    """Starting the command loads neither HiGHS, SciPy's graphs, nor any exact method."""
    code = "import sys, gtsp_core.cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True, timeout=60).split()
    assert not {"highspy", "scipy.sparse"}.intersection(loaded)
    assert [name for name in loaded if ".exact." in name] == ["gtsp_core.exact.outcome"]


@pytest.mark.skipif(not GTSPLIB.is_dir(), reason="the GTSPLIB files are absent")
@pytest.mark.parametrize("name", ["11eil51", "14ft70", "20kro124p", "26bier127"])
def test_exact_proves_published_optima(name):
    """It reaches and proves the library's values, for symmetric and asymmetric costs."""
    known = dict(line.split(",")[::2] for line in (GTSPLIB / "best-known.csv").read_text().split())
    result = solve(read_problem(GTSPLIB / f"{name}.gtsp"), "exact", threads=1)
    assert (result.cost, result.optimal) == (int(known[name]), True)
