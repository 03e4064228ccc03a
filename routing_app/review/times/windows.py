"""The search for rounds in which some collections may be made at any of their allowed times."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from gtsp_core import FleetProblem
from routing_app.planning import Box, Plan, Planner, Watch
from routing_app.planning.editing.keeping import earlier_orders
from routing_app.planning.editing.naming import named_rounds
from routing_app.planning.problem.day_problem import changed, with_vehicles
from routing_app.planning.problem.working_hours import LEAD_SECONDS
from routing_app.planning.solving.margin import Margin
from routing_app.review.coverage.measuring import Survey
from routing_app.review.coverage.rule import Target
from routing_app.review.coverage.sets import cheap_choice, sets_of
from routing_app.review.times.giving_back import give_back
from routing_app.review.times.policy import Policy, allowed_times, lateness_of, relabelled

# How far into its new window a stop is put. Less leaves more room for delay, and more leaves a
# later search more room to come early.
_PLACE_IN_WINDOW = 0.4
# A stop that is within this share of today's window keeps its label. More saves a label now and
# then, and eats into the margin.
_SAFE_SHARE = 0.75
# In choosing the late boxes, each counts as this many seconds of moving a stop, and a label that
# only the rule changes as so many more. More holds fewer boxes, at times that suit the rounds less.
_HOLDING_SECONDS, _RELABELLING_SECONDS = 300, 3600


class WindowPlanner(Planner):
    """Plans today's times, and then holds rounds in which the `free` clusters have wide windows."""

    def loosen(self, today: Plan, policy: Policy) -> None:
        """Start from today's rounds, with every cluster free that the policy lets move."""
        self._allowed = allowed_times(self._day, policy)
        self._label_price = policy.daily_label_cost * self._day.money.units
        self.free = set(self._allowed)
        self._bound: set[int] = set()  # Free, and today's label will not do.
        self._schedules = self._schedules_of(earlier_orders(self._day, named_rounds(today)))

    def search(self, share: float, watch: Watch, frees_vans: bool = False) -> None:
        """`frees_vans` aims at the fewest, which a search for the least cost is slow to find."""
        wide = self._widened()
        aimed = changed(wide, objective="vehicles") if frees_vans else wide
        found = self._passes(watch).improve(aimed, self._schedules, share, prices_margin=False)
        self._schedules = found.schedules

    def hold_late(self, survey: Survey, target: Target, boxes: Sequence[Box]) -> None:
        """Keep enough boxes late for `target`: those that the rounds reach the latest anyway.

        Raises InputError if the policy lets too few be late.
        """
        collections, since = self._day.collections, target.from_seconds or 0
        moving = {collections[at].box.id for at in self.free}
        standing = [box for box in boxes if box.id not in moving]
        was_late = {at for at in self.free if target.counts(collections[at].box)}
        latest = {at: relabelled(collections[at].box, self._allowed[at][-1]) for at in self.free}
        able = {at: box for at, box in latest.items() if target.counts(box)}
        able |= {at: collections[at].box for at in was_late}
        offered = [replace(able[at], sites=()) for at in sorted(able)]
        at_best = "with every box as late as the policy allows"
        sets = sets_of(survey, [target], standing, offered, at_best)
        starts = {visit.cluster: visit.start for one in self._schedules for visit in one.visits}
        prices = [
            _HOLDING_SECONDS
            + max(since - starts.get(at, 0), 0)
            + _RELABELLING_SECONDS * (at not in was_late)
            for at in sorted(able)
        ]
        for at in compress(sorted(able), cheap_choice(sets, np.array(prices))):
            self._allowed[at] = [time for time in self._allowed[at] if time >= since]
            if not self._allowed[at]:
                self.free.remove(at)
            elif at not in was_late:
                self._bound.add(at)

    @property
    def returnable(self) -> int:
        return len(self.free - self._bound)

    def give_back(self, most: int) -> None:
        """Restore the labels that do not pay, and then the least useful, until `most` are left."""
        day, margin = self._day, Margin.of(self._day.options)
        wide = margin.built_in(self._widened(), day.options.traffic is not None)
        today = margin.built_in(day.problem, False).clusters
        old = {at: today[at] for at in self.free - self._bound}
        self._schedules, left = give_back(wide, old, self._schedules, self._label_price, most)
        self.free = left | self._bound

    def new_times(self) -> dict[str, int]:
        """By box id, read off the rounds. A stop that today's label suits has none."""
        times = {}
        for visit in (visit for one in self._schedules for visit in one.visits):
            collection = self._day.collections[visit.cluster]
            posted, lateness = collection.posted or 0, lateness_of(collection.box, self._day)
            suits = 0 <= visit.start - posted <= _SAFE_SHARE * lateness
            if visit.cluster in self._bound or (visit.cluster in self.free and not suits):
                time = _best_time(self._allowed[visit.cluster], visit.start, lateness)
                if time != posted or visit.cluster in self._bound:
                    times[collection.box.id] = time
        return times

    def rounds(self) -> dict[str, list[tuple[str, int]]]:
        return {
            van.name: [self._day.collections[visit.cluster].key for visit in one.visits]
            for van, one in zip(self._day.fleet.vans, self._schedules, strict=True)
        }

    def _widened(self) -> FleetProblem:
        """Its drive times are estimates for the hours of the present rounds."""
        day = self._day
        clusters = list(day.problem.clusters)
        for at in self.free:
            first, last = self._allowed[at][0], self._allowed[at][-1]
            box = day.collections[at].box
            latest = box.on_time_until(day.options.day, last, day.options.lateness_seconds)
            clusters[at] = replace(clusters[at], earliest=first, latest=latest)
        leaving = day.likely_leaving()
        for visit in (visit for one in self._schedules for visit in one.visits):
            leaving[day.collections[visit.cluster].nodes] = visit.start
        return self._starting_sooner(
            day.estimated(changed(day.problem, clusters=clusters), leaving)
        )

    def _starting_sooner(self, problem: FleetProblem) -> FleetProblem:
        """A van with no given start may leave in time for the first posted time, new or old."""
        day = self._day
        first = min((self._allowed[at][0] for at in self.free), default=None)
        if first is None or day.options.start_seconds is not None:
            return problem
        start = {"earliest": max(min(day.fleet.day.start, first - LEAD_SECONDS), 0)}
        vans = enumerate(day.fleet.vans)
        return with_vehicles(
            problem, {at: start for at, v in vans if v.shift_start_seconds is None}
        )


def _best_time(allowed: Sequence[int], start: int, lateness: int) -> int:
    """One whose window holds `start`, if there is any, with room on both sides."""
    ideal = start - _PLACE_IN_WINDOW * lateness
    return min(allowed, key=lambda time: (not 0 <= start - time <= lateness, abs(time - ideal)))
