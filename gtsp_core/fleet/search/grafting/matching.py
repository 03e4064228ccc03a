"""Finding routes of two plans that serve nearly the same clusters, and so can change places.

This is set partitioning by local search. A cluster that only one side serves is a seam. Seams must
be mended, so the fewer there are, the likelier a graft is to keep what it seems to save.
"""

from typing import NamedTuple

import numpy as np

from gtsp_core.kernels.chance import below
from gtsp_core.kernels.compiling import inlined, kernel

MOST_ROUTES = 12  # On each side. More reaches larger grafts, and each start takes longer.
STARTS = 24  # Routes from which a match is grown. More finds better ones, and takes longer.
# For each route of a match. More prefers large grafts, which annealing cannot find, to small ones.
SEAMS_FORGIVEN = 0.4
REMEMBERED = 2**16  # Grafts that are not tried again. More forgets fewer, and takes memory.
BASE, DONOR = 0, 1


class Outline(NamedTuple):
    """A plan as sets of clusters. Equal keys mean equal routes."""

    route_of: np.ndarray  # By cluster. The others are by route.
    counts: np.ndarray
    keys: np.ndarray
    excesses: np.ndarray  # The route's cost, less what its clusters usually cost.


class Match(NamedTuple):
    """One thread's working space. `chosen` and `best` list each side's routes, and then -1."""

    overlaps: np.ndarray  # By side, its route and the other side's route.
    shared: np.ndarray  # By side and route: its clusters in the other side's chosen routes.
    chosen: np.ndarray
    best: np.ndarray
    best_key: np.ndarray
    tried: np.ndarray  # Keys of grafts, each at the place that its remainder gives.

    def take_best(self) -> list[np.ndarray]:
        """The base's routes and the donor's. They will not be matched again."""
        self.tried[self.best_key % REMEMBERED] = self.best_key
        return [routes[: routes.argmin()] for routes in self.best]


def new_match(routes: int) -> Match:
    overlaps, shared = np.zeros((2, routes, routes), np.int32), np.zeros((2, routes), np.int32)
    chosen, best = np.zeros((2, 2, MOST_ROUTES + 2), np.int64)
    tried = np.zeros(REMEMBERED, np.int64)
    return Match(overlaps, shared, chosen, best, np.zeros(1, np.int64), tried)


@inlined
def _best_next(plan: Outline, shared: np.ndarray, sign: int, toll: float) -> tuple[int, float]:
    """The route that adds least to the score, among those that touch the other side."""
    best, least = -1, np.inf
    for route in range(len(plan.counts)):
        if shared[route] > 0:
            seams = plan.counts[route] - 2 * shared[route] - SEAMS_FORGIVEN
            rise = sign * plan.excesses[route] + toll * seams
            if rise < least:
                best, least = route, rise
    return best, least


@kernel
def _grow(
    base: Outline, donor: Outline, match: Match, first: int, toll: float, least: float
) -> float:
    """Take routes from each side in turn, and note any match that scores under `least`."""
    match.shared[:, : max(len(base.counts), len(donor.counts))] = 0
    route, rise = first, toll * base.counts[first] - base.excesses[first]
    score, key = 0.0, 0
    for turn in range(2 * min(MOST_ROUTES, len(base.counts) // 2 + 1) + 1):
        side = turn % 2
        own, other = (donor, base) if side == DONOR else (base, donor)
        match.chosen[side, turn // 2], match.chosen[side, turn // 2 + 1] = route, -1
        score, key = score + rise, key + (2 * side - 1) * own.keys[route]
        match.shared[side, route] = -len(base.route_of) - 1  # So it is not taken again.
        for at in range(len(other.counts)):
            match.shared[1 - side, at] += match.overlaps[side, route, at]
        if turn > 0 and score < least and key != 0 and match.tried[key % REMEMBERED] != key:
            least, match.best_key[0] = score, key
            for at in range(turn // 2 + 2):
                match.best[BASE, at] = match.chosen[BASE, at]
                match.best[DONOR, at] = match.chosen[DONOR, at]
        route, rise = _best_next(other, match.shared[1 - side], 1 - 2 * side, toll)
        if route < 0:
            break
    return least


@kernel
def find_match(
    base: Outline, donor: Outline, match: Match, toll: float, least: float, random: np.ndarray
) -> float:
    """The lowest score met, if under `least`: what a graft seems to add, and `toll` a seam."""
    routes = max(len(base.counts), len(donor.counts))
    match.overlaps[:, :routes, :routes] = 0
    for cluster in range(len(base.route_of)):
        match.overlaps[BASE, base.route_of[cluster], donor.route_of[cluster]] += 1
        match.overlaps[DONOR, donor.route_of[cluster], base.route_of[cluster]] += 1
    offset = below(random, len(base.counts))
    for at in range(min(STARTS, len(base.counts))):
        least = _grow(base, donor, match, (offset + at) % len(base.counts), toll, least)
    return least
