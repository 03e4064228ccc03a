"""A finished plan, and its plan.json. It holds all that a map or a stop table shows."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, fields
from typing import Any, Self

from routing_app.planning.inputs import Depot
from routing_app.roads import InputError, Pickup, Step

FORMAT = 1
CREDIT = "Map data © OpenStreetMap contributors, ODbL (openstreetmap.org/copyright)"
NO_COLLECTION = "no_collection"

_Labels = dict[tuple[str, int], dict[str, str]]


@dataclass(frozen=True)
class Stop:
    """The emptying of one box. `lat` and `lon` are the box's own, or its chosen site's."""

    box: str
    name: str
    lat: float
    lon: float
    pickup: Pickup
    unused_pickups: tuple[Pickup, ...]
    segment: int  # The van stands between the route's nodes[segment] and nodes[segment + 1].
    seconds: int  # When emptying starts, after midnight.
    service_seconds: int
    crosses_street: bool = False
    collection: int = 1  # Which of the box's collections of the day this is.
    posted_seconds: int | None = None
    wait_seconds: int = 0  # For the posted time.
    load: float = 0.0  # On board afterwards.
    steps: tuple[Step, ...] = ()  # The way here from the stop before, or from a depot.
    address: str = ""  # The box's own, or else its place as the map describes it.
    notes: str = ""
    drive_seconds: int = 0  # All driving since the stop before.
    free_seconds: int = 0  # The same with no traffic.
    tight: bool = False  # It is on time, but with less than the margin in hand.
    latest_seconds: int | None = None  # Emptying that starts after this is late.
    dispatch_seconds: int | None = None  # Its mail must be at a depot by then.

    @property
    def arrival_seconds(self) -> int:
        return self.seconds - self.wait_seconds

    @property
    def time(self) -> str:
        """When emptying starts, as HH:MM:SS."""
        return clock(self.seconds)


@dataclass(frozen=True)
class DepotCall:
    """A call between two trips: to unload, or to rest between the parts of a split shift."""

    depot: str
    lat: float
    lon: float
    position: int  # How many of the round's stops come before it.
    segment: int
    seconds: int  # When the van arrives.
    end_seconds: int
    load: float  # What it unloads.
    between_shifts: bool = False
    steps: tuple[Step, ...] = ()


@dataclass(frozen=True)
class PlannedBreak:
    position: int  # How many of the round's stops come before it.
    seconds: int
    end_seconds: int


@dataclass(frozen=True)
class Route:
    """One van's round. A van that stays at its depot has no route."""

    van: str
    depot: Depot
    stops: tuple[Stop, ...]
    nodes: tuple[int, ...]  # OSM nodes, from the one behind the depot to the one beyond it.
    geometry: tuple[tuple[float, float], ...]  # (lat, lon), from depot's kerb to depot's kerb.
    start_seconds: int
    drive_seconds: int
    service_seconds: int
    metres: int
    cost: float
    wait_seconds: int = 0
    end_depot: Depot | None = None  # None: back to `depot`.
    home_steps: tuple[Step, ...] = ()  # The way from the last stop to the depot.
    depot_calls: tuple[DepotCall, ...] = ()
    breaks: tuple[PlannedBreak, ...] = ()
    on_time_chance: float | None = None  # Of keeping every deadline. None if it has none.
    ends_at_last_box: bool = False

    def legs(self) -> Iterator[tuple["Stop | DepotCall | None", tuple[Step, ...]]]:
        """Each halt in turn, with the directions to it. The last is None, for the way home."""
        for position, stop in enumerate((*self.stops, None)):
            yield from (
                (call, call.steps) for call in self.depot_calls if call.position == position
            )
            yield stop, stop.steps if stop else self.home_steps

    @property
    def load(self) -> float:
        """All that it collects, on every trip."""
        is_empty = not self.stops or any(c.position == len(self.stops) for c in self.depot_calls)
        unloaded = sum(call.load for call in self.depot_calls)
        return round(unloaded + (0.0 if is_empty else self.stops[-1].load), 9)

    @property
    def duration_seconds(self) -> int:
        """The paid time, which leaves out the rest between the parts of a split shift."""
        halts = (*self.breaks, *(call for call in self.depot_calls if not call.between_shifts))
        return self.drive_seconds + self.wait_seconds + self.service_seconds + _length(halts)

    @property
    def end_seconds(self) -> int:
        rests = (call for call in self.depot_calls if call.between_shifts)
        return self.start_seconds + self.duration_seconds + _length(rests)


def _length(halts: Iterable[DepotCall | PlannedBreak]) -> int:
    return sum(halt.end_seconds - halt.seconds for halt in halts)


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


@dataclass(frozen=True)
class Breach:
    """A rule that a given or hand-changed round breaks. `box` is empty for the round as a whole."""

    kind: str
    van: str
    box: str
    message: str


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


@dataclass(frozen=True)
class Plan:
    """Each collection of the day is in exactly one of `routes` and `unserved`.

    A box that has none is in `no_collection`. `bound` is None where no useful one is known.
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
    warnings: tuple[str, ...] = ()  # Sentences, such as that a closure lies on no road.
    traffic: str = ""  # What the drive times rest on, in words. Empty for empty roads.
    margin_cost: float | None = None  # How much less a plan with no margin was found to cost.
    changes: tuple[RoundChange, ...] = ()
    free_hand_saving: float | None = None  # How much less a plan that keeps no rounds costs.
    day_begins_seconds: int = 0  # Earlier posted times are on the rounds of the night before.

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
        )

    def to_json(self) -> dict[str, Any]:
        """The content of plan.json. Its "unserved" has the boxes with no collection too."""
        left_out = self.unserved + self.no_collection
        labels = _labels([*(stop for route in self.routes for stop in route.stops), *left_out])
        return {
            "format": FORMAT,
            "credit": CREDIT,
            "driving_side": self.driving_side,
            "day": self.day,
            "summary": asdict(self.summary),
            "bound": asdict(self.bound) | {"text": self.bound.text} if self.bound else None,
            "depots": [_as_lists(depot) for depot in self.depots],
            "routes": [_route_to_json(route, labels) for route in self.routes],
            "unserved": [asdict(entry) | labels[entry.box, entry.collection] for entry in left_out],
            "unused_vans": list(self.unused_vans),
            "breaches": [asdict(breach) for breach in self.breaches],
            "sitings": [_siting_to_json(siting) for siting in self.sitings],
            "warnings": list(self.warnings),
            "traffic": self.traffic,
            "margin_cost": self.margin_cost,
            "changes": [_as_lists(change) for change in self.changes],
            "free_hand_saving": self.free_hand_saving,
            "day_begins_seconds": self.day_begins_seconds,
        }

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        """The inverse of `to_json`."""
        if data.get("format") != FORMAT:
            raise InputError(f"The plan has format {data.get('format')}; only {FORMAT} is read")
        left_out = [
            Unserved(**_fields_of(Unserved, _with_plain_id(entry))) for entry in data["unserved"]
        ]
        return cls(
            driving_side=data["driving_side"],
            depots=tuple(Depot(**depot) for depot in data["depots"]),
            routes=tuple(_route_from_json(route) for route in data["routes"]),
            unserved=tuple(entry for entry in left_out if entry.kind != NO_COLLECTION),
            unused_vans=tuple(data["unused_vans"]),
            day=data.get("day"),
            no_collection=tuple(entry for entry in left_out if entry.kind == NO_COLLECTION),
            breaches=tuple(Breach(**breach) for breach in data.get("breaches", ())),
            bound=Bound(**_fields_of(Bound, data["bound"])) if data.get("bound") else None,
            sitings=tuple(_siting_from_json(siting) for siting in data.get("sitings", ())),
            warnings=tuple(data.get("warnings", ())),
            traffic=data.get("traffic", ""),
            margin_cost=data.get("margin_cost"),
            changes=tuple(RoundChange(**_as_tuples(one)) for one in data.get("changes", ())),
            free_hand_saving=data.get("free_hand_saving"),
            day_begins_seconds=data.get("day_begins_seconds", 0),
        )


def clock(seconds: int) -> str:
    """Seconds after midnight as HH:MM:SS. Hours run on past 24, so that times still sort."""
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def _labels(entries: Sequence[Stop | Unserved]) -> _Labels:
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


def _with_plain_id(entry: dict[str, Any]) -> dict[str, Any]:
    return entry | {"box": entry.get("box_id", entry["box"])}


def _route_to_json(route: Route, labels: _Labels) -> dict[str, Any]:
    return vars(route) | {
        "depot": _as_lists(route.depot),
        "end_depot": _as_lists(route.end_depot) if route.end_depot else None,
        "end_seconds": route.end_seconds,
        "duration_seconds": route.duration_seconds,
        "load": route.load,
        "stops": [_stop_to_json(stop) | labels[stop.box, stop.collection] for stop in route.stops],
        "nodes": list(route.nodes),
        "geometry": [list(point) for point in route.geometry],
        "home_steps": [dict(vars(step)) for step in route.home_steps],
        "depot_calls": [
            vars(call) | {"steps": [dict(vars(step)) for step in call.steps]}
            for call in route.depot_calls
        ],
        "breaks": [asdict(one) for one in route.breaks],
    }


def _stop_to_json(stop: Stop) -> dict[str, Any]:
    return vars(stop) | {
        "pickup": asdict(stop.pickup),
        "steps": [dict(vars(step)) for step in stop.steps],
        "time": stop.time,
        "arrival": clock(stop.arrival_seconds),
        "posted": None if stop.posted_seconds is None else clock(stop.posted_seconds),
        "unused_pickups": [asdict(pickup) for pickup in stop.unused_pickups],
    }


def _route_from_json(data: dict[str, Any]) -> Route:
    nested: dict[str, Any] = {
        "depot": Depot(**data["depot"]),
        "end_depot": Depot(**data["end_depot"]) if data.get("end_depot") else None,
        "stops": tuple(map(_stop_from_json, _with_drives(data))),
        "nodes": tuple(data["nodes"]),
        "geometry": tuple((lat, lon) for lat, lon in data["geometry"]),
        "home_steps": tuple(Step(**step) for step in data.get("home_steps", ())),
        "depot_calls": tuple(
            DepotCall(**call | {"steps": tuple(Step(**step) for step in call["steps"])})
            for call in data.get("depot_calls", ())
        ),
        "breaks": tuple(PlannedBreak(**one) for one in data.get("breaks", ())),
    }
    return Route(**_fields_of(Route, data) | nested)


def _with_drives(route: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """Release 0.1 stored no time for each drive. It had no traffic, and nothing between stops."""
    left = route["start_seconds"]
    for stop in route["stops"]:
        drive = stop["seconds"] - stop.get("wait_seconds", 0) - left
        yield {"drive_seconds": drive, "free_seconds": drive} | stop
        left = stop["seconds"] + stop["service_seconds"]


def _stop_from_json(data: dict[str, Any]) -> Stop:
    nested: dict[str, Any] = {
        "pickup": Pickup(**data["pickup"]),
        "unused_pickups": tuple(Pickup(**pickup) for pickup in data["unused_pickups"]),
        "steps": tuple(Step(**step) for step in data.get("steps", ())),
    }
    return Stop(**_fields_of(Stop, _with_plain_id(data)) | nested)


def _siting_to_json(siting: Siting) -> dict[str, Any]:
    return vars(siting) | {"candidates": [asdict(one) for one in siting.candidates]}


def _siting_from_json(data: dict[str, Any]) -> Siting:
    return Siting(data["box"], data["name"], tuple(Candidate(**one) for one in data["candidates"]))


def _fields_of(kind: type, data: dict[str, Any]) -> dict[str, Any]:
    return {field.name: data[field.name] for field in fields(kind) if field.name in data}


def _as_lists(flat: Any) -> dict[str, Any]:
    return {key: list(one) if isinstance(one, tuple) else one for key, one in vars(flat).items()}


def _as_tuples(data: dict[str, Any]) -> dict[str, Any]:
    return {key: tuple(one) if isinstance(one, list) else one for key, one in data.items()}
