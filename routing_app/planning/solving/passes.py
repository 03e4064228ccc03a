"""The passes of a search for rounds that hold in traffic and in bad luck.

The engine needs one time for each drive, and one price for lateness. So it searches on estimates of
both, its rounds are timed exactly and simulated, and it searches on from them with both corrected.
A last pass with no margin serves what only the margin had left out.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from gtsp_core import FleetProblem, FleetResult, Risk, Schedule
from gtsp_core.fleet.reasons import explain_unserved
from gtsp_core.fleet.scoring import rank
from routing_app.planning.problem.day_problem import DayProblem, Driven, changed
from routing_app.planning.solving import long_days
from routing_app.planning.solving.exact import ExactTiming
from routing_app.planning.solving.fixed_order import best_schedule
from routing_app.planning.solving.legs import route_of
from routing_app.planning.solving.margin import (
    NO_MARGIN,
    Margin,
    has_deadlines,
    has_timed_collections,
)
from routing_app.planning.solving.punctuality import Punctuality, risk_of
from routing_app.planning.solving.searching import Routes, Searcher
from routing_app.planning.solving.site_choice import SiteChoice
from routing_app.planning.solving.trimming import within_rules

# Shares of the time, which the first pass loses. More mends better, or prices the margin better.
CORRECTING_SHARE, BARE_SHARE = 0.2, 0.12
# With more collections, there is only one correction and a margin's cost is not sought: such short
# passes would spend their time on setting up.
MOST_PRICED = 1000
CORRECTIONS = 3  # Of the price on lateness. More lands nearer to the target, in shorter passes.
# Multiples of the first price, tried in turn while the target is missed. More steps overshoot it
# less, and overrun the time limit further where it is out of reach.
INSISTING_PRICES = 8, 32, 128, 512
# For the further search that some sitings need. More mends the rounds better around the settled
# sites, and overruns the limit by as much.
SETTLING_SHARE = 0.25
# For the further searches where a round proves too long, and where usual days leave boxes out. More
# gives better rounds, and overruns the limit by as much.
CAPPING_SHARE, LENGTHENING_SHARE = 0.5, 0.2
# Of the latter, for seeing whether longer days help at all. More misses that less often, and is
# wasted where boxes are left out for another reason.
PROBING_SHARE = 0.25
# Up to so many collections that a pass leaves out are tried singly, with exact times. More serves
# a box now and then, and makes a hopeless plan slow.
MOST_TRIED_SINGLY = 25


class Outcome(NamedTuple):
    """`solved` is the engine's result, if its problem was the real one."""

    problem: FleetProblem
    schedules: list[Schedule]
    solved: FleetResult | None = None
    without_margin: list[Schedule] | None = None
    late_price: float = 0  # That at which the search would just reach the target.


@dataclass(frozen=True)
class Passes:
    day: DayProblem
    site_choice: SiteChoice
    searcher: Searcher
    pinned: Collection[int] = ()

    def search(
        self,
        problem: FleetProblem,
        start: Sequence[Schedule] | None = None,
        share: float = 1,
        prices_margin: bool = True,
    ) -> Outcome:
        """Solve `problem`, the day's or a narrower one, in a `share` of the time limit."""
        margin = Margin.of(self.day.options) if has_deadlines(problem) else NO_MARGIN
        is_days, held = problem is self.day.problem, long_days.held_vans(self.day)
        if not long_days.is_capped_at_once(self.day, problem):
            found = self._search(problem, margin, start, share, prices_margin, is_days)
            if self.searcher.is_cancelled or not long_days.total_excess(self.day, found.schedules):
                return found
            start, share = found.schedules, share * CAPPING_SHARE
        capped = long_days.capped(problem, held)
        found = self._search(capped, margin, start, share, prices_margin, is_days)
        found = found._replace(problem=changed(found.problem, vehicles=problem.vehicles))
        return self._lengthened(problem, found, margin, share * LENGTHENING_SHARE)

    def _lengthened(
        self, problem: FleetProblem, found: Outcome, margin: Margin, share: float
    ) -> Outcome:
        """If longer days serve more than `found`, rounds that are as little longer as can be."""
        left, held = unserved(problem, found.schedules), long_days.held_vans(self.day)
        routes = routes_of(problem, found.schedules)
        reasons = explain_unserved(problem, routes, found.schedules, left)
        hopeful = [problem.clusters[one.cluster] for one in reasons if not one.alone]
        of_no_use = [van for van in held if not any(one.allows(van) for one in hopeful)]
        if of_no_use == held:
            return found
        longer = long_days.capped(problem, of_no_use)
        if not self._may_serve_more(longer, found.schedules, share * PROBING_SHARE):
            return found
        even = self._search(changed(longer, objective="even"), margin, found.schedules, share)
        if ranking(problem, even.schedules)[0] >= ranking(problem, found.schedules)[0]:
            return found
        # The long rounds are as short as they can be. The others go back to the plan's own aim.
        problem = changed(even.problem, vehicles=problem.vehicles, objective=problem.objective)
        long = [van for van in held if long_days.excess(self.day, van, even.schedules[van])]
        rest = long_days.capped(problem, set(held) - set(long))
        rest = long_days.with_rounds_fixed(rest, even.schedules, long)
        aimed = self._search(rest, margin, even.schedules, share).schedules
        return Outcome(problem, min(aimed, even.schedules, key=partial(ranking, problem)))

    def _may_serve_more(self, problem: FleetProblem, start: list[Schedule], share: float) -> bool:
        timing = ExactTiming(self.day, problem, NO_MARGIN, self.pinned)
        found = self._settled(timing, self._run(problem, None, share, start).routes)
        return ranking(problem, found)[0] < ranking(problem, start)[0]

    def _search(
        self,
        problem: FleetProblem,
        margin: Margin,
        start: Sequence[Schedule] | None,
        share: float,
        prices_margin: bool = False,
        is_days: bool = False,
    ) -> Outcome:
        """`is_days` says that nothing narrows `problem`, so that its bound holds for the day."""
        options = self.day.options
        in_traffic, is_small = options.traffic is not None, len(problem.clusters) <= MOST_PRICED
        steers = bool(margin.late_price) and has_timed_collections(problem)
        needs_times = has_deadlines(problem) or problem.objective == "even"
        corrects = steers or (in_traffic and needs_times)
        prices_margin = prices_margin and is_small and any(margin) and not margin.late_price
        first_share = 1 - CORRECTING_SHARE * corrects - BARE_SHARE * prices_margin
        is_real = not in_traffic and not any(margin) and is_days
        seeks_bound = is_real and options.bound and start is None
        found = self._run(problem, margin, share * first_share, start, seeks_bound)
        if self.site_choice.is_split(found.schedules):
            problem, is_real = self.site_choice.settled(problem, found.schedules), False
            orders = ([visit.cluster for visit in one.visits] for one in found.schedules)
            settled = [best_schedule(problem, van, order) for van, order in enumerate(orders)]
            found = self._run(problem, margin, share * SETTLING_SHARE, settled)
        elif corrects or any(margin):  # Or a later pass could put a box at two sites.
            problem = self.site_choice.settled(problem, found.schedules)
        if is_real:
            return Outcome(problem, list(found.schedules), found if start is None else None)
        judge = Punctuality(ExactTiming(self.day, problem, margin, self.pinned))
        best = Outcome(
            problem, self._settled(judge.timing, found.routes), None, None, margin.late_price
        )
        if corrects:
            count = CORRECTIONS if steers and is_small else 1
            best = self._after_corrections(judge, best, share * CORRECTING_SHARE, count)
        return self._without_margin(judge.timing, best, share, corrects, prices_margin)

    def _after_corrections(
        self, judge: Punctuality, best: Outcome, share: float, count: int
    ) -> Outcome:
        """Each pass goes on from the last, with better drive times and a better price."""
        timing, margin, latest = judge.timing, judge.timing.margin, best.schedules
        for number in range(0 if self.searcher.is_cancelled else count):
            if margin.late_price:
                is_last_hope = number == count - 1 and judge.merit(best.schedules)[0]
                margin = self._steered(judge, margin, latest, is_last_hope)
            found = self._run(corrected(timing, latest), margin, share / count, latest)
            before, latest = latest, self._settled(timing, found.routes)
            if self._merit(judge, latest) < self._merit(judge, best.schedules):
                best = best._replace(schedules=latest, late_price=margin.late_price)
            if self.searcher.is_cancelled or (
                latest == before and not (margin.late_price and judge.merit(latest)[0])
            ):
                break
        if not margin.late_price:
            return best
        if count > 1:
            best = self._insisting(judge, best, share / count)
        return best._replace(late_price=judge.next_price(best.schedules, best.late_price))

    def _insisting(self, judge: Punctuality, best: Outcome, share: float) -> Outcome:
        """The last step to the target may be a whole van, which no gentle price would send."""
        timing, latest = judge.timing, best.schedules
        for factor in INSISTING_PRICES:
            if self.searcher.is_cancelled or not judge.merit(best.schedules)[0]:
                break
            margin = timing.margin._replace(late_price=factor * timing.margin.late_price)
            found = self._run(corrected(timing, latest), margin, share, latest)
            latest = self._settled(timing, found.routes)
            if self._merit(judge, latest) < self._merit(judge, best.schedules):
                best = best._replace(schedules=latest, late_price=margin.late_price)
            if unserved(timing.problem, latest) and all(one.visits for one in latest):
                break  # Every van is out, and any room that a price makes goes to another box.
        return best

    def _steered(
        self, judge: Punctuality, margin: Margin, latest: Sequence[Schedule], is_last_hope: bool
    ) -> Margin:
        """A price needs time to act, and outweighs no aim but cost. Sooner deadlines always act."""
        margin = margin._replace(late_price=judge.next_price(latest, margin.late_price))
        trusts_price = judge.timing.problem.objective == "cost" and not is_last_hope
        if trusts_price or not judge.merit(latest)[0]:
            return margin
        return margin._replace(reserve=margin.reserve + 2 * judge.seconds_short(latest))

    def improve(
        self,
        problem: FleetProblem,
        start: Sequence[Schedule],
        share: float = 1,
        prices_margin: bool = True,
    ) -> Outcome:
        """As `search`, but on exact times the result is no worse than a sound `start`.

        The cautious estimates that a search needs can cost a good start a van.
        """
        found = self.search(problem, start, share, prices_margin)
        margin = Margin.of(self.day.options) if has_deadlines(problem) else NO_MARGIN
        judge = Punctuality(ExactTiming(self.day, problem, margin, self.pinned))
        kept = self._settled(judge.timing, routes_of(problem, start))
        if self._merit(judge, kept) < self._merit(judge, found.schedules):
            return found._replace(problem=problem, schedules=kept)
        return found

    def _without_margin(
        self, timing: ExactTiming, best: Outcome, share: float, corrects: bool, prices_margin: bool
    ) -> Outcome:
        problem, margin, schedules = timing.problem, timing.margin, best.schedules
        leaves_some = bool(unserved(problem, schedules)) and has_deadlines(problem)
        if self.searcher.is_cancelled or not (prices_margin or leaves_some):
            return best
        estimates = corrected(timing, schedules) if corrects else problem
        routes = self._run(estimates, None, share * BARE_SHARE, schedules).routes
        bare = self._settled(replace(timing, margin=NO_MARGIN), routes)
        if ranking(problem, bare)[0] < ranking(problem, schedules)[0]:
            schedules = [timing.of(van, schedule) for van, schedule in enumerate(bare)]
        was_asked_for = margin.reserve and not margin.late_price
        return best._replace(schedules=schedules, without_margin=bare if was_asked_for else None)

    def _run(
        self,
        problem: FleetProblem,
        margin: Margin | None,
        share: float,
        start: Sequence[Schedule] | None,
        bound: bool = False,
    ) -> FleetResult:
        """With no `margin`, it does not even allow for the error of the estimates."""
        risk: Risk | None = None
        if margin is not None:
            if margin.late_price:
                risk = risk_of(ExactTiming(self.day, problem, margin, self.pinned))
            problem = margin.for_search(problem, self.day.options.traffic is not None, start or ())
        routes = [
            within_rules(problem, van, one.visits, self.pinned)
            for van, one in enumerate(start or ())
        ]
        return self.searcher.run(problem, share, routes or None, bound, risk)

    def _settled(self, timing: ExactTiming, routes: Routes) -> list[Schedule]:
        """The routes timed exactly, and mended where they then break a rule."""
        self.day.trace_ahead(routes)
        timed = [timing.within_rules(van, route, self.pinned) for van, route in enumerate(routes)]
        schedules = [schedule for schedule, _ in timed]
        left_out = unserved(timing.problem, schedules)
        if len(left_out) > MOST_TRIED_SINGLY or not has_deadlines(timing.problem):
            left_out = [cluster for _, dropped in timed for cluster in dropped]
        return timing.insert(schedules, left_out)

    def _merit(self, judge: Punctuality, schedules: Sequence[Schedule]) -> tuple:
        """A margin that was asked for is a rule, and so is the share on time."""
        timing = judge.timing
        unserved_worth, idle, aim, cost = ranking(timing.problem, schedules)
        tight = sum(timing.tight_stops(*pair) for pair in enumerate(schedules))
        if timing.margin.late_price:
            tight, cost = judge.merit(schedules)
        return unserved_worth, idle, long_days.total_excess(self.day, schedules), tight, aim, cost


def corrected(timing: ExactTiming, schedules: Sequence[Schedule]) -> FleetProblem:
    """Estimates for the hours of these rounds, and exact times for their own drives."""
    day, problem, leaving = timing.day, timing.problem, timing.day.likely_leaving()
    legs = [(van, leg) for van, one in enumerate(schedules) for leg in timing.legs(van, one)]
    for _, leg in legs:
        if (cluster := problem.cluster_of.get(leg.tail)) is not None:
            leaving[day.collections[cluster].nodes] = leg.leaving
    driven = [Driven(van, leg.tail, leg.head, leg.drive) for van, leg in legs]
    return day.estimated(problem, leaving, driven)


def unserved(problem: FleetProblem, schedules: Sequence[Schedule]) -> list[int]:
    served = {visit.cluster for schedule in schedules for visit in schedule.visits}
    return [cluster for cluster in range(len(problem.clusters)) if cluster not in served]


def routes_of(problem: FleetProblem, schedules: Sequence[Schedule]) -> list[list[int]]:
    return [route_of(*pair) for pair in zip(problem.vehicles, schedules, strict=True)]


def ranking(problem: FleetProblem, schedules: Sequence[Schedule]) -> tuple:
    """As the engine ranks results: what is unserved, idle required vans, the aim, and the cost."""
    routes, cost = routes_of(problem, schedules), sum(one.cost for one in schedules)
    result = FleetResult(
        routes, unserved(problem, schedules), cost, None, False, 0, tuple(schedules)
    )
    return rank(problem, result)
