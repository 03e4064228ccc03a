"""Earlier rounds with today's changes fitted in, and then changed further only for a real gain."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

from gtsp_core import FleetProblem, Schedule
from gtsp_core.fleet.timing import badness
from routing_app.planning.editing import keeping
from routing_app.planning.editing.pins import pin_problem
from routing_app.planning.problem.day_problem import with_vehicles
from routing_app.planning.problem.scales import UNITS_PER_SECOND
from routing_app.planning.solving import long_days
from routing_app.planning.solving.exact import ExactTiming
from routing_app.planning.solving.fixed_order import best_schedule, retimed
from routing_app.planning.solving.passes import Outcome, Passes, ranking, routes_of, unserved
from routing_app.planning.solving.punctuality import Punctuality
from routing_app.planning.solving.trimming import culprit

# Of the time limit, for the search with a free hand. More measures better what that would save.
FREE_HAND_SHARE = 0.55
# Less of any of these makes the rounds better, and less still. A change must save this share of
# what its rounds cost, beyond its price, or take so many seconds off rounds that are too long.
LEAST_SAVING, LEAST_RELIEF = 0.01, 300
# Under even rounds it must shorten the longest by the first share, and by those seconds. It aims to
# come within the second of a fresh plan's, since the last of the evenness moves the most stops.
LEAST_EVENING, NEAR_ENOUGH = 0.06, 0.04
# Kept rounds may fall this far short of the share on time before that alone changes them. More
# keeps them stiller, and less punctual.
LEAST_SHORTFALL = 0.003
# More of any of these fits a large change in better, and more slowly.
_MOST_FITTED_SINGLY, _CAREFUL_DROPS, _DROPS_TRIED = 60, 5, 40

Schedules = Sequence[Schedule]


@dataclass(frozen=True)
class Refit:
    """`orders` has each earlier van's clusters, and `pins` is as for `pin_problem`."""

    passes: Passes
    timing: ExactTiming
    orders: dict[str, list[int]]
    pins: Mapping[int, bool]

    def fitted(self, problem: FleetProblem, old: Schedules) -> Outcome:
        """The `old` rounds less what breaks a rule, with each stop that lacks a round put in."""
        day, timing = self.timing.day, replace(self.timing, problem=problem)
        schedules = [self._eased(timing, *pair) for pair in enumerate(old)]
        if self.pins:
            timing = replace(timing, problem=pin_problem(problem, schedules, self.pins))
        routes = enumerate(routes_of(problem, schedules))
        schedules = [timing.within_rules(van, route, self.pins)[0] for van, route in routes]
        if len(unserved(problem, schedules)) <= _MOST_FITTED_SINGLY:
            for rules in long_days.capped(timing.problem, long_days.held_vans(day)), timing.problem:
                left = unserved(problem, schedules)
                schedules = replace(timing, problem=rules).insert(schedules, left)
        return Outcome(timing.problem, self._retimed(schedules))

    def improved(self, fitted: Outcome) -> tuple[Outcome, list[Schedule]]:
        """The rounds to keep, which are no worse than `fitted`, and those of a free hand."""
        day, base = self.timing.day, fitted.schedules
        fresh = self.passes.search(day.problem, None, FREE_HAND_SHARE, False).schedules
        problem = keeping.with_price_on_change(day, self.orders, fitted.problem)
        if day.problem.objective == "even":
            problem = self._even_enough(problem, base, fresh)
        found = replace(self.passes, pinned=self.pins).search(problem, base, 1 - FREE_HAND_SHARE)
        searched = self._retimed(found.schedules)
        if self._standing(fresh) < self._standing(searched):
            timing = replace(self.timing, problem=fitted.problem)
            searched = self._retimed(timing.insert(searched, unserved(problem, searched)))
        best = self._with_real_gains(base, searched) if self._keeps_pins(searched) else base
        if not self.pins and self._gains(fresh, best, LEAST_EVENING + NEAR_ENOUGH):
            best = self._with_real_gains(best, keeping.named_to_match(day, fresh, self.orders))
        without_margin, price = found[3:] if best == searched else (None, 0)
        return Outcome(fitted.problem, list(best), None, without_margin, price), fresh

    def _eased(self, timing: ExactTiming, van: int, schedule: Schedule) -> Schedule:
        """Less the few stops that do most harm: one new posted time can make many others late."""
        problem, schedule = timing.problem, timing.of(van, schedule)
        for _ in range(_CAREFUL_DROPS):
            if not schedule.breaches:
                break
            visits, last = schedule.visits, culprit(schedule, ())
            shorter = (
                timing.of(van, retimed(problem, van, [*visits[:at], *visits[at + 1 :]]))
                for at in range(max(last - _DROPS_TRIED, 0), last + 1)
                if visits[at].cluster not in self.pins
            )
            best = min(shorter, key=badness, default=schedule)
            if badness(best)[:-1] >= badness(schedule)[:-1]:
                break
            order = [visit.cluster for visit in best.visits]
            schedule = min(best, timing.of(van, best_schedule(problem, van, order)), key=badness)
        return schedule

    def _even_enough(
        self, problem: FleetProblem, base: Schedules, fresh: Schedules
    ) -> FleetProblem:
        """As an aim, evenness outranks any price. As a limit, it leaves room to keep the rounds."""
        longest, goal = _longest(base), round(_longest(fresh) * (1 + NEAR_ENOUGH)) + 1
        if goal < _clearly_shorter(longest, LEAST_EVENING):
            longest = goal
        elif self._standing(fresh) < self._standing(base):
            longest = max(longest, goal)
        limits = {
            at: {
                "max_duration": min(longest or goal, vehicle.max_duration or longest or goal),
                "required": vehicle.required or bool(base[at].visits),
            }
            for at, vehicle in enumerate(problem.vehicles)
        }
        return with_vehicles(problem, limits)

    def _with_real_gains(self, old: Schedules, new: Schedules) -> Schedules:
        """`new`, but each group of vans goes back to its `old` rounds if it gains too little."""
        for group in self._groups(old, new):
            back = [old[van] if van in group else one for van, one in enumerate(new)]
            if not self._gains(new, back, 0):
                new = back
        return new if self._gains(new, old, LEAST_EVENING) else old

    def _groups(self, old: Schedules, new: Schedules) -> Iterator[set[int]]:
        """The vans whose rounds differ, with those together that have a box in common."""
        collections = self.timing.day.collections
        boxes = [
            {collections[visit.cluster].box.id for visit in (*before.visits, *after.visits)}
            for before, after in zip(old, new, strict=True)
        ]
        left = set(range(len(old)))
        while left:
            group = {left.pop()}
            while joined := {van for van in left if any(boxes[van] & boxes[at] for at in group)}:
                group |= joined
                left -= joined
            if any(old[van] != new[van] for van in group):
                yield group

    def _gains(self, new: Schedules, old: Schedules, least_evening: float) -> bool:
        """Whether `new` is really better: in what it serves, its hours, the aim or its cost."""
        day = self.timing.day
        if self._standing(new) != self._standing(old):
            return self._standing(new) < self._standing(old)
        relief = long_days.total_excess(day, old) - long_days.total_excess(day, new)
        if not 0 <= relief < LEAST_RELIEF:
            return relief > 0
        if (mended := self._shortfall(old) - self._shortfall(new)) < 0 or mended > LEAST_SHORTFALL:
            return mended > 0
        sent_out = sum(bool(one.visits) for one in new) - sum(bool(one.visits) for one in old)
        if day.problem.objective == "vehicles" and sent_out:
            return sent_out < 0
        if day.problem.objective == "even":
            if not _clearly_shorter(_longest(old), least_evening) <= _longest(new) <= _longest(old):
                return _longest(new) < _longest(old)
            if sent_out < 0:
                return False
        pairs = [(before, after) for before, after in zip(old, new, strict=True) if before != after]
        saving = sum(before.cost * (1 - LEAST_SAVING) - after.cost for before, after in pairs)
        return saving > max(self._price(new) - self._price(old), 0)

    @cached_property
    def _judge(self) -> Punctuality:
        return Punctuality(self.timing)

    def _shortfall(self, schedules: Schedules) -> float:
        """By how much they miss the share on time."""
        if not self.timing.margin.late_price:
            return 0
        landing = self._judge.landing(schedules)
        return landing.excess / max(landing.counted, 1)

    def _standing(self, schedules: Schedules) -> tuple[int, int]:
        """What is unserved, and how many vans that must go out do not."""
        return ranking(self.timing.problem, schedules)[:2]

    def _price(self, schedules: Schedules) -> int:
        """What the changes from the earlier rounds must save, in the engine's units."""
        van_of = {at: van for van, order in self.orders.items() for at in order}
        known = {pair for order in self.orders.values() for pair in pairwise([None, *order, None])}
        seconds = 0
        for van, schedule in zip(self.timing.day.fleet.vans, schedules, strict=True):
            if order := [visit.cluster for visit in schedule.visits]:
                moved = sum(van_of.get(at, van.name) != van.name for at in order)
                drives = len(set(pairwise([None, *order, None])) - known)
                seconds += moved * keeping.NEW_VAN_SECONDS + drives * keeping.NEW_DRIVE_SECONDS
        return seconds * UNITS_PER_SECOND

    def _keeps_pins(self, schedules: Schedules) -> bool:
        return self.pins.keys().isdisjoint(unserved(self.timing.problem, schedules))

    def _retimed(self, schedules: Schedules) -> list[Schedule]:
        return [self.timing.of(*pair) for pair in enumerate(schedules)]


def _longest(schedules: Schedules) -> int:
    return max(one.duration for one in schedules)


def _clearly_shorter(seconds: int, share: float) -> float:
    return seconds - max(seconds * share, LEAST_RELIEF) if share else seconds
