"""What a day would save without some of its collections.

That is the best rounds found with them, less the best found without. Both are searched for here,
each from the other's result, so a gain that needs no collection gone is in both and cancels out.
The collections that are unserved stay so.
"""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import chain
from typing import NamedTuple

from gtsp_core import FleetProblem, Risk, Schedule, solve
from gtsp_core.fleet.calls import place_calls
from gtsp_core.fleet.search.course import SMALL_FLEET, Routes
from gtsp_core.fleet.search.omitting import omit_each
from gtsp_core.fleet.timing import time_route
from gtsp_core.run import Run
from routing_app.planning.problem.day_problem import DayProblem, changed
from routing_app.planning.problem.scales import UNITS_PER_SECOND
from routing_app.planning.solving import long_days
from routing_app.planning.solving.claims import cost_of
from routing_app.planning.solving.exact import ExactTiming
from routing_app.planning.solving.legs import metres_of
from routing_app.planning.solving.margin import (
    NO_MARGIN,
    Margin,
    has_deadlines,
    has_timed_collections,
)
from routing_app.planning.solving.passes import corrected, routes_of
from routing_app.planning.solving.punctuality import LEAST_PRICE, Punctuality, risk_of
from routing_app.planning.solving.searching import Watch
from routing_app.planning.solving.trimming import within_rules
from routing_app.roads.abandoning import checkpoint
from routing_app.roads.threads import on_all_cores

# For each second of the time limit, shared among the sets. More finds more of what other rounds
# could gain by a box's going, and takes longer.
TRIALS_PER_SECOND = 25_000
FEWEST_TRIALS, MOST_TRIALS = 150, 3000  # Around one set.
MOST_SMALL_TRIALS = 4000  # For a whole small day, for each second of the limit. More is surer.
# Rounds that were searched on from may cost so much more, on exact times, and still be the ones
# that are priced. Less falls back more often on only taking the stops out.
MOST_DRIFT = 0.01
# Searches that correct the price of lateness. More lands nearer to the percent on time.
STEERING_PASSES = 2
STEERING_RISE = 3  # Of that price, in a small day. More overshoots further.
_STAGE = "Pricing the boxes"


class Saving(NamedTuple):
    money: float
    duties: int  # How many fewer go out.


def savings(
    day: DayProblem,
    problem: FleetProblem,
    schedules: Sequence[Schedule],
    sets: Sequence[Collection[int]],
    watch: Watch,
) -> list[Saving]:
    """For each set of clusters, all of which `schedules` serve. `problem` has the rules."""
    if not sets:
        return []
    watch.stage(_STAGE, 0)
    margin = Margin.of(day.options) if has_deadlines(problem) else NO_MARGIN
    pricing = _Pricing(ExactTiming(day, problem, margin), schedules)
    is_small = len(pricing.served) <= max(SMALL_FLEET, *map(len, sets))
    for _ in range(0 if is_small else STEERING_PASSES):
        pricing = pricing.steered()
    found = {}
    for number, saving in (pricing.on_the_whole if is_small else pricing.nearby)(sets):
        checkpoint()
        found[number] = saving
        watch.stage(_STAGE, len(found) / len(sets))
    return [found[number] for number in range(len(sets))]


class _Round(NamedTuple):
    """`merit` is what the search minimises, and `late` the collections late beyond their share."""

    faults: int
    merit: float
    money: float
    late: float
    schedule: Schedule


class _Pricing:
    """`price` is that of lateness. By default it is the one that sets the rounds' departures."""

    def __init__(
        self, timing: ExactTiming, schedules: Sequence[Schedule], price: float | None = None
    ) -> None:
        self._timing, self._day, self._problem = timing, timing.day, timing.problem
        self._judge, self._round = Punctuality(timing), cache(self._timed)
        self._routes = routes_of(timing.problem, schedules)
        self.served = sorted(visit.cluster for one in schedules for visit in one.visits)
        first = timing.margin.late_price
        self._price = price or (first and self._judge.landing(schedules).price)
        # Where the percent on time binds, other rounds would spend what these gain in punctuality.
        self._late_cost = 0.0
        if price and price > first * LEAST_PRICE:
            self._late_cost = price * UNITS_PER_SECOND / self._day.money.units
        self._schedules = self._schedules_of(self._routes)

    def steered(self) -> "_Pricing":
        """At a price nearer to that at which a search would just keep the percent on time."""
        is_priced = self._price and has_timed_collections(self._problem)
        if not is_priced or self._judge.landing(self._schedules).excess:
            return self
        problem, risk, start = self._posed(self._price)
        trials = int(TRIALS_PER_SECOND * self._day.options.time_limit / 8)
        found = [*self._solved(problem, risk, (), trials, start), self._routes]
        price = self._judge.next_price(self._schedules_of(found[0]), self._price)
        return _Pricing(
            self._timing, self._schedules_of(min(found, key=self._rank_as_a_plan)), price
        )

    def on_the_whole(self, sets: Sequence[Collection[int]]) -> Iterator[tuple[int, Saving]]:
        """A small day is solved afresh for each set, and judged as a new plan would be."""
        size, seconds = len(self.served), self._day.options.time_limit
        trials = min(500 + 60 * size**2, int(MOST_SMALL_TRIALS * max(seconds, 1)))
        prices = {self._price}
        if has_timed_collections(self._problem):
            prices.add(self._timing.margin.late_price)
        posed = [self._posed(price)[:2] for price in sorted(prices)]
        withouts: dict[int, list[Routes]] = {}
        wholes = {-1: [self._routes, *self._aimed(posed, (), 2 * trials)]}

        def search(number: int) -> None:
            found = sorted(self._aimed(posed, sets[number], trials), key=self._rank_as_a_plan)[:1]
            withouts[number] = found
            wholes[number] = [r for one in found for r in self._aimed(posed, (), trials // 4, one)]

        on_all_cores(search, range(len(sets)))
        whole = min(chain(*map(wholes.__getitem__, sorted(wholes))), key=self._rank_as_a_plan)
        cost = self._cost_as_a_plan(whole)
        for number, gone in enumerate(sets):
            found = [*self._less(whole, gone), *withouts[number]]
            without = min(found, key=self._rank_as_a_plan, default=whole)
            yield number, _saving(cost - self._cost_as_a_plan(without), whole, without)

    def nearby(self, sets: Sequence[Collection[int]]) -> Iterator[tuple[int, Saving]]:
        """In a large day, only the rounds near each set are searched and timed again."""
        problem, risk, start = self._posed(self._price)
        problem = self._serving(problem)
        numbers = {cluster: at for at, cluster in enumerate(self.served)}
        renumbered = [[numbers[cluster] for cluster in one] for one in sets]
        trials = int(TRIALS_PER_SECOND * self._day.options.time_limit / len(sets))
        trials = min(max(trials, FEWEST_TRIALS), MOST_TRIALS)
        searched, bar = set(), (1 + MOST_DRIFT) * self._rank(self._routes)[1]
        for number, wholes, found in omit_each(problem, start, renumbered, trials, Run(risk=risk)):
            if self._rank(wholes[0])[1] <= bar:
                searched.add(number)
                yield number, self._between(min(wholes, key=self._rank), sets[number], found)
        for number in set(range(len(sets))) - searched:
            yield number, self._between(self._routes, sets[number], [])

    def _between(self, whole: Routes, gone: Collection[int], found: list[Routes]) -> Saving:
        without = min([*self._less(whole, gone), *found], key=self._rank, default=whole)
        before, after = (
            sum(one.money + self._late_cost * one.late for one in self._rounds(routes))
            for routes in (whole, without)
        )
        if before < after and not self._opens_a_short_cut(whole, gone):
            after = before  # An estimate of less than nothing is then the luck of the simulation.
        return _saving(before - after, whole, without)

    def _opens_a_short_cut(self, routes: Routes, gone: Collection[int]) -> bool:
        """Whether a round costs more without those stops, with no luck and the usual drives."""
        return any(
            time_route(self._problem, van, less).cost > time_route(self._problem, van, route).cost
            for found in self._less(routes, gone)
            for van, (route, less) in enumerate(zip(routes, found, strict=True))
            if less != route
        )

    def _posed(self, price: float) -> tuple[FleetProblem, Risk | None, Routes]:
        """The engine's problem, and the plan's routes as far as they keep its rules."""
        day, schedules, timing = self._day, self._schedules, self._timing.at_price(price)
        held = long_days.held_vans(day)
        usual = [van for van in held if not long_days.excess(day, van, schedules[van])]
        problem = corrected(timing, schedules) if day.options.traffic else self._problem
        problem, margin = long_days.capped(changed(problem, objective="cost"), usual), timing.margin
        cautious = margin.for_search(problem, day.options.traffic is not None, schedules)
        if any(time_route(cautious, *pair).breaches for pair in enumerate(self._routes)):
            margin = margin._replace(reserve=0)  # The plan has had to do without any margin.
        else:
            problem = cautious
        start = [
            within_rules(problem, van, one.visits)
            if time_route(problem, van, route).breaches
            else route
            for van, (one, route) in enumerate(zip(schedules, self._routes, strict=True))
        ]
        return problem, risk_of(replace(timing, margin=margin)) if price else None, start

    def _serving(self, problem: FleetProblem, gone: Collection[int] = ()) -> FleetProblem:
        clusters = (problem.clusters[at] for at in self.served if at not in gone)
        return changed(problem, clusters=clusters)

    def _aimed(
        self,
        posed: Sequence[tuple[FleetProblem, Risk | None]],
        gone: Collection[int],
        trials: int,
        start: Routes | None = None,
    ) -> Iterator[Routes]:
        """Routes that miss the percent on time are searched on from, with lateness dearer."""
        for problem, risk in posed:
            found = self._solved(problem, risk, gone, trials, start)
            yield from found
            for _ in range(STEERING_PASSES):
                if not (found and risk and self._judge.merit(self._schedules_of(found[0]))[0]):
                    break
                risk = replace(risk, late_cost=STEERING_RISE * risk.late_cost)
                found = self._solved(problem, risk, gone, trials // 2, found[0])
                yield from found

    def _solved(
        self,
        problem: FleetProblem,
        risk: Risk | None,
        gone: Collection[int],
        trials: int,
        start: Routes | None = None,
    ) -> list[Routes]:
        """The routes that were found, if they serve all the others."""
        checkpoint()
        problem = self._serving(problem, gone)
        found = solve(problem, "search", iterations=trials, threads=1, start=start, risk=risk)
        return [] if found.unserved else [found.routes]

    def _less(self, routes: Routes, gone: Collection[int]) -> list[Routes]:
        """The routes with those stops taken out, unless no road joins what is left."""
        nodes = {node for cluster in gone for node in self._problem.clusters[cluster].nodes}
        with suppress(ValueError):
            less = [
                route
                if nodes.isdisjoint(route)
                else place_calls(self._problem, van, [at for at in route if at not in nodes])
                for van, route in enumerate(routes)
            ]
            self._rounds(less)
            return [less]
        return []

    def _timed(self, van: int, route: tuple[int, ...]) -> _Round:
        day, timing, late = self._day, self._timing, 0.0
        if not route:
            idle = time_route(self._problem, van, route)
            return _Round(self._problem.vehicles[van].required, 0, 0, 0, idle)
        if self._price:
            choices, margin = timing.departures(van, route), timing.at_price(self._price).margin
            best, schedule = choices.best(margin), choices.shortest
            seconds = schedule.duration + choices.head_starts[best] * (1 + len(schedule.rests))
            risk = self._price * choices.late[best] + margin.overrun_price * choices.overruns[best]
            merit = choices.costs[best] + UNITS_PER_SECOND * risk
            late = choices.late[best] - choices.counted * (1 - day.options.on_time_percent / 100)
        else:
            schedule = timing.of_route(van, route)
            seconds, merit = schedule.duration, schedule.cost
        faults = len(schedule.breaches) + timing.tight_stops(van, schedule)
        faults += bool(long_days.excess(day, van, schedule))
        money = day.fleet.vans[van].cost(metres_of(day, van, schedule), seconds)
        return _Round(faults, merit, money, late, schedule)

    def _rounds(self, routes: Routes) -> list[_Round]:
        return [self._round(van, tuple(route)) for van, route in enumerate(routes)]

    def _schedules_of(self, routes: Routes) -> list[Schedule]:
        return [one.schedule for one in self._rounds(routes)]

    def _rank(self, routes: Routes) -> tuple[int, float]:
        rounds = self._rounds(routes)
        return sum(one.faults for one in rounds), sum(one.merit for one in rounds)

    def _rank_as_a_plan(self, routes: Routes) -> tuple[float, ...]:
        faults, merit = self._rank(routes)
        if not self._price:
            return faults, merit
        return faults, *self._judge.merit(self._schedules_of(routes))

    def _cost_as_a_plan(self, routes: Routes) -> float:
        return cost_of(self._day, self._judge.landed(self._schedules_of(routes))[0])


def _saving(money: float, whole: Routes, without: Routes) -> Saving:
    """It can be less than nothing, as a van may take a restricted road only to reach a box."""
    return Saving(float(money), max(sum(map(bool, whole)) - sum(map(bool, without)), 0))
