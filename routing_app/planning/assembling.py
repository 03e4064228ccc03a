"""From the vans' schedules to a whole plan: its routes, and all that there is to say of them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from gtsp_core import Schedule
from routing_app.planning.editing.naming import with_names
from routing_app.planning.explaining.breaches import breaches_of
from routing_app.planning.explaining.findings import Findings
from routing_app.planning.explaining.reasons import in_no_round
from routing_app.planning.explaining.warnings import day_warnings, route_warnings
from routing_app.planning.inputs import Options
from routing_app.planning.methods import describe_method
from routing_app.planning.plan import Breach, Plan, Unserved
from routing_app.planning.problem.day_problem import DayProblem
from routing_app.planning.route import Route
from routing_app.planning.shares import Share
from routing_app.planning.solving.site_choice import SiteChoice
from routing_app.planning.tracing import build_route
from routing_app.roads import Traffic


@dataclass(frozen=True)
class Assembler:
    """Every plan is made here, whether it was searched for, given or changed by hand."""

    day: DayProblem
    findings: Findings
    site_choice: SiteChoice

    def plan(
        self,
        schedules: Mapping[int, Schedule],
        reasons: Iterable[Unserved] = (),
        base: Plan | None = None,
        method: str = "search",
        late_price: float = 0,
    ) -> Plan:
        """A van with no schedule keeps its round in `base`. The rounds are named R1, R2 and so on.

        `reasons` say why collections are in no round. Those for any that are made are ignored.
        """
        day, fleet, turns = self.day, self.day.fleet, self.day.fleet.day.turns
        routes: list[Route] = []
        breaches: list[Breach] = []
        for index, van in enumerate(fleet.vans):
            if (schedule := schedules.get(index)) and schedule.visits:
                routes.append(replace(build_route(day, index, schedule), late_price=late_price))
                breaches += breaches_of(day, index, schedule)
            elif base and not schedule:
                routes += [route for route in base.routes if route.van == van.name]
                breaches += [breach for breach in base.breaches if breach.van == van.name]
        used = {route.van for route in routes}
        warnings = *self.findings.warnings, *day_warnings(day)
        return Plan(
            driving_side=fleet.network.driving_side,
            depots=tuple({(one.name, one.lat, one.lon): one for one in fleet.depot_nodes}.values()),
            routes=with_names(routes, {}),
            unserved=self._unserved(routes, reasons),
            unused_vans=tuple(name for name in fleet.names if name not in used),
            day=day.options.day,
            no_collection=self.findings.no_collection,
            breaches=tuple(breaches),
            sitings=self.site_choice.appraise(routes),
            warning_details=(*warnings, *route_warnings(day, routes)),
            traffic=_traffic(day.options.traffic),
            day_begins_seconds=turns.begins,
            day_ends_seconds=turns.ends,
            box_turns=tuple((box, *times) for box, times in turns.by_box.items()),
            shares=_shares(day),
            on_time_percent=_target(day.options),
            method=method,
            method_text=describe_method(method),
        )

    def _unserved(
        self, routes: Sequence[Route], reasons: Iterable[Unserved]
    ) -> tuple[Unserved, ...]:
        """In the order of the boxes."""
        made = {(stop.box, stop.collection) for route in routes for stop in route.stops}
        known = {(entry.box, entry.collection): entry for entry in reasons}
        missed = [
            known.get(collection.key) or in_no_round(collection)
            for collection in self.day.collections
            if collection.key not in made
        ]
        order = {found.box.id: at for at, found in enumerate(self.day.boxes)}
        return tuple(sorted([*self.findings.unserved, *missed], key=lambda one: order[one.box]))


def _shares(day: DayProblem) -> tuple[Share, ...]:
    """The rest of a day keeps those of the boxes that it no longer visits."""
    split = {one.box.id: one.shares for one in day.collections if one.shares}
    earlier = (share for share in day.fleet.shares if share.box not in split)
    return *earlier, *(share for shares in split.values() for share in shares)


def _target(options: Options) -> float | None:
    return options.on_time_percent if options.margin_seconds is None else None


def _traffic(traffic: Traffic | None) -> str:
    return "" if traffic is None else traffic.source or "A traffic profile that names no source."
