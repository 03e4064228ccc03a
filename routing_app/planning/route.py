"""One van's round in a finished plan, and its part of plan.json."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, fields
from typing import Any

from routing_app.planning.inputs import BOX, Depot
from routing_app.planning.older_plans import with_drives, with_modifier
from routing_app.roads import Pickup, Step
from routing_app.wording import clock, time_of_day

LONG_WAIT_SECONDS = 20 * 60  # A wait is a break from this length on.

# For each box and collection, the keys that name it in plan.json.
Labels = dict[tuple[str, int], dict[str, str]]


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
    tight: bool = False  # It is on time, but with too little in hand.
    latest_seconds: int | None = None  # Emptying that starts after this is late.
    dispatch_seconds: int | None = None  # Its mail must be handed in by then.
    kind: str = BOX
    own_deadline: bool = False  # Whether `latest_seconds` is the box's own, and not the plan's.
    part_of: int | None = None  # The posted collection, if this visit takes a share of its load.
    takes: float | None = None  # That share.
    road_note: str = ""  # The part of `notes` that gives the hours of the roads on the way here.
    on_time_chance: float | None = None  # For its window and its dispatch. None if it has neither.

    @property
    def arrival_seconds(self) -> int:
        return self.seconds - self.wait_seconds

    @property
    def has_long_wait(self) -> bool:
        """The driver then takes a break, from the arrival."""
        return self.wait_seconds >= LONG_WAIT_SECONDS

    @property
    def time(self) -> str:
        """When emptying starts, as HH:MM:SS."""
        return clock(self.seconds)


@dataclass(frozen=True)
class DepotCall:
    """A call after a trip: to unload, or to rest between the parts of a split shift."""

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
    wait_seconds: int = 0  # Of the stay: a break after unloading, until the next stop is due.
    mail_centre: bool = False  # Whether `depot` is one.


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
    round: str = ""  # The round's name, such as "R12". With none given, it is the van's.
    late_price: float = 0  # It leaves sooner by up to these seconds to save one late collection.
    paid_seconds: int = 0  # With none given, it is the duration.
    overtime_seconds: int = 0  # Of those.

    def __post_init__(self) -> None:
        object.__setattr__(self, "round", self.round or self.van)
        object.__setattr__(self, "paid_seconds", self.paid_seconds or self.duration_seconds)

    @property
    def title(self) -> str:
        return round_title(self.round, self.van)

    def legs(self) -> Iterator[tuple["Stop | DepotCall | None", tuple[Step, ...]]]:
        """Each halt in turn, with the directions to it. The last is None, for the way home."""
        for position, stop in enumerate((*self.stops, None)):
            yield from (
                (call, call.steps) for call in self.depot_calls if call.position == position
            )
            yield stop, stop.steps if stop else self.home_steps

    def hand_in_after(self, stop: Stop) -> DepotCall | None:
        """Its first call at a mail centre after one of its stops."""
        made = self.stops.index(stop) + 1
        return next((c for c in self.depot_calls if c.mail_centre and c.position >= made), None)

    @property
    def load(self) -> float:
        """All that it collects, on every trip."""
        is_empty = not self.stops or any(c.position == len(self.stops) for c in self.depot_calls)
        unloaded = sum(call.load for call in self.depot_calls)
        return round(unloaded + (0.0 if is_empty else self.stops[-1].load), 9)

    @property
    def duration_seconds(self) -> int:
        """The time worked, which leaves out the rest between the parts of a split shift."""
        unloading = _length(call for call in self.depot_calls if not call.between_shifts)
        unloading -= sum(call.wait_seconds for call in self.depot_calls)
        working = self.drive_seconds + self.service_seconds + unloading
        return working + self.wait_seconds + _length(self.breaks)

    @property
    def end_seconds(self) -> int:
        rests = (call for call in self.depot_calls if call.between_shifts)
        return self.start_seconds + self.duration_seconds + _length(rests)


def posted_words(stop: Any, day: str | None) -> str:
    """The posted time of a Stop or its stored row, and its deadline if that is the box's own."""
    times = stop.posted_seconds, stop.latest_seconds if stop.own_deadline else None
    return "–".join(time_of_day(time, day) for time in times if time is not None)


def round_title(name: str, van: str) -> str:
    """A round with its van. One that is named after its van needs the name only once."""
    return name if name == van else f"{name} ({van})"


def _length(halts: Iterable[DepotCall | PlannedBreak]) -> int:
    return sum(halt.end_seconds - halt.seconds for halt in halts)


def with_plain_id(entry: dict[str, Any]) -> dict[str, Any]:
    return entry | {"box": entry.get("box_id", entry["box"])}


def route_to_json(route: Route, labels: Labels) -> dict[str, Any]:
    return vars(route) | {
        "depot": as_lists(route.depot),
        "end_depot": as_lists(route.end_depot) if route.end_depot else None,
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
        "pickup": dict(vars(stop.pickup)),
        "steps": [dict(vars(step)) for step in stop.steps],
        "time": stop.time,
        "arrival": clock(stop.arrival_seconds),
        "posted": None if stop.posted_seconds is None else clock(stop.posted_seconds),
        "unused_pickups": [dict(vars(pickup)) for pickup in stop.unused_pickups],
    }


def route_from_json(data: dict[str, Any]) -> Route:
    nested: dict[str, Any] = {
        "depot": Depot(**data["depot"]),
        "end_depot": Depot(**data["end_depot"]) if data.get("end_depot") else None,
        "stops": tuple(map(_stop_from_json, with_drives(data))),
        "nodes": tuple(data["nodes"]),
        "geometry": tuple((lat, lon) for lat, lon in data["geometry"]),
        "home_steps": _steps_from_json(data.get("home_steps", ())),
        "depot_calls": tuple(
            DepotCall(**call | {"steps": _steps_from_json(call["steps"])})
            for call in data.get("depot_calls", ())
        ),
        "breaks": tuple(PlannedBreak(**one) for one in data.get("breaks", ())),
    }
    return Route(**fields_of(Route, data) | nested)


def _steps_from_json(steps: Iterable[dict[str, Any]]) -> tuple[Step, ...]:
    return tuple(Step(**with_modifier(step)) for step in steps)


def _stop_from_json(data: dict[str, Any]) -> Stop:
    nested: dict[str, Any] = {
        "pickup": Pickup(**data["pickup"]),
        "unused_pickups": tuple(Pickup(**pickup) for pickup in data["unused_pickups"]),
        "steps": _steps_from_json(data.get("steps", ())),
    }
    return Stop(**fields_of(Stop, with_plain_id(data)) | nested)


def fields_of(kind: type, data: dict[str, Any]) -> dict[str, Any]:
    return {field.name: data[field.name] for field in fields(kind) if field.name in data}


def as_lists(flat: Any) -> dict[str, Any]:
    return {key: list(one) if isinstance(one, tuple) else one for key, one in vars(flat).items()}


def as_tuples(data: dict[str, Any]) -> dict[str, Any]:
    return {key: tuple(one) if isinstance(one, list) else one for key, one in data.items()}
