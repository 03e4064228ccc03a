import re
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

import gtsp_core
from gtsp_core import NoTourError, Problem, solve_at_least_once, solve_specified_nodes

PAGE = Path(__file__).parents[2] / "docs" / "public.md"
# From 0 to 2 costs 9, but only 2 by way of node 1.
DETOUR = [[0, 1, 9], [9, 0, 1], [1, 9, 0]]


def test_the_listed_names_exist_and_the_engine_exports_no_others():
    """The page of what is public matches the code."""
    rows = re.findall(
        r"^\| `((?:gtsp_core|routing_app)[\w.]*)` \| (.*) \|$", PAGE.read_text(), re.M
    )
    listed = {module: set(re.findall(r"`(\w+)`", names)) for module, names in rows}
    assert listed["gtsp_core"] == set(gtsp_core.__all__)
    for module, names in listed.items():
        assert names <= set(dir(import_module(module))), module


def test_the_other_forms_take_a_short_cut_through_an_optional_node():
    """Both doors return the whole tour, its cost and its proof."""
    for result in (
        solve_at_least_once(Problem(DETOUR, [[0], [1, 2]])),
        solve_specified_nodes(DETOUR, [0, 2], time_limit=60),
    ):
        assert (sorted(result.tour), result.cost, result.optimal) == ([0, 1, 2], 3, True)
    with pytest.raises(NoTourError, match="No tour exists"):
        solve_specified_nodes([[0, np.inf], [1, 0]], [0, 1])
