"""The reductions of overlapping sets and at-least-once visits, against their definitions."""

import math
from itertools import permutations

import numpy as np
import pytest

from gtsp_core.exact import dynamic
from gtsp_core.run import Run
from gtsp_core.transforms.general import at_least_once, exactly_once

SIZE = 5


def overlapping(seed, lowest):
    rng = np.random.default_rng(seed)
    costs = rng.integers(lowest, 12, (SIZE, SIZE)).astype(float)
    costs[rng.random(costs.shape) < rng.choice([0, 0.5])] = np.inf
    count = rng.integers(1, 6)
    return costs, [set(rng.integers(0, SIZE, rng.integers(1, 4)).tolist()) for _ in range(count)]


def length(costs, route):
    return costs[route, np.roll(route, -1)].sum() if len(route) > 1 else 0


def cycles():
    return (list(nodes) for n in range(1, SIZE + 1) for nodes in permutations(range(SIZE), n))


def assert_reduces(form, costs, optimum, is_valid):
    tour = dynamic.solve(form.problem, Run(threads=1)).tour
    if optimum == math.inf:
        assert tour is None
    else:
        route = form.route(tour)
        assert is_valid(route)
        assert length(costs, route) == form.problem.cost(tour) == optimum


def test_exactly_once():
    """The route is the cheapest cycle with one node of each set, a shared node serving several."""

    def check(costs, sets):
        def is_valid(route):
            meets = all(sum(node in nodes for node in route) == 1 for nodes in sets)
            return meets and set(route) <= set.union(*sets)

        lengths = [length(costs, route) for route in cycles() if is_valid(route)]
        assert_reduces(exactly_once(costs, sets), costs, min(lengths, default=math.inf), is_valid)

    for seed in range(300):
        check(*overlapping(seed, -4))


def cheapest_walk(costs, sets):
    """By relaxing states of (node, sets met) until nothing changes."""
    met = [sum(1 << at for at, nodes in enumerate(sets) if node in nodes) for node in range(SIZE)]
    best = math.inf
    for home in range(SIZE):
        reached, changed = {(home, met[home]): 0}, [(home, met[home])]
        while changed:
            tail, mask = changed.pop(0)
            for head in range(SIZE):
                state, cost = (head, mask | met[head]), reached[tail, mask] + costs[tail, head]
                if cost < reached.get(state, math.inf):
                    reached[state] = cost
                    changed.append(state)
        best = min(best, reached.get((home, 2 ** len(sets) - 1), math.inf))
    return best


def test_at_least_once():
    """The route is the cheapest closed walk that meets every set, by any arcs."""
    for seed in range(300):
        costs, sets = overlapping(seed, 0)

        def is_valid(route, sets=sets):
            return all(nodes.intersection(route) for nodes in sets)

        assert_reduces(at_least_once(costs, sets), costs, cheapest_walk(costs, sets), is_valid)


@pytest.mark.parametrize(
    ("costs", "sets", "message"),
    [
        ([[0, -1], [1, 0]], [[0], [1]], "0 or more"),
        ([[0, 1], [1, 0]], [[0], [2]], "Set 1"),
        ([[0, 1], [1, 0]], [[0], []], "Set 1"),
        ([[0, 1], [1, 0]], [], "at least one set"),
        ([[0, 1]], [[0]], "square"),
    ],
)
def test_bad_input_is_refused(costs, sets, message):
    """Each fault is named."""
    with pytest.raises(ValueError, match=message):
        at_least_once(costs, sets)
