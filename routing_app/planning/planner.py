"""The steps of each way to a plan: a search, kept or given rounds, or a change by hand."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from gtsp_core import FleetProblem, Schedule
from routing_app.planning.assembling import Assembler
from routing_app.planning.editing import keeping, naming
from routing_app.planning.editing.given_rounds import NamedRounds, Rounds, match_rounds
from routing_app.planning.editing.names import Names
from routing_app.planning.editing.pins import Pin, keep_pins, pin_problem
from routing_app.planning.editing.placing import halts_of, with_halts
from routing_app.planning.editing.refitting import Refit
from routing_app.planning.explaining.changes import changes_of
from routing_app.planning.explaining.findings import findings_of
from routing_app.planning.explaining.reasons import explain_unserved, out_of_reach
from routing_app.planning.explaining.target import with_target_explained
from routing_app.planning.inputs import Box, Options, Van, check_together
from routing_app.planning.inputs.mail_centres import with_mail_centres
from routing_app.planning.methods import (
    BY_HAND,
    GIVEN,
    check_keeping,
    check_method,
    check_size,
    describe_outcome,
)
from routing_app.planning.plan import Plan
from routing_app.planning.problem.collections import collections_of
from routing_app.planning.problem.day_problem import DayProblem
from routing_app.planning.problem.fleet import Fleet, Resuming
from routing_app.planning.problem.nights import day_turns
from routing_app.planning.problem.pickups import fleet_pickups
from routing_app.planning.problem.size import check_drives
from routing_app.planning.problem.working_hours import WorkingDay, working_day
from routing_app.planning.solving.claims import bound_of, cost_of
from routing_app.planning.solving.exact import ExactTiming
from routing_app.planning.solving.fixed_order import best_schedule, timed
from routing_app.planning.solving.margin import Margin, has_deadlines
from routing_app.planning.solving.passes import Outcome, Passes, unserved
from routing_app.planning.solving.punctuality import Punctuality
from routing_app.planning.solving.savings import Saving, savings
from routing_app.planning.solving.searching import SEARCH_BEGINS, SEARCH_ENDS, Searcher, Watch
from routing_app.planning.solving.site_choice import SiteChoice
from routing_app.roads import InputError, Network
from routing_app.roads.threads import meanwhile
from routing_app.wording import counted


class Posed(NamedTuple):
    """The engine's problem, with each cluster's box and each vehicle's van."""

    problem: FleetProblem
    boxes: list[str]
    vans: list[str]
    units_per_money: float


class Planner:
    """One day's boxes, vans and drives. Making it is the slow part, so keep it between moves.

    It makes one problem of them all. `day` is for a group that keeps the hours of its region.
    Raises InputError for no vans, repeated box ids or van names, a depot far from any road, or a
    van that must be back before it starts, and for a method that does not apply.
    """

    def __init__(
        self,
        network: Network,
        boxes: Sequence[Box],
        vans: Sequence[Van],
        options: Options | None = None,
        watch: Watch | None = None,
        *,
        day: WorkingDay | None = None,
        _resuming: Resuming | None = None,
    ) -> None:
        check_together(boxes, vans)
        options, watch = options or Options(), watch or Watch()
        described = vans
        if _resuming is None:
            boxes = [box.among(vans).on(options.day) for box in boxes]
            vans = with_mail_centres(boxes, vans)
            check_method(boxes, vans, options)
        watch.stage("Finding the pickups", 0.0)
        hours = _resuming or Resuming(
            day or working_day(boxes, options, day_turns(network, boxes, vans, options))
        )
        fleet = Fleet(network, boxes, vans, options, hours)
        check_drives(sum(len(fleet.posted(box)) for box in boxes if any(map(box.allows, vans))))
        with meanwhile(lambda router: router.graph.hierarchy, fleet.joined):
            due = [fleet_pickups(box, fleet) for box in boxes if fleet.posted(box)]
            # Before the tables are made, so that the routers of its trials do not crowd them out.
            self._findings = findings_of(fleet, boxes, due, described)
        collections = collections_of(due, fleet, options.lateness_seconds)
        kinds = {
            (at.router, van.speed_factor) for at, van in zip(fleet.reaches, fleet.vans, strict=True)
        }
        check_drives(len(collections), sum(len(one.nodes) for one in collections), len(kinds))
        if _resuming is None:
            check_size(options.method, len(fleet.vans), collections)
        watch.stage("Measuring the drives between pickups", SEARCH_BEGINS / 2)
        self._day = DayProblem(fleet, due, collections, options)
        self._timing = ExactTiming(self._day, self._day.problem, Margin.of(options))
        self._site_choice = SiteChoice(self._day)
        self._names = Names(self._day, self._findings)
        self._assembler = Assembler(self._day, self._findings, self._site_choice)

    def plan(self, watch: Watch | None = None, like: Plan | Rounds | None = None) -> Plan:
        """Choose each collection's van and pickup, and the order of each round.

        Where vans differ only in name, each round goes to the one whose round it most is `like`.
        It takes that round's name too.
        """
        watch = watch or Watch()
        if not self._day.collections:
            return announce(self._assembler.plan({}), watch)
        passes = self._passes(watch, self._day.options.method)
        found = passes.search(self._day.problem)
        if like is not None:
            like = self._with_vans(like)
            orders = keeping.earlier_orders(self._day, like)
            named = keeping.named_to_match(self._day, found.schedules, orders)
            found = found._replace(schedules=named)
        bound = bound_of(self._day, found.solved) if found.solved else None
        searcher = passes.searcher
        text = describe_outcome(
            self._day.options, searcher.made_by, len(self._day.fleet.vans), searcher.proved
        )
        plan = naming.named_like(self._finished(found, watch), like or {})
        return announce(
            replace(plan, bound=bound, method=searcher.made_by, method_text=text), watch
        )

    def posed(self) -> Posed:
        """The problem that a fresh plan's search starts on: estimated times, with the margin."""
        day, options = self._day, self._day.options
        return Posed(
            Margin.of(options).for_search(day.problem, options.traffic is not None),
            [one.box.id for one in day.collections],
            [van.name for van in day.fleet.vans],
            day.money.units,
        )

    def keep(
        self, earlier: Plan | Rounds, watch: Watch | None = None, pins: Iterable[Pin] = ()
    ) -> Plan:
        """Fit today's boxes and vans into earlier rounds, and change them only where that pays.

        Boxes and vans that are gone are no error, even if pinned. The plan lists what changes for
        each driver.
        """
        return announce(with_changes(*self.fit(earlier, watch or Watch(), pins), earlier), watch)

    def fit(
        self, earlier: Plan | Rounds, watch: Watch, pins: Iterable[Pin], searches: bool = True
    ) -> tuple[Plan, NamedRounds]:
        """The work of `keep`. It also gives the earlier rounds, by their present vans.

        Unless it `searches`, the rounds change only as far as they must.
        """
        rounds = self._with_vans(earlier)
        check_keeping(self._day.options.method)
        if not self._day.collections:
            return self._assembler.plan({}), rounds
        day, passes = self._day, self._passes(watch, self._day.options.method)
        orders = keeping.earlier_orders(day, rounds)
        old = self._schedules_of(orders)
        stops = {visit.cluster for schedule in old for visit in schedule.visits}
        asked = {day.clusters.get((pin.box, pin.collection)): pin.place for pin in pins}
        refit = Refit(passes, self._timing, orders, {at: asked[at] for at in stops if at in asked})
        fitted = refit.fitted(day.problem, old)
        if self._site_choice.is_split(fitted.schedules):
            problem = self._site_choice.settled(day.problem, fitted.schedules)
            fitted = refit.fitted(problem, self._schedules_of(orders, problem))
        kept, fresh = refit.improved(fitted) if searches else (fitted, fitted.schedules)
        plan = self._finished(kept, watch)
        saving = round(max(cost_of(day, kept.schedules) - cost_of(day, fresh), 0), 2)
        return replace(plan, free_hand_saving=saving), rounds

    def score(self, rounds: Rounds) -> Plan:
        """The plan that drives `rounds`, from the best pickups. It lists the rules it breaks.

        Raises InputError only for an unknown van, or for more rounds than vans.
        """
        for van in rounds:
            if van in self._day.fleet.names or not isinstance(rounds, NamedRounds):
                self._names.van(van)
        if len(rounds) > (vans := len(self._day.fleet.vans)):
            raise InputError(
                f"There are {len(rounds)} rounds, and only {counted(vans, 'van')} to drive them "
                "that day. Each round needs a van of its own"
            )
        rounds = self._with_vans(rounds, must_fit=False)
        orders, skipped = match_rounds(rounds, self._day, self._findings)
        schedules = self._schedules_of(orders)
        if self._site_choice.is_split(schedules):
            problem = self._site_choice.settled(self._day.problem, schedules)
            schedules = self._schedules_of(orders, problem)
        reasons = [
            out_of_reach(self._day.collections[cluster], name)
            for name, order in orders.items()
            for cluster in order
        ]
        schedules, price = Punctuality(self._timing).landed(schedules)
        plan = self._assembler.plan(dict(enumerate(schedules)), reasons, None, GIVEN, price)
        routes = naming.with_names(plan.routes, rounds.names)
        return replace(plan, routes=routes, breaches=plan.breaches + tuple(skipped))

    def move(
        self, plan: Plan, box: str, van: str, place: int | None = None, collection: int = 1
    ) -> Plan:
        """`plan` with a stop, or an unserved collection, moved to `van` whatever that breaks.

        `place` is its new number in the round, from 1; by default a good one is found. Raises
        InputError for an unknown box or van, or a box that the van cannot drive to.
        """
        return self.move_many(plan, [(box, collection)], van, place)

    def move_many(
        self, plan: Plan, stops: Sequence[tuple[str, int]], van: str, place: int | None = None
    ) -> Plan:
        """As `move`, for several boxes and collections. From a `place` on, they keep this order."""
        target = self._names.van(van)
        moved = {stop: self._names.cluster(*stop) for stop in stops}
        order = [at for at in self._names.orders(plan)[target] if at not in moved.values()]
        if place is None:
            halts = [[moved[stop] for stop in halt] for halt in halts_of(plan, moved)]
            order = with_halts(self._site_choice.held(plan.routes), target, order, halts)
        elif place < 1:
            raise InputError(f"A stop's place in its round counts from 1, so it cannot be {place}")
        else:
            order[place - 1 : place - 1] = moved.values()
        return self._rearranged(plan, {target: order})

    def rearrange(self, plan: Plan, rounds: Rounds) -> Plan:
        """`plan` with new orders for some vans, whatever that breaks.

        A stop leaves the round that it was in, and one that is in no round any more is unserved.
        Raises InputError as `move` does, and for a stop that is listed twice.
        """
        orders = {
            self._names.van(van): [
                self._names.cluster(*((stop, 1) if isinstance(stop, str) else stop))
                for stop in stops
            ]
            for van, stops in rounds.items()
        }
        listed = [cluster for order in orders.values() for cluster in order]
        if len(set(listed)) < len(listed):
            raise InputError("A stop is listed twice")
        return self._rearranged(plan, orders)

    def retrace(self, plan: Plan) -> None:
        """Trace and time the drives of `plan` now, so that the first move need not."""
        problem, orders = self._site_choice.held(plan.routes), self._names.orders(plan)
        schedules = self._retimed([best_schedule(problem, *pair) for pair in enumerate(orders)])
        self._assembler.plan(dict(enumerate(schedules)))

    def replan(self, plan: Plan, pins: Iterable[Pin] = (), watch: Watch | None = None) -> Plan:
        """Search on from `plan`. Pins hold even where they break a rule; nothing else breaks one.

        Raises InputError for a pin on a box that is in no round of `plan`.
        """
        watch = watch or Watch()
        held = self._site_choice.held(plan.routes)
        current = [best_schedule(held, *pair) for pair in enumerate(self._names.orders(plan))]
        pinned = {self._names.cluster(pin.box, pin.collection): pin.place for pin in pins}
        for cluster in pinned.keys() & unserved(held, current):
            box = self._day.collections[cluster].box.id
            raise InputError(f"Box {box} is in no round, so it cannot be pinned")
        if not self._day.collections:
            return self.plan(watch)
        problem = pin_problem(held, current, pinned)
        found = replace(self._passes(watch), pinned=pinned).improve(problem, current)
        schedules = found.schedules
        if pinned.keys() & unserved(problem, schedules):
            routes = keep_pins(found.problem, schedules, current, pinned)
            schedules = [timed(found.problem, van, route) for van, route in enumerate(routes)]
        # Timed afresh, so that no van waits for the sake of a pin.
        better = self._finished(found._replace(schedules=self._retimed(schedules)), watch)
        return announce(naming.named_like(better, plan), watch)

    def savings(
        self, plan: Plan, sets: Sequence[Sequence[str]], watch: Watch | None = None
    ) -> list[Saving]:
        """What the day would save without each set of boxes. Each is in some round of `plan`."""
        made: dict[str, list[int]] = {}
        for stop in (stop for route in plan.routes for stop in route.stops):
            made.setdefault(stop.box, []).append(self._names.cluster(stop.box, stop.collection))
        clusters = [[at for box in boxes for at in made[box]] for boxes in sets]
        held, schedules = self._site_choice.held(plan.routes), self._site_choice.schedules
        return savings(self._day, held, schedules(plan.routes), clusters, watch or Watch())

    def _with_vans(self, earlier: Plan | Rounds, must_fit: bool = True) -> NamedRounds:
        rounds = naming.named_rounds(earlier)
        orders = keeping.earlier_orders(self._day, rounds)
        return naming.with_spare_vans(self._day, rounds, orders, must_fit)

    def _passes(self, watch: Watch, method: str = "auto") -> Passes:
        searcher = Searcher(self._day.options, self._day.money.units, watch, method)
        return Passes(self._day, self._site_choice, searcher)

    def _schedules_of(
        self, orders: Mapping[str, Sequence[int]], problem: FleetProblem | None = None
    ) -> list[Schedule]:
        return [
            best_schedule(problem or self._day.problem, at, orders.get(van.name, ()))
            for at, van in enumerate(self._day.fleet.vans)
        ]

    def _retimed(self, schedules: Sequence[Schedule]) -> list[Schedule]:
        return [self._timing.of(van, schedule) for van, schedule in enumerate(schedules)]

    def _rearranged(self, plan: Plan, new_orders: Mapping[int, list[int]]) -> Plan:
        moved = {cluster for order in new_orders.values() for cluster in order}
        problem, schedules = self._site_choice.held(plan.routes), {}
        # The rounds that change pay as much to be on time as they did before.
        price = self._late_price(plan, {self._day.collections[at].key for at in moved})
        for van, before in enumerate(self._names.orders(plan)):
            order = new_orders.get(van, [at for at in before if at not in moved])
            if order == before:
                continue
            schedule = best_schedule(problem, van, order)
            for lost in set(order) - set(before) - {visit.cluster for visit in schedule.visits}:
                name, box = self._day.fleet.vans[van].name, self._day.collections[lost].box.id
                raise InputError(f"{name} cannot drive to box {box} and on along its round")
            schedules[van] = self._timing.at_price(price).of(van, schedule)
        after = self._assembler.plan(schedules, plan.unserved, plan, BY_HAND, price)
        return naming.named_after_a_move(after, plan)

    def _late_price(self, plan: Plan, stops: set[tuple[str, int]]) -> float:
        """That of the rounds with these stops. Depots that were planned apart have their own."""
        own = (r for r in plan.routes if any((s.box, s.collection) in stops for s in r.stops))
        first = self._timing.margin.late_price
        return first and (max((route.late_price for route in own), default=0) or first)

    def _finished(self, found: Outcome, watch: Watch) -> Plan:
        watch.stage("Tracing the routes", SEARCH_ENDS)
        day = self._day
        reasons = explain_unserved(day, found.schedules, has_time=not watch.is_cancelled)
        judge = Punctuality(self._timing)
        is_priced = self._timing.margin.late_price and has_deadlines(day.problem)
        schedules, price = judge.landed(found.schedules) if is_priced else (found.schedules, 0)
        plan = self._assembler.plan(dict(enumerate(schedules)), reasons, late_price=price)
        if is_priced:
            return with_target_explained(plan, judge, schedules, found.late_price)
        if found.without_margin is None:
            return plan
        extra = cost_of(day, found.schedules) - cost_of(day, found.without_margin)
        return replace(plan, margin_cost=round(max(extra, 0), 2))


def with_changes(plan: Plan, rounds: NamedRounds, earlier: Plan | Rounds) -> Plan:
    """A plan from `Planner.fit`, with its rounds' names and what changes for each driver."""
    plan = replace(plan, changes=changes_of(rounds, plan.routes))
    return naming.with_takeovers(naming.named_like(plan, rounds), rounds, earlier)


def announce(plan: Plan, watch: Watch | None) -> Plan:
    if watch:
        watch.cost(plan.summary.cost)
        watch.stage("Done", 1.0)
    return plan
