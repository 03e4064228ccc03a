"""The steps of each way to a plan: a search, given rounds, a move by hand, or a search from one."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from threading import Event

from gtsp_core import FleetResult
from gtsp_core.fleet.scoring import score_fleet
from routing_app.planning.assembling import Assembler
from routing_app.planning.editing.given_rounds import Rounds, match_rounds
from routing_app.planning.editing.names import Names
from routing_app.planning.editing.pins import Pin, keep_pins, pin_problem
from routing_app.planning.explaining.findings import findings_of
from routing_app.planning.explaining.reasons import explain, out_of_reach
from routing_app.planning.inputs import Box, Options, Van, check_together
from routing_app.planning.plan import Plan, Unserved
from routing_app.planning.problem.day_problem import DayProblem
from routing_app.planning.problem.fleet import Fleet
from routing_app.planning.problem.pickups import fleet_pickups
from routing_app.planning.problem.working_hours import plan_start
from routing_app.planning.solving.fixed_order import best_insertion, best_schedule
from routing_app.planning.solving.searching import (
    SEARCH_BEGINS,
    SEARCH_ENDS,
    Watch,
    search,
    useful_bound,
)
from routing_app.planning.solving.site_choice import SiteChoice
from routing_app.planning.solving.trimming import within_rules
from routing_app.roads import InputError, Network


def plan_rounds(
    network: Network,
    boxes: Sequence[Box],
    vans: Sequence[Van],
    options: Options | None = None,
    progress: Callable[[str, float], None] | None = None,
    cancel: Event | None = None,
    on_cost: Callable[[float], None] | None = None,
) -> Plan:
    """Make a `Planner` and its plan. The last three arguments are those of `Watch`."""
    watch = Watch(progress, cancel, on_cost)
    return Planner(network, boxes, vans, options, watch).plan(watch)


class Planner:
    """One day's boxes, vans and drives. Making it is the slow part, so keep it between moves.

    Raises InputError for no vans, repeated box ids or van names, a depot far from any road, or a
    van that must be back before it starts.
    """

    def __init__(
        self,
        network: Network,
        boxes: Sequence[Box],
        vans: Sequence[Van],
        options: Options | None = None,
        watch: Watch | None = None,
    ) -> None:
        check_together(boxes, vans)
        options, watch = options or Options(), watch or Watch()
        watch.stage("Finding the pickups", 0.0)
        fleet = Fleet(network, vans, plan_start(boxes, options), options)
        due = [fleet_pickups(box, fleet) for box in boxes if box.collections(options.day)]
        # Before the tables are made, so that the routers of its trials do not crowd them out.
        self._findings = findings_of(fleet, boxes, due, options.day)
        watch.stage("Measuring the drives between pickups", SEARCH_BEGINS / 2)
        self._day = DayProblem(fleet, due, options)
        self._site_choice = SiteChoice(self._day)
        self._names = Names(self._day, self._findings)
        self._assembler = Assembler(self._day, self._findings, self._site_choice)

    def plan(self, watch: Watch | None = None) -> Plan:
        """Choose each collection's van and pickup, and the order of each round."""
        watch = watch or Watch()
        if not self._day.collections:
            return _announce(self._assembler.plan({}), watch)
        problem, result = search(self._day, self._site_choice, self._day.problem, watch)
        watch.stage("Tracing the routes", SEARCH_ENDS)
        plan = self._assembler.plan(dict(enumerate(result.schedules)), self._explain(result))
        # A bound on a narrowed problem says nothing of the sites that were ruled out.
        bound = useful_bound(problem, result, plan) if problem is self._day.problem else None
        return _announce(replace(plan, bound=bound), watch)

    def score(self, rounds: Rounds) -> Plan:
        """The plan that drives `rounds`, from the best pickups. It lists the rules it breaks.

        Raises InputError only for an unknown van.
        """
        orders, skipped = match_rounds(rounds, self._day, self._findings)
        by_van = {self._names.van(name): order for name, order in orders.items()}
        every = [(van, by_van.get(van, [])) for van in range(len(self._day.fleet.vans))]
        schedules = [best_schedule(self._day.problem, *pair) for pair in every]
        if self._site_choice.is_split(schedules):
            problem = self._site_choice.settled(self._day.problem, schedules)
            schedules = [best_schedule(problem, *pair) for pair in every]
        reasons = [
            out_of_reach(self._day.collections[cluster], name)
            for name, order in orders.items()
            for cluster in order
        ]
        plan = self._assembler.plan(dict(enumerate(schedules)), reasons)
        return replace(plan, breaches=plan.breaches + tuple(skipped))

    def move(
        self, plan: Plan, box: str, van: str, place: int | None = None, collection: int = 1
    ) -> Plan:
        """`plan` with a stop, or an unserved collection, moved to `van` whatever that breaks.

        `place` is its new number in the round, from 1; by default a good one is found. Raises
        InputError for an unknown box or van, or a box that the van cannot drive to.
        """
        target, moved = self._names.van(van), self._names.cluster(box, collection)
        orders, problem = self._names.orders(plan), self._site_choice.held(plan.routes)
        others = [[at for at in order if at != moved] for order in orders]
        schedules = {
            index: best_schedule(problem, index, others[index])
            for index, order in enumerate(orders)
            if index != target and moved in order
        }
        order = others[target]
        if place is None:
            schedules[target] = best_insertion(problem, target, order, moved)
        elif place < 1:
            raise InputError(f"A stop's place in its round counts from 1, so it cannot be {place}")
        else:
            order = [*order[: place - 1], moved, *order[place - 1 :]]
            schedules[target] = best_schedule(problem, target, order)
        if len(schedules[target].visits) <= len(others[target]):
            raise InputError(f"{van} cannot drive to box {box} and on along its round")
        return self._assembler.plan(schedules, plan.unserved, base=plan)

    def replan(self, plan: Plan, pins: Iterable[Pin] = (), watch: Watch | None = None) -> Plan:
        """Search on from `plan`. Pins hold even where they break a rule; nothing else breaks one.

        Raises InputError for a pin on a box that is in no round of `plan`.
        """
        watch = watch or Watch()
        held = self._site_choice.held(plan.routes)
        current = [best_schedule(held, *pair) for pair in enumerate(self._names.orders(plan))]
        pinned = {self._names.cluster(pin.box, pin.collection): pin.place for pin in pins}
        made = {visit.cluster for schedule in current for visit in schedule.visits}
        for cluster in pinned.keys() - made:
            box = self._day.collections[cluster].box.id
            raise InputError(f"Box {box} is in no round, so it cannot be pinned")
        if not self._day.collections:
            return self.plan(watch)
        problem = pin_problem(held, current, pinned)
        start = [
            within_rules(problem, van, schedule.visits, pinned)
            for van, schedule in enumerate(current)
        ]
        problem, result = search(self._day, self._site_choice, problem, watch, start, pinned)
        if pinned.keys() & result.unserved:
            result = score_fleet(problem, keep_pins(problem, result.schedules, current, pinned))
        watch.stage("Tracing the routes", SEARCH_ENDS)
        schedules, settled = {}, self._site_choice.settled(self._day.problem, result.schedules)
        for van, schedule in enumerate(result.schedules):
            # Timed afresh, so that no van waits for the sake of a pin.
            nodes = {visit.cluster: visit.node for visit in schedule.visits}
            schedules[van] = best_schedule(settled, van, list(nodes), nodes)
        return _announce(self._assembler.plan(schedules, self._explain(result)), watch)

    def _explain(self, result: FleetResult) -> list[Unserved]:
        collections, vans = self._day.collections, self._day.fleet.vans
        return [explain(one, collections[one.cluster], vans) for one in result.reasons]


def _announce(plan: Plan, watch: Watch) -> Plan:
    watch.cost(plan.summary.cost)
    watch.stage("Done", 1.0)
    return plan
