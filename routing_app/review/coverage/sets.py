"""Each home as the set of the boxes that would cover it (Noon and Bean, 1991).

The sets overlap, and a choice of boxes must meet enough of them. Homes with the same set are one.
"""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from routing_app.planning import Box, InputError
from routing_app.review.coverage.measuring import Survey
from routing_app.review.coverage.rule import Target, rounded_down
from routing_app.roads.abandoning import checkpoint


class Sets(NamedTuple):
    """`members` has a row for each set, and a column for each box that may be chosen."""

    members: csr_array
    homes: np.ndarray  # Of each set.
    target: np.ndarray  # That each set is for.
    needed: np.ndarray  # The homes that each target needs from these sets.


def sets_of(
    survey: Survey,
    targets: Sequence[Target],
    standing: Sequence[Box],
    open_to_choice: Sequence[Box],
    at_best: str,
) -> Sets:
    """The `standing` boxes stay in any case. Raises InputError if no choice meets a target.

    `at_best` tells the user what choosing all would be.
    """
    counts, total = survey.homes.counts, survey.homes.total
    rows, homes, needed = [], [], []
    for target in targets:
        is_covered = survey.metres(target, standing) <= target.metres
        members = _members(survey, target, open_to_choice)
        is_open = (np.diff(members.indptr) > 0) & ~is_covered
        best = counts[is_open | is_covered].sum()
        if best < target.needed(total):
            raise InputError(
                f"The rule that {target} cannot be met. Even {at_best}, "
                f"{rounded_down(best / total)} would. Lower the share, or allow a longer distance."
            )
        members = members[np.flatnonzero(is_open)]
        # Two different sets have the same sum about once in 2 ** 62.
        marks = np.random.default_rng(0).integers(2**62, size=len(open_to_choice))
        _, first, same = np.unique(members @ marks, return_index=True, return_inverse=True)
        rows.append(members[first])
        homes.append(np.bincount(same, counts[is_open]).astype(np.int64))
        needed.append(target.needed(total) - counts[is_covered].sum())
    owners = np.repeat(np.arange(len(homes)), list(map(len, homes)))
    return Sets(vstack(rows, "csr"), np.concatenate(homes), owners, np.array(needed, np.int64))


def _homes_near(survey: Survey, target: Target, box: Box) -> np.ndarray:
    """Those that it covers, whichever of its sites it gets."""
    checkpoint()
    if not target.counts(box):
        return np.empty(0, np.int64)
    near = (survey.distances.within(site, target.metres) for site in box.positions)
    return reduce(lambda one, other: one[np.isin(one, other, kind="table")], near)


def _members(survey: Survey, target: Target, boxes: Sequence[Box]) -> csr_array:
    near = [_homes_near(survey, target, box).astype(np.int32) for box in boxes]
    firsts = np.cumsum([0, *map(len, near)])
    homes = np.concatenate([np.empty(0, np.int32), *near])
    shape = len(boxes), len(survey.homes.counts)
    return csr_array((np.ones(len(homes), np.int8), homes, firsts), shape).T.tocsr()


def cheap_choice(sets: Sets, prices: np.ndarray) -> np.ndarray:
    """Which boxes meet one target, at a low sum of prices above 0. It is greedy, not exact."""
    chosen = np.zeros(len(prices), bool)

    def is_met() -> np.ndarray:
        return sets.members @ chosen.astype(np.int32) > 0

    while (short := sets.needed[0] - sets.homes[met := is_met()].sum()) > 0:
        gains = np.minimum((sets.homes * ~met) @ sets.members, short)
        chosen[np.argmax(gains / prices)] = True
    for box in sorted(np.flatnonzero(chosen), key=lambda box: -prices[box]):
        chosen[box] = False
        chosen[box] = sets.homes[is_met()].sum() < sets.needed[0]
    return chosen
