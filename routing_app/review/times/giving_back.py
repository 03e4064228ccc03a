"""Gives collections their old windows back, one at a time, those that cost the least first."""

import heapq
import math
from collections.abc import Mapping, Sequence

import numpy as np

from gtsp_core import Cluster, FleetProblem, Schedule
from gtsp_core.fleet.timing import badness
from routing_app.planning.problem.day_problem import changed
from routing_app.planning.solving.fixed_order import timed
from routing_app.review.sketch import BREACH, COST, OUT, Saved, Sketch, put_in, take_out
from routing_app.roads.abandoning import checkpoint


def give_back(
    problem: FleetProblem,
    old: Mapping[int, Cluster],
    schedules: Sequence[Schedule],
    price: float,
    most: int,
) -> tuple[list[Schedule], set[int]]:
    """The rounds, and those clusters of `old` that stay wide.

    One gets its old form if that costs no more than `price`, or while more than `most` are wide,
    as long as some round has room for it.
    """
    rounds, wide, is_settled = _Rounds(problem, schedules), set(old), False
    while not is_settled:  # One return can make another cheap.
        is_settled = True
        queue = [(-math.inf, cluster) for cluster in sorted(wide)]
        while queue:
            checkpoint()
            expected, cluster = heapq.heappop(queue)
            if expected > price and len(wide) <= most:
                break
            cost = rounds.try_window(cluster, old[cluster])
            is_next = len(wide) > most and (not queue or cost <= queue[0][0])
            is_wanted = cost < math.inf and (cost <= price or is_next)
            if is_wanted and rounds.keep(cluster, old[cluster], math.inf if is_next else price):
                wide.remove(cluster)
                is_settled = False
                continue
            rounds.undo()
            if not is_wanted and cost < math.inf:
                heapq.heappush(queue, (cost, cluster))
    return rounds.schedules(), wide


class _Rounds:
    """A change is priced on a sketch. Under rules that a sketch lacks, it is then timed in full."""

    def __init__(self, problem: FleetProblem, schedules: Sequence[Schedule]) -> None:
        self._problem, self._clusters = problem, list(problem.clusters)
        self._sketch = Sketch.of(problem, schedules)
        self._saved, self._vans = Saved(*self._sketch.changing), set[int]()
        self._timed = self.schedules() if problem.has_day_rules else []

    def try_window(self, stop: int, cluster: Cluster) -> float:
        """What it adds at its best place, or infinity if that breaks a rule."""
        sketch = self._sketch
        before, van = sketch.totals.sum(axis=0), sketch.links["van"].item(stop)
        take_out(sketch, stop)
        sketch.set_window(stop, cluster)
        if van != OUT:  # Otherwise no van makes it even now, so a new label is of no use.
            put_in(sketch, stop)
        self._vans = {van, sketch.links["van"].item(stop)} - {OUT}
        added = sketch.totals.sum(axis=0) - before
        return math.inf if added[BREACH] > 0.5 else float(added[COST])

    def keep(self, stop: int, cluster: Cluster, price: float) -> bool:
        """False if the last try turns out to break a rule, or to cost more than `price`."""
        clusters = [*self._clusters[:stop], cluster, *self._clusters[stop + 1 :]]
        if self._timed and self._vans:
            problem = changed(self._problem, clusters=clusters)
            new = {van: self._schedule(problem, van) for van in self._vans}
            more = (np.subtract(badness(new[van]), badness(self._timed[van])) for van in new)
            *broken, cost = np.sum(list(more), axis=0)
            if max(broken) > 0 or cost > price:
                return False
            self._timed = [new.get(van, one) for van, one in enumerate(self._timed)]
        self._clusters = clusters
        self._saved.save()
        return True

    def undo(self) -> None:
        self._saved.restore()

    def schedules(self) -> list[Schedule]:
        problem = changed(self._problem, clusters=self._clusters)
        return [self._schedule(problem, van) for van in range(len(problem.vehicles))]

    def _schedule(self, problem: FleetProblem, van: int) -> Schedule:
        return timed(problem, van, self._sketch.links["node"][self._sketch.stops(van)].tolist())
