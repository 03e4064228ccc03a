"""Simulated annealing over the choice of boxes and a sketch of their rounds, together."""

import math

import numpy as np

from gtsp_core.kernels.compiling import working_clock
from routing_app.planning import Watch
from routing_app.review.boxes.moves import Cover, mark, rebuild
from routing_app.review.sketch import COST, OUT, Saved, Sketch

# A move may add about these shares of what a box costs, at first and at last. Hotter leaves a poor
# start more surely, and has less time to settle.
_FIRST_HEAT, _LAST_HEAT = 0.3, 0.01
# The most boxes that one move drops, and that one only routes anew. More gets out of deeper ruts,
# and makes each move slower and less likely to pay.
_MOST_DROPPED, _MOST_MOVED = 5, 10
# The shares of the moves that only route anew, and that force a box in. The rest only drop boxes.
_ROUTING_SHARE, _FORCING_SHARE = 0.3, 0.25
_NOISE = 0.5  # More tries poorer boxes more often.
_MOVES_A_BOX = 300  # A small search ends after these. More finds the best more surely, and later.
_NONE = np.empty(0, np.int64)


class BoxSearch:
    """`places` are the boxes' positions in metres. It starts from the boxes in the sketch."""

    def __init__(self, sketch: Sketch, cover: Cover, places: np.ndarray, seed: int) -> None:
        self._sketch, self._cover, self._places = sketch, cover, places @ (1, 1j)
        self._random = np.random.default_rng(abs(seed))
        self._box_of = np.repeat(np.arange(len(places)), np.diff(cover.first_stop))
        is_in = sketch.links["van"][: len(self._box_of)] != OUT
        for box in np.unique(self._box_of[is_in]).tolist():
            mark(cover, box, True)
        self._cost = rebuild(sketch, cover, _NONE, _NONE, np.ones(len(places)))

    def run(self, seconds: float, watch: Watch) -> None:
        """It leaves the best that it found in the sketch and the cover."""
        sketch, cover = self._sketch, self._cover
        present, best = (Saved(*sketch.changing, *cover.changing) for _ in range(2))
        chosen = cover.is_chosen
        a_box = (sketch.totals[:, COST].sum() + cover.prices[chosen].sum()) / max(chosen.sum(), 1)
        cost, began, moves = self._cost, working_clock(), _MOVES_A_BOX * len(chosen)
        for move in range(moves):
            done = max(move / moves, (working_clock() - began) / max(seconds, 1e-9))
            if done >= 1 or watch.is_cancelled or not chosen.any():
                break
            if move % 256 == 0:
                watch.stage("", done)
            heat = a_box * _FIRST_HEAT * (_LAST_HEAT / _FIRST_HEAT) ** done
            new = rebuild(sketch, cover, *self._move())
            if new > cost - heat * math.log(1 - self._random.random()):
                present.restore()
                continue
            present.save()
            if (cost := new) < self._cost:
                best.save()
                self._cost = cost
        best.restore()

    def _move(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The last arguments of `rebuild`."""
        random, cover = self._random, self._cover
        kind, size, where, noise, shape = random.random(5)
        liking = 1 + _NOISE * noise * random.random(len(cover.prices))
        chosen = np.flatnonzero(cover.is_chosen)
        is_forcing = kind > 1 - _FORCING_SHARE
        middle = int(where * len(liking)) if is_forcing else chosen[int(where * len(chosen))]
        most = _MOST_MOVED if kind < _ROUTING_SHARE else _MOST_DROPPED
        count = int(size * most) + (not is_forcing)
        if shape < 0.5 and not is_forcing:
            boxes = self._along_the_round(middle, count)
        else:
            boxes = chosen[np.argsort(abs(self._places[chosen] - self._places[middle]))[:count]]
        random.shuffle(boxes)
        if kind < _ROUTING_SHARE:
            return _NONE, boxes, liking
        dropped, placed = boxes[~cover.is_spared[boxes]], boxes[cover.is_spared[boxes]]
        liking[dropped] *= 1 - _NOISE * noise
        if is_forcing and middle not in placed:
            liking[middle], placed = 2 + _NOISE, np.append(placed, middle)
        return dropped, placed, liking

    def _along_the_round(self, box: int, count: int) -> np.ndarray:
        boxes, stop, following = {box}, self._cover.first_stop[box], self._sketch.links["next"]
        while len(boxes) < count and 0 <= (stop := following[stop]) < len(self._box_of):
            boxes.add(self._box_of[stop])
        return np.array(sorted(boxes), np.int64)
