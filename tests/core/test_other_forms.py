import numpy as np
import pytest

from gtsp_core import NoTourError, Problem, solve_at_least_once, solve_specified_nodes

# From 0 to 2 costs 9, but only 2 by way of node 1.
DETOUR = [[0, 1, 9], [9, 0, 1], [1, 9, 0]]


def test_the_other_forms_take_a_short_cut_through_an_optional_node():
    """Both doors return the whole tour, its cost and its proof."""
    for result in (
        solve_at_least_once(Problem(DETOUR, [[0], [1, 2]])),
        solve_specified_nodes(DETOUR, [0, 2], time_limit=60),
    ):
        assert (sorted(result.tour), result.cost, result.optimal) == ([0, 1, 2], 3, True)
    with pytest.raises(NoTourError, match="No tour exists"):
        solve_specified_nodes([[0, np.inf], [1, 0]], [0, 1])
