import itertools
import math
import os
import signal
import threading

import numpy as np
import pytest

from gtsp_core import NoTourError, Problem, solve


def split(rng, count, widest):
    sizes = rng.integers(1, widest + 1, count)
    return [part.tolist() for part in np.split(rng.permutation(sizes.sum()), sizes.cumsum()[:-1])]


def random_problem(rng, count, kind, closed=True):
    clusters = split(rng, count, 3)
    size = sum(map(len, clusters)) + int(rng.integers(2))
    costs = rng.integers(0, 4 if kind == "ties" else 100, (size, size))
    if kind == "symmetric":
        costs = costs + costs.T
    elif kind == "negative":
        costs -= 60
    elif kind == "huge":
        costs = costs + rng.integers(0, 2, costs.shape) * (2**53 // (count + 1) - 101)
    elif kind == "floats":
        costs = rng.random(costs.shape) * 1e-3
    elif kind == "missing":
        costs = np.where(rng.random(costs.shape) < 0.6, np.inf, costs)
    return Problem(costs, clusters, closed=closed)


def optimum(problem):
    """By Held and Karp's recursion over sets of clusters, written here to share nothing."""
    costs, clusters = problem.costs.astype(float), problem.clusters
    if len(clusters) == 1:
        return 0
    starts = [node for nodes in (clusters[:1] if problem.closed else clusters) for node in nodes]
    reach = np.full((2 ** len(clusters), len(starts), len(costs)), np.inf)
    for row, start in enumerate(starts):
        reach[1 << [start in nodes for nodes in clusters].index(True), row, start] = 0
    for visited, (index, nodes) in itertools.product(range(len(reach)), enumerate(clusters)):
        if visited and not visited >> index & 1:
            onward = (reach[visited][:, :, None] + costs[:, nodes]).min(axis=1)
            reach[visited | 1 << index][:, nodes] = onward
    return (reach[-1] + (costs[:, starts].T if problem.closed else 0)).min()


def town(count, seed=0, twins=0):
    """Points on a plane, with a surcharge one way. The last `twins` clusters repeat the first."""
    rng = np.random.default_rng(seed)
    points = np.repeat(rng.random((count, 2)), 2, axis=0) + rng.random((2 * count, 2)) * 0.05
    points = np.vstack([points, points[: 2 * twins]])
    apart = points[:, None] - points
    costs = np.rint(1000 * (np.linalg.norm(apart, axis=2) + 0.3 * np.maximum(apart[..., 0], 0)))
    return Problem(costs.astype(int), np.arange(len(points)).reshape(-1, 2))


@pytest.mark.parametrize(
    "kind", ["plain", "symmetric", "ties", "negative", "huge", "floats", "missing"]
)
def test_small_problems_are_solved_to_the_optimum(kind):
    """The search matches an exact oracle from one cluster up, for tours and for open paths."""
    rng = np.random.default_rng(len(kind))
    for count, closed in itertools.product([1, 2, 3, 5, 6, 7, 7, 8, 8, 9], [True, False]):
        problem = random_problem(rng, count, kind, closed)
        best = optimum(problem)
        if best == math.inf:
            with pytest.raises(NoTourError, match="No tour"):
                solve(problem, "search")
        else:
            result = solve(problem, "search")
            assert result.cost == problem.cost(result.tour)
            assert result.cost == (pytest.approx(best) if kind == "floats" else best)


@pytest.mark.parametrize("symmetric", [True, False])
def test_a_planted_tour_is_found(symmetric):
    """Among 150 clusters, the one tour made of cheap arcs is found."""
    rng = np.random.default_rng(3)
    clusters = split(rng, 150, 4)
    size = sum(map(len, clusters))
    costs = rng.integers(30, 200, (size, size))
    planted = [clusters[index][0] for index in rng.permutation(150)]
    costs[planted, np.roll(planted, -1)] = 10
    costs = np.minimum(costs, costs.T) if symmetric else costs
    result = solve(Problem(costs, clusters), "search", target=1500, iterations=100)
    assert result.cost == 1500


def test_a_seed_and_iterations_repeat_on_any_number_of_threads():
    """The tour depends on the seed and the iteration limit alone."""
    problem = town(120, twins=10)
    tours = [solve(problem, "search", iterations=6, threads=n, seed=5).tour for n in (1, 2, 3)]
    assert tours[0] == tours[1] == tours[2]
    assert solve(problem, "search", iterations=6, seed=6).tour != tours[0]


@pytest.mark.parametrize("limits", [{"time_limit": 0}, {"iterations": 0}, {"iterations": 2}])
@pytest.mark.parametrize("twins", [0, 20])
def test_the_result_is_never_worse_than_the_start(limits, twins):
    """A good start survives a run too short to match it."""
    problem = town(150, twins=twins)
    good = solve(problem, "search", iterations=80)
    assert solve(problem, "search", **limits).cost > good.cost
    assert solve(problem, "search", start=good.tour, **limits).cost <= good.cost


def test_twins_part_where_that_is_cheaper():
    """Two clusters on a hub are worth two separate visits, so merging them must not be final."""
    costs = np.full((12, 12), 10)
    costs[:2], costs[:, :2], costs[:2, :2] = 1, 1, 0
    assert solve(Problem(costs, np.arange(12)[:, None]), "search").cost == 4 * 1 + 8 * 10


def test_progress_reports_falling_costs_and_the_target_stops_the_run():
    """The last report is the result, and nothing is searched once the target is met."""
    problem, news = town(200), []
    result = solve(problem, "search", iterations=40, progress=news.append)
    costs = [entry.cost for entry in news]
    assert len(costs) > 2 and costs == sorted(set(costs), reverse=True)
    assert costs[-1] == result.cost
    assert solve(problem, "search", iterations=40, target=costs[1]).cost == costs[1]


@pytest.mark.parametrize("by_signal", [False, True])
def test_cancel_and_ctrl_c_return_the_best_so_far(by_signal):
    """A minute's run ends at its first report, with that tour or a better one."""
    cancel, news = threading.Event(), []

    def stop(progress):
        news.append(progress)
        if len(news) == 1:
            os.kill(os.getpid(), signal.SIGINT) if by_signal else cancel.set()

    result = solve(town(400), "search", time_limit=60, progress=stop, cancel=cancel)
    assert result.cost == news[-1].cost and len(news) <= 2
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
