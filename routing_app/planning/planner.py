"""Plan the rounds, score given ones, and change a plan by hand."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from threading import Event
from typing import NamedTuple

from gtsp_core import FleetProblem, FleetResult, Schedule
from gtsp_core.fleet.scoring import score_fleet
from routing_app.planning.editing.given_rounds import Rounds, match_rounds
from routing_app.planning.editing.pins import keep_pins, pin_problem, within_rules
from routing_app.planning.explaining.breaches import breaches_of
from routing_app.planning.explaining.reasons import explain
from routing_app.planning.inputs import Box, Options, Van
from routing_app.planning.plan import Breach, Plan, Route, Unserved
from routing_app.planning.problem.building import build_problem, units_per_money
from routing_app.planning.problem.fixed_order import best_insertion, best_schedule, schedule_through
from routing_app.planning.problem.layout import Layout, left_out
from routing_app.planning.problem.working_hours import overrun_warning
from routing_app.planning.searching import SEARCH_BEGINS, SEARCH_ENDS, Watch, search, useful_bound
from routing_app.planning.siting import Sites
from routing_app.planning.tracing import build_route, nodes_of
from routing_app.roads import InputError, Network

_SETTLING_SHARE = 0.25  # Of the time limit, for the second search that some sitings need.


class Pin(NamedTuple):
    """A stop that keeps its van; with `place`, also its order among such, and about its time."""

    box: str
    collection: int = 1
    place: bool = True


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
        if not vans:
            raise InputError("A plan needs at least one van")
        _check_distinct("Two boxes have the id", (box.id for box in boxes))
        _check_distinct("Two vans have the name", (van.name for van in vans))
        watch = watch or Watch()
        self._options, self._vans = options or Options(), tuple(vans)
        self._units = units_per_money(vans)
        self._box_order = {box.id: at for at, box in enumerate(boxes)}
        watch.stage("Finding the pickups", 0.0)
        self._layout = Layout(network, boxes, vans, self._options)
        watch.stage("Measuring the drives between pickups", SEARCH_BEGINS / 2)
        self._layout.measure()
        self._problem = build_problem(self._layout, vans, self._options)
        self._sites = Sites(self._layout, self._problem)
        self._clusters = {call.key: at for at, call in enumerate(self._layout.calls)}

    def plan(self, watch: Watch | None = None) -> Plan:
        """Choose each collection's van and pickup, and the order of each round."""
        watch = watch or Watch()
        if not self._layout.calls:
            return _announce(self._assemble({}), watch)
        problem, result = self._search(self._problem, self._options, watch)
        watch.stage("Tracing the routes", SEARCH_ENDS)
        plan = self._assemble(dict(enumerate(result.schedules)), self._explain(result))
        # A bound on a narrowed problem says nothing of the sites that were ruled out.
        bound = useful_bound(problem, result, plan) if problem is self._problem else None
        return _announce(replace(plan, bound=bound), watch)

    def score(self, rounds: Rounds) -> Plan:
        """The plan that drives `rounds`, from the best pickups. It lists the rules it breaks.

        Raises InputError only for an unknown van.
        """
        orders, skipped = match_rounds(rounds, self._layout)
        by_van = {self._van(name): order for name, order in orders.items()}
        every = [(van, by_van.get(van, [])) for van in range(len(self._vans))]
        schedules = [best_schedule(self._problem, *pair) for pair in every]
        if self._sites.is_split(schedules):
            problem = self._sites.settled(self._problem, schedules)
            schedules = [best_schedule(problem, *pair) for pair in every]
        reasons = {
            cluster: self._left_out(cluster, "no_arc", f"{name} cannot drive to it", "another van")
            for name, order in orders.items()
            for cluster in order
        }
        plan = self._assemble(dict(enumerate(schedules)), reasons)
        return replace(plan, breaches=plan.breaches + tuple(skipped))

    def move(
        self, plan: Plan, box: str, van: str, place: int | None = None, collection: int = 1
    ) -> Plan:
        """`plan` with a stop, or an unserved collection, moved to `van` whatever that breaks.

        `place` is its new number in the round, from 1; by default a good one is found. Raises
        InputError for an unknown box or van, or a box that the van cannot drive to.
        """
        target, moved = self._van(van), self._cluster(box, collection)
        orders, problem = self._orders(plan), self._sites.held(plan.routes)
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
        reasons = {
            self._clusters[entry.box, entry.collection]: entry
            for entry in plan.unserved
            if (entry.box, entry.collection) in self._clusters
        }
        return self._assemble(schedules, reasons, base=plan)

    def replan(self, plan: Plan, pins: Iterable[Pin] = (), watch: Watch | None = None) -> Plan:
        """Search on from `plan`. Pins hold even where they break a rule; nothing else breaks one.

        Raises InputError for a pin on a box that is in no round of `plan`.
        """
        watch = watch or Watch()
        held = self._sites.held(plan.routes)
        current = [best_schedule(held, *pair) for pair in enumerate(self._orders(plan))]
        pinned = {self._cluster(pin.box, pin.collection): pin.place for pin in pins}
        for cluster in pinned.keys() - {visit.cluster for day in current for visit in day.visits}:
            box = self._layout.calls[cluster].box.id
            raise InputError(f"Box {box} is in no round, so it cannot be pinned")
        if not self._layout.calls:
            return self.plan(watch)
        problem = pin_problem(held, current, pinned)
        start = [within_rules(problem, van, day.visits, pinned) for van, day in enumerate(current)]
        options = replace(self._options, bound=False)
        result: FleetResult
        problem, result = self._search(problem, options, watch, start, pinned)
        if pinned.keys() & result.unserved:
            result = score_fleet(problem, keep_pins(problem, result.schedules, current, pinned))
        watch.stage("Tracing the routes", SEARCH_ENDS)
        schedules, settled = {}, self._sites.settled(self._problem, result.schedules)
        for van, day in enumerate(result.schedules):
            # Timed afresh, so that no van waits for the sake of a pin.
            nodes = {visit.cluster: visit.node for visit in day.visits}
            schedules[van] = best_schedule(settled, van, list(nodes), nodes)
        return _announce(self._assemble(schedules, self._explain(result)), watch)

    def _search(
        self,
        problem: FleetProblem,
        options: Options,
        watch: Watch,
        start: Sequence[Sequence[int]] | None = None,
        pinned: Collection[int] = (),
    ) -> tuple[FleetProblem, FleetResult]:
        """If a box ends up at two sites, it gets one, and the search goes on with that problem."""
        result = search(problem, options, self._units, watch, start)
        if not self._sites.is_split(result.schedules):
            return problem, result
        problem = self._sites.settled(problem, result.schedules)
        start = []
        for van, day in enumerate(result.schedules):
            retimed = best_schedule(problem, van, [visit.cluster for visit in day.visits])
            start.append(within_rules(problem, van, retimed.visits, pinned))
        options = replace(options, bound=False, time_limit=options.time_limit * _SETTLING_SHARE)
        return problem, search(problem, options, self._units, Watch(cancel=watch.cancel), start)

    def _assemble(
        self,
        schedules: Mapping[int, Schedule],
        reasons: Mapping[int, Unserved] | None = None,
        base: Plan | None = None,
    ) -> Plan:
        """A van with no schedule keeps its round in `base`. `reasons` are by cluster."""
        layout = self._layout
        routes: list[Route] = []
        breaches: list[Breach] = []
        for index, van in enumerate(self._vans):
            if (schedule := schedules.get(index)) and schedule.visits:
                routes.append(build_route(layout, index, schedule))
                breaches += breaches_of(self._problem, layout.calls, index, van, schedule)
            elif base and not schedule:
                routes += [route for route in base.routes if route.van == van.name]
                breaches += [breach for breach in base.breaches if breach.van == van.name]
        made = {(stop.box, stop.collection) for route in routes for stop in route.stops}
        unserved = layout.unserved + [
            (reasons or {}).get(at) or self._left_out(at, "no_round", "It is in no round", "a van")
            for key, at in self._clusters.items()
            if key not in made
        ]
        used = {route.van for route in routes}
        return Plan(
            driving_side=layout.network.driving_side,
            depots=tuple(layout.depot_nodes),
            routes=tuple(routes),
            unserved=tuple(sorted(unserved, key=lambda entry: self._box_order[entry.box])),
            unused_vans=tuple(van.name for van in self._vans if van.name not in used),
            day=self._options.day,
            no_collection=tuple(layout.no_collection),
            breaches=tuple(breaches),
            sitings=self._sites.appraise(self._schedules(routes)) if layout.site_reasons else (),
            warnings=(*layout.warnings, *filter(None, map(self._overrun, routes))),
        )

    def _schedules(self, routes: Sequence[Route]) -> list[Schedule]:
        """Each van's, through the very pickups of its route."""
        stops = {route.van: route.stops for route in routes}
        schedules = []
        for index, van in enumerate(self._vans):
            driving, choices = self._layout.drivings[index], []
            for stop in stops.get(van.name, ()):
                cluster = self._cluster(stop.box, stop.collection)
                choices.append((cluster, nodes_of(stop, self._layout.calls[cluster], driving)))
            schedules.append(schedule_through(self._problem, index, choices))
        return schedules

    def _overrun(self, route: Route) -> str:
        layout, van = self._layout, self._van(route.van)
        profile = layout.profiles[van]
        return overrun_warning(layout.network, self._vans[van], profile, route.end_seconds)

    def _explain(self, result: FleetResult) -> dict[int, Unserved]:
        calls = self._layout.calls
        return {one.cluster: explain(one, calls[one.cluster], self._vans) for one in result.reasons}

    def _left_out(self, cluster: int, kind: str, reason: str, taker: str) -> Unserved:
        call = self._layout.calls[cluster]
        return left_out(call.box, kind, reason, f"Give it to {taker}", call.collection)

    def _orders(self, plan: Plan) -> list[list[int]]:
        """Each van's clusters."""
        orders: list[list[int]] = [[] for _ in self._vans]
        for route in plan.routes:
            clusters = [self._cluster(stop.box, stop.collection) for stop in route.stops]
            orders[self._van(route.van)] = clusters
        return orders

    def _van(self, name: str) -> int:
        names = [van.name for van in self._vans]
        if name not in names:
            raise InputError(f"There is no van '{name}' in this plan")
        return names.index(name)

    def _cluster(self, box: str, collection: int) -> int:
        if (box, collection) in self._clusters:
            return self._clusters[box, collection]
        for entry in self._layout.unserved + self._layout.no_collection:
            if entry.box == box:
                raise InputError(f"Box {box} cannot be in a round. {entry.reason}")
        if box in self._box_order:
            raise InputError(f"Box {box} has no collection number {collection} in this plan")
        raise InputError(f"There is no box '{box}' in this plan")


def _announce(plan: Plan, watch: Watch) -> Plan:
    watch.cost(plan.summary.cost)
    watch.stage("Done", 1.0)
    return plan


def _check_distinct(complaint: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{complaint} '{name}'")
