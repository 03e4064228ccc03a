"""The compiled move of the search for boxes: drop some, cover their homes again, and tidy up."""

from typing import NamedTuple, Self

import numpy as np

from gtsp_core.kernels.compiling import kernel
from routing_app.review.coverage.sets import Sets
from routing_app.review.sketch import (
    BREACH,
    BREACH_PRICE,
    COST,
    OUT,
    Sketch,
    best_place,
    put_in,
    take_out,
)


class Cover(NamedTuple):
    """Which boxes are chosen, and which sets they meet. Only their stops are in the sketch."""

    first_stop: np.ndarray  # A box's stops are in a row.
    prices: np.ndarray
    is_spared: np.ndarray
    first_set: np.ndarray  # Each box's place in `sets`.
    sets: np.ndarray
    first_member: np.ndarray  # Each set's place in `members`.
    members: np.ndarray
    homes: np.ndarray
    target: np.ndarray
    is_chosen: np.ndarray
    times_met: np.ndarray
    gains: np.ndarray  # By target and box: the homes in its sets that no chosen box meets.
    short: np.ndarray  # By target: the homes that it lacks, or less than 0 for those to spare.

    @classmethod
    def of(cls, sets: Sets, first_stop: np.ndarray, prices: np.ndarray, spared: np.ndarray) -> Self:
        """With no box chosen."""
        by_box, by_set = sets.members.tocsc(), sets.members
        gains = [(sets.homes * (sets.target == at)) @ by_set for at in range(len(sets.needed))]
        lists = by_box.indptr, by_box.indices, by_set.indptr, by_set.indices
        fixed = [one.astype(np.int32) for one in (*lists, sets.homes, sets.target)]
        chosen, met = np.zeros(len(prices), bool), np.zeros(len(sets.homes), np.int32)
        changing = [chosen, met, np.array(gains, np.int64), sets.needed.copy()]
        return cls(first_stop, prices, spared, *fixed, *changing)

    @property
    def changing(self) -> tuple[np.ndarray, ...]:
        return self.is_chosen, self.times_met, self.gains, self.short


@kernel
def mark(cover: Cover, box: int, is_chosen: bool) -> None:
    """The sketch stays as it is."""
    cover.is_chosen[box] = is_chosen
    change = 1 if is_chosen else -1
    for at in range(cover.first_set[box], cover.first_set[box + 1]):
        one = cover.sets[at]
        cover.times_met[one] += change
        if cover.times_met[one] == is_chosen:  # It is the first to meet it, or was the last.
            target, homes = cover.target[one], change * cover.homes[one]
            cover.short[target] -= homes
            for member in range(cover.first_member[one], cover.first_member[one + 1]):
                cover.gains[target, cover.members[member]] -= homes


@kernel
def rebuild(
    sketch: Sketch, cover: Cover, dropped: np.ndarray, placed: np.ndarray, liking: np.ndarray
) -> float:
    """Drop some boxes, choose or move others, meet the rule, and return the cost of it all.

    `liking` scales what each box seems to be worth, so that each try differs.
    """
    for box in dropped:
        _lift(sketch, cover, box)
        mark(cover, box, False)
    for box in placed:
        _lift(sketch, cover, box)
    for box in placed:
        _choose(sketch, cover, box)
    best = _best_value(sketch, cover, liking)
    while best != OUT:
        _choose(sketch, cover, best)
        best = _best_value(sketch, cover, liking)
    spare = _least_liked_spare(cover, liking)
    while spare != OUT:
        _lift(sketch, cover, spare)
        mark(cover, spare, False)
        spare = _least_liked_spare(cover, liking)
    cost = 0.0
    for van in range(len(sketch.totals)):
        cost += sketch.totals[van, COST] + BREACH_PRICE * sketch.totals[van, BREACH]
    for box in range(len(cover.prices)):
        cost += cover.prices[box] * cover.is_chosen[box]
    return cost


@kernel
def _lift(sketch: Sketch, cover: Cover, box: int) -> None:
    for stop in range(cover.first_stop[box], cover.first_stop[box + 1]):
        take_out(sketch, stop)


@kernel
def _choose(sketch: Sketch, cover: Cover, box: int) -> None:
    if not cover.is_chosen[box]:
        mark(cover, box, True)
    for stop in range(cover.first_stop[box], cover.first_stop[box + 1]):
        put_in(sketch, stop)


@kernel
def _gain(cover: Cover, box: int) -> float:
    """Homes beyond those that the rule lacks are worth nothing."""
    gain = 0.0
    for target in range(len(cover.short)):
        gain += max(min(cover.gains[target, box], cover.short[target]), 0)
    return gain


@kernel
def _best_value(sketch: Sketch, cover: Cover, liking: np.ndarray) -> int:
    """The box that covers homes at the least cost for each. OUT if the rule holds."""
    count, first, most = len(cover.prices), OUT, 0.0
    for box in range(count):
        gain = _gain(cover, box) * liking[box]
        if gain > most:
            first, most = box, gain
    best, least = OUT, np.inf
    # The largest gain comes first, because it rules out most of the others cheaply.
    for turn in range(count if most else 0):
        box = (first + turn) % count
        gain = _gain(cover, box) * liking[box]
        if not gain:
            continue
        cost = cover.prices[box]
        for stop in range(cover.first_stop[box], cover.first_stop[box + 1]):
            if cost < least * gain:
                added, before, _ = best_place(sketch, stop, least * gain - cost)
                cost = np.inf if before == OUT else cost + added
        if cost < least * gain:
            best, least = box, cost / gain
    return best


@kernel
def _least_liked_spare(cover: Cover, liking: np.ndarray) -> int:
    """Of the boxes without which the rule still holds. OUT if there is none."""
    found = OUT
    for box in range(len(cover.prices)):
        may_go = cover.is_chosen[box] and not cover.is_spared[box]
        if may_go and (found == OUT or liking[box] < liking[found]) and _is_spare(cover, box):
            found = box
    return found


@kernel
def _is_spare(cover: Cover, box: int) -> bool:
    target, lost = OUT, 0
    for at in range(cover.first_set[box], cover.first_set[box + 1]):
        one = cover.sets[at]
        if cover.times_met[one] == 1:
            # The sets are in the order of their targets.
            lost = cover.homes[one] + (lost if cover.target[one] == target else 0)
            target = cover.target[one]
            if lost + cover.short[target] > 0:
                return False
    return True
