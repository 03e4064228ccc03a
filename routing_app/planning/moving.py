"""Moving stops of a finished plan, with no more of a planner than that takes."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from routing_app.planning.editing.naming import named_after_a_move
from routing_app.planning.explaining.warnings import LONG_ROUNDS, long_round_warnings
from routing_app.planning.inputs import Box, Options, Van
from routing_app.planning.inputs.mail_centres import with_mail_centres
from routing_app.planning.plan import TARGET_MISSED, Plan, PlanWarning
from routing_app.planning.planner import Planner
from routing_app.planning.problem.fleet import Resuming
from routing_app.planning.problem.working_hours import working_day
from routing_app.planning.route import Route
from routing_app.roads import InputError, Network

# More allows moves in longer rounds, but the wait for their table grows with its square.
MAX_STOPS_IN_A_MOVE = 1_000


def move_stop(
    network: Network,
    boxes: Sequence[Box],
    vans: Sequence[Van],
    options: Options,
    before: Plan,
    box: str,
    van: str,
    place: int | None = None,
    collection: int = 1,
) -> Plan:
    """`Planner.move`, with no planner at hand. For more than one move, keep a `Mover`."""
    mover = Mover(network, boxes, vans, options)
    # What a site would add depends on every round.
    move = mover.move if before.sitings else mover._move_in_part
    return move(before, [(box, collection)], van, place)


class Mover:
    """Makes one move after another, and keeps its planner between them. It is for one thread.

    In a large plan it measures only the rounds that change: a planner for all of them would take
    too long and too much memory to wait for.
    """

    def __init__(
        self, network: Network, boxes: Sequence[Box], vans: Sequence[Van], options: Options
    ) -> None:
        self._network, self._vans, self._options = network, vans, options
        self._boxes = [box.among(vans) for box in boxes]
        self._whole: Planner | None = None
        self._part: tuple[list[Box], Planner] | None = None

    def prepare(self, plan: Callable[[], Plan]) -> None:
        """Do the slow part of the first move now. `plan` is asked for only if there is any."""
        if self._whole is None and len(self._boxes) <= MAX_STOPS_IN_A_MOVE:
            self._whole_planner().retrace(plan())

    def move(
        self, plan: Plan, stops: Sequence[tuple[str, int]], van: str, place: int | None = None
    ) -> Plan:
        """As `Planner.move_many`. Raises InputError too if the rounds that change are too long."""
        if len(self._boxes) <= MAX_STOPS_IN_A_MOVE:
            return self._whole_planner().move_many(plan, stops, van, place)
        return self._move_in_part(plan, stops, van, place)

    def _whole_planner(self) -> Planner:
        self._whole = self._whole or Planner(self._network, self._boxes, self._vans, self._options)
        return self._whole

    def _move_in_part(
        self, plan: Plan, stops: Sequence[tuple[str, int]], van: str, place: int | None
    ) -> Plan:
        touched = tuple(
            route for route in plan.routes if route.van == van or _collections(route) & set(stops)
        )
        changing = set(stops).union(*map(_collections, touched))
        if len(changing) > MAX_STOPS_IN_A_MOVE:
            raise InputError(
                f"These rounds have {len(changing):,} stops, and a move by hand takes at most "
                f"{MAX_STOPS_IN_A_MOVE:,}"
            )
        planner = self._part_planner(plan, {box for box, _ in changing})
        part = replace(plan, routes=touched, unserved=(), breaches=())
        moved = planner.move_many(part, stops, van, place)

        changed = {van} | {route.van for route in touched}
        by_van = {route.van: route for route in plan.routes if route.van not in changed}
        by_van |= {route.van: route for route in moved.routes}
        routes = tuple(by_van[one.name] for one in self._vans if one.name in by_van)
        whole = replace(
            plan,
            routes=routes,
            unused_vans=tuple(one.name for one in self._vans if one.name not in by_van),
            unserved=(
                *(one for one in plan.unserved if (one.box, one.collection) not in changing),
                *(one for one in moved.unserved if (one.box, one.collection) in changing),
            ),
            breaches=(*(one for one in plan.breaches if one.van not in changed), *moved.breaches),
            warning_details=(*_warnings(plan, moved, changed), *long_round_warnings(routes)),
            bound=None,
            margin_cost=None,
            target_costs=(),
            changes=(),
            free_hand_saving=None,
            sitings=(),
            method=moved.method,
            method_text=moved.method_text,
        )
        return named_after_a_move(whole, plan)

    def _part_planner(self, plan: Plan, box_ids: set[str]) -> Planner:
        boxes, options = _as_sited(self._boxes, box_ids, plan), self._options
        if self._part is None or self._part[0] != boxes:
            vans = with_mail_centres(self._boxes, self._vans)
            resuming = Resuming(working_day(self._boxes, options, plan.turns), shares=plan.shares)
            self._part = boxes, Planner(self._network, boxes, vans, options, _resuming=resuming)
        return self._part[1]


def _warnings(before: Plan, moved: Plan, changed: set[str]) -> list[PlanWarning]:
    """`moved` knows only some of the boxes, so only its warnings about the changed vans hold."""
    kept = [one for one in before.warning_details if changed.isdisjoint(one.vans)]
    new = [one for one in moved.warning_details if not changed.isdisjoint(one.vans)]
    return [one for one in kept + new if one.kind not in (LONG_ROUNDS, TARGET_MISSED)]


def _collections(route: Route) -> set[tuple[str, int]]:
    return {(stop.box, stop.collection) for stop in route.stops}


def _as_sited(boxes: Sequence[Box], ids: set[str], plan: Plan) -> list[Box]:
    """The boxes with these ids. One with a choice of sites keeps the site that it has."""
    stops = {stop.box: stop for route in plan.routes for stop in route.stops}
    return [
        replace(box, lat=stops[box.id].lat, lon=stops[box.id].lon, sites=())
        if box.sites and box.id in stops
        else box
        for box in boxes
        if box.id in ids
    ]
