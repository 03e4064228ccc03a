import numpy as np
import pytest

from gtsp_core import Problem, solve

SQUARE = [[0, 1, 2], [3, 0, 4], [5, 6, 0]]


@pytest.mark.parametrize(
    ("costs", "clusters", "cause"),
    [
        ([[0, 1], [1]], [[0], [1]], "square"),
        ([[0, 1, 2], [1, 0, 2]], [[0], [1]], "square"),
        ([["a", "b"], ["c", "d"]], [[0], [1]], "numbers"),
        ([[0, 10**30], [1, 0]], [[0], [1]], "64 bits"),
        ([[0, np.nan], [1, 0]], [[0], [1]], "node 0 to node 1 is nan"),
        ([[0, 1], [-np.inf, 0]], [[0], [1]], "node 1 to node 0 is -inf"),
        ([[0, 2**63 - 1], [1, 0]], [[0], [1]], "must be under"),
        (SQUARE, [], "at least one cluster"),
        (SQUARE, [[0], []], "Cluster 1 is empty"),
        (SQUARE, [[0], [3]], "nodes are 0 to 2"),
        (SQUARE, [[0], [-1]], "nodes are 0 to 2"),
        (SQUARE, [[0, 1], [1]], "Node 1 is in cluster 0 and in 1"),
        (SQUARE, [[0.5]], "whole node numbers"),
        (SQUARE, [0, 1], "whole node numbers"),
    ],
)
def test_a_bad_problem_names_its_fault(costs, clusters, cause):
    """Each is refused at the door."""
    with pytest.raises(ValueError, match=cause):
        Problem(costs, clusters)


def test_arcs_that_no_tour_uses_may_hold_anything():
    """The diagonal, arcs within a cluster and unused nodes are never read."""
    nan = np.nan
    costs = [[nan, nan, 5, nan], [1e300, nan, 2, nan], [1, 3, -np.inf, nan], [nan] * 4]
    assert solve(Problem(costs, [[0, 1], [2]]), "search").cost == 5


def test_the_scorer_adds_arcs_and_refuses_what_is_no_tour():
    """An open path does not return, and each cluster counts exactly once."""
    singles = [[0], [1], [2]]
    assert Problem(SQUARE, singles).cost([0, 1, 2]) == 1 + 4 + 5
    assert Problem(SQUARE, singles, closed=False).cost([0, 1, 2]) == 1 + 4
    for tour in ([0, 1], [0, 1, 1, 2], [0, 1, 7]):
        with pytest.raises(ValueError, match="The tour"):
            Problem(SQUARE, singles).cost(tour)


@pytest.mark.parametrize(
    "options",
    [
        {"method": "magic"},
        {"time_limit": -1},
        {"time_limit": np.nan},
        {"threads": 0},
        {"iterations": -1},
        {"target": np.nan},
        {"start": [0]},
    ],
)
def test_solve_checks_its_arguments(options):
    """None is ignored or passed on to a kernel."""
    with pytest.raises(ValueError, match="The "):
        solve(Problem(SQUARE, [[0], [1, 2]]), **options)
