"""A finished plan, and its plan.json. It holds all that a map or a stop table shows."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Self

from routing_app.planning.inputs import DayTurns, Depot
from routing_app.planning.older_plans import warning_details
from routing_app.planning.route import (
    Labels,
    Route,
    Stop,
    as_lists,
    as_tuples,
    fields_of,
    route_from_json,
    route_to_json,
    with_plain_id,
)
from routing_app.planning.shares import Share
from routing_app.roads import InputError

FORMAT = 1
CREDIT = "Map data © OpenStreetMap contributors, ODbL (openstreetmap.org/copyright)"
NO_COLLECTION = "no_collection"
DAY_ASSUMED = "day_assumed"  # This warning is for whoever asked for the plan, and for no driver.
TARGET_MISSED = "target_missed"  # So is this one.
FOR_NO_DRIVER = DAY_ASSUMED, TARGET_MISSED


@dataclass(frozen=True)
class RoundChange:
    """What differs for one van's driver from the rounds that were kept. The tuples hold box ids."""

    van: str
    gained: tuple[str, ...]
    lost: tuple[str, ...]
    reordered: tuple[str, ...]
    text: str


@dataclass(frozen=True)
class Unserved:
    """A collection that no van makes, why, and what would help. `kind` names the cause for code."""

    box: str
    name: str
    lat: float
    lon: float
    reason: str
    remedy: str = ""
    kind: str = ""
    collection: int = 1
    depot: str = ""  # The box's own, if it has one.


@dataclass(frozen=True)
class Breach:
    """A rule that a given or hand-changed round breaks. `box` is empty for the round as a whole."""

    kind: str
    van: str
    box: str
    message: str


@dataclass(frozen=True)
class PlanWarning:
    """What a planner should know of a plan. One with no `vans` concerns every round."""

    kind: str
    message: str
    vans: tuple[str, ...] = ()
    boxes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Candidate:
    """One site for a box, and what it would add to the rounds as they are without that box.

    The figures include the emptying. They are None where no van can serve it, for that `reason`.
    """

    lat: float
    lon: float
    chosen: bool = False
    van: str = ""
    added_seconds: int | None = None
    added_metres: int | None = None
    added_cost: float | None = None
    reason: str = ""


@dataclass(frozen=True)
class Siting:
    """A box that has a choice of sites. Its own position is the first of the `candidates`."""

    box: str
    name: str
    candidates: tuple[Candidate, ...]

    @property
    def chosen(self) -> Candidate | None:
        """None if the box is in no round."""
        return next((candidate for candidate in self.candidates if candidate.chosen), None)


@dataclass(frozen=True)
class Bound:
    """No plan that serves as many boxes gets its `measure` below `lower_bound`."""

    measure: str  # "cost", or for even rounds "longest_round", in seconds.
    lower_bound: float
    gap: float  # How far above it this plan is, as a share of it.
    optimal: bool

    @property
    def text(self) -> str:
        if self.optimal:
            return "optimal"
        # Rounded up, so that the claim stays true.
        return f"within {max(math.ceil(round(self.gap * 1000, 6)), 1) / 10:g}% of the best possible"


@dataclass(frozen=True)
class Summary:
    """The plan's totals. A box is `served` if all its collections of the day are made."""

    boxes: int
    served: int
    drive_seconds: int
    metres: int
    cost: float
    unserved: int
    no_collection: int
    stops: int
    vans: int
    wait_seconds: int
    service_seconds: int
    duration_seconds: int
    load: float
    collections: int  # Due that day: the stops, and those that no van makes.
    paid_seconds: int
    overtime_seconds: int


@dataclass(frozen=True)
class Plan:
    """Each collection of the day is in exactly one of `routes` and `unserved`.

    A box that has none, or is emptied on delivery, is in `no_collection`. `bound` is None where no
    useful one is known.
    """

    driving_side: str
    depots: tuple[Depot, ...]
    routes: tuple[Route, ...]
    unserved: tuple[Unserved, ...]
    unused_vans: tuple[str, ...] = ()
    day: str | None = None
    no_collection: tuple[Unserved, ...] = ()
    breaches: tuple[Breach, ...] = ()
    bound: Bound | None = None
    sitings: tuple[Siting, ...] = ()
    warning_details: tuple[PlanWarning, ...] = ()
    traffic: str = ""  # What the drive times rest on, in words. Empty for empty roads.
    margin_cost: float | None = None  # How much less a plan with no margin was found to cost.
    changes: tuple[RoundChange, ...] = ()
    free_hand_saving: float | None = None  # How much less a plan that keeps no rounds costs.
    day_begins_seconds: int = 0  # Earlier posted times are on the rounds of the night before.
    day_ends_seconds: int | None = None  # The next day's earlier times are on this plan's.
    box_turns: tuple[tuple[str, int, int], ...] = ()  # Those two, of any box whose own differ.
    shares: tuple[Share, ...] = ()  # For every visit to a box whose load is split.
    on_time_percent: float | None = None  # What was asked for. None with a margin in minutes.
    target_costs: tuple[tuple[int, float], ...] = ()  # Estimates, each for a percent on time.
    # What made it, by name and in words. Empty for release 0.1. The same rounds are the same plan.
    method: str = field(default="", compare=False)
    method_text: str = field(default="", compare=False)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(warning.message for warning in self.warning_details)

    @property
    def turns(self) -> DayTurns:
        return DayTurns.stored(self.day_begins_seconds, self.day_ends_seconds, self.box_turns)

    @property
    def on_time_share(self) -> float | None:
        """Of the collections that have a deadline, over days of ordinary luck."""
        chances = [stop.on_time_chance for route in self.routes for stop in route.stops]
        known = [chance for chance in chances if chance is not None]
        return round(sum(known) / len(known), 3) if known else None

    @property
    def misses_target(self) -> bool:
        share, percent = self.on_time_share, self.on_time_percent
        return share is not None and percent is not None and share < round(percent / 100, 3)

    def collections_made(self) -> set[tuple[str, int]]:
        return {(stop.box, stop.collection) for route in self.routes for stop in route.stops}

    def warnings_for(self, van: str) -> tuple[PlanWarning, ...]:
        of_rounds = (one for one in self.warning_details if one.kind not in FOR_NO_DRIVER)
        return tuple(one for one in of_rounds if van in one.vans or not one.vans)

    @property
    def summary(self) -> Summary:
        missed = {entry.box for entry in self.unserved}
        served = {stop.box for route in self.routes for stop in route.stops} - missed
        return Summary(
            boxes=len(served) + len(missed) + len(self.no_collection),
            served=len(served),
            drive_seconds=sum(route.drive_seconds for route in self.routes),
            metres=sum(route.metres for route in self.routes),
            cost=round(sum(route.cost for route in self.routes), 2),
            unserved=len(missed),
            no_collection=len(self.no_collection),
            stops=sum(len(route.stops) for route in self.routes),
            vans=len(self.routes),
            wait_seconds=sum(route.wait_seconds for route in self.routes),
            service_seconds=sum(route.service_seconds for route in self.routes),
            duration_seconds=sum(route.duration_seconds for route in self.routes),
            load=round(sum(route.load for route in self.routes), 9),
            collections=sum(len(route.stops) for route in self.routes) + len(self.unserved),
            paid_seconds=sum(route.paid_seconds for route in self.routes),
            overtime_seconds=sum(route.overtime_seconds for route in self.routes),
        )

    def of_depot(self, name: str) -> Self:
        """Only the rounds that start there, and those of its own boxes that are in none."""
        routes = tuple(route for route in self.routes if route.depot.name == name)
        vans = {route.van for route in routes}
        return replace(
            self,
            routes=routes,
            unserved=tuple(one for one in self.unserved if one.depot == name),
            no_collection=tuple(one for one in self.no_collection if one.depot == name),
            breaches=tuple(one for one in self.breaches if one.van in vans),
            changes=tuple(one for one in self.changes if one.van in vans),
            unused_vans=(),
            bound=None,
            margin_cost=None,
            free_hand_saving=None,
        )

    @property
    def depot_summaries(self) -> dict[str, Summary]:
        names = {route.depot.name for route in self.routes} | {one.depot for one in self.unserved}
        return {name: self.of_depot(name).summary for name in sorted(names - {""})}

    def to_json(self) -> dict[str, Any]:
        """The content of plan.json. Its "unserved" has the boxes with no collection too."""
        left_out = self.unserved + self.no_collection
        labels = _labels([*(stop for route in self.routes for stop in route.stops), *left_out])
        return {
            "format": FORMAT,
            "credit": CREDIT,
            **{key: value for key, value in vars(self).items() if key != "no_collection"},
            "summary": asdict(self.summary),
            "depot_summaries": {name: asdict(one) for name, one in self.depot_summaries.items()},
            "bound": asdict(self.bound) | {"text": self.bound.text} if self.bound else None,
            "depots": [as_lists(depot) for depot in self.depots],
            "routes": [route_to_json(route, labels) for route in self.routes],
            "unserved": [asdict(entry) | labels[entry.box, entry.collection] for entry in left_out],
            "unused_vans": list(self.unused_vans),
            "breaches": [asdict(breach) for breach in self.breaches],
            "sitings": [_siting_to_json(siting) for siting in self.sitings],
            "box_turns": [list(one) for one in self.box_turns],
            "shares": [asdict(share) for share in self.shares],
            "on_time_share": self.on_time_share,
            "target_costs": [list(one) for one in self.target_costs],
            "warnings": list(self.warnings),
            "warning_details": [as_lists(warning) for warning in self.warning_details],
            "changes": [as_lists(change) for change in self.changes],
        }

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        """The inverse of `to_json`."""
        if data.get("format") != FORMAT:
            raise InputError(f"The plan has format {data.get('format')}; only {FORMAT} is read")
        left_out = [
            Unserved(**fields_of(Unserved, with_plain_id(entry))) for entry in data["unserved"]
        ]
        warnings = data.get("warning_details") or map(warning_details, data.get("warnings", ()))
        return replace(
            cls(**fields_of(cls, data)),
            depots=tuple(Depot(**depot) for depot in data["depots"]),
            routes=tuple(route_from_json(route) for route in data["routes"]),
            unserved=tuple(entry for entry in left_out if entry.kind != NO_COLLECTION),
            unused_vans=tuple(data["unused_vans"]),
            no_collection=tuple(entry for entry in left_out if entry.kind == NO_COLLECTION),
            breaches=tuple(Breach(**breach) for breach in data.get("breaches", ())),
            bound=Bound(**fields_of(Bound, data["bound"])) if data.get("bound") else None,
            sitings=tuple(_siting_from_json(siting) for siting in data.get("sitings", ())),
            warning_details=tuple(PlanWarning(**as_tuples(one)) for one in warnings),
            box_turns=tuple(map(tuple, data.get("box_turns", ()))),
            target_costs=tuple(map(tuple, data.get("target_costs", ()))),
            shares=tuple(Share(**share) for share in data.get("shares", ())),
            changes=tuple(RoundChange(**as_tuples(one)) for one in data.get("changes", ())),
        )


def _labels(entries: Sequence[Stop | Unserved]) -> Labels:
    """In plan.json no two entries share a "box": a second collection from box 7 is "7#2"."""
    taken, labels = {entry.box for entry in entries}, {}
    for box, collection in sorted((entry.box, entry.collection) for entry in entries):
        label, mark = box, ""
        while collection > 1 and label in taken:  # A box may really be called "7#2".
            mark += "#"
            label = f"{box}{mark}{collection}"
        taken.add(label)
        labels[box, collection] = {"box": label, "box_id": box}
    return labels


def _siting_to_json(siting: Siting) -> dict[str, Any]:
    return vars(siting) | {"candidates": [asdict(one) for one in siting.candidates]}


def _siting_from_json(data: dict[str, Any]) -> Siting:
    return Siting(data["box"], data["name"], tuple(Candidate(**one) for one in data["candidates"]))
