"""What goes into a plan: boxes, depots, vans and options.

Times of day are in seconds after midnight. Loads are in any one unit, such as sacks or kilograms.
"""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field

from routing_app.roads import TYPICAL_TRAFFIC, AreaRules, BoxRules, InputError, Traffic, VanProfile

DAY_SECONDS = 86_400
LARGEST_LOAD = 1_000_000
MOST_SITES = 20  # For one box. Each adds its pickups to the table, and is appraised at every move.
# A limit before a van's start is on the next day, unless that makes so long a shift that it is
# likelier a mistake.
LONGEST_NIGHT = 16 * 3600
HIGHEST_PRIORITY = 9
MOST_BREAKS = MOST_SHIFTS = 4  # For one van. The ways to place them multiply.
DAYS = {
    "mon": "Monday",
    "tue": "Tuesday",
    "wed": "Wednesday",
    "thu": "Thursday",
    "fri": "Friday",
    "sat": "Saturday",
    "sun": "Sunday",
}
OBJECTIVES = {"cost": "Lowest cost", "vehicles": "Fewest vans", "even": "Even rounds"}
METHODS = {
    "auto": "Automatic",
    "search": "The search alone, with no proof",
    "nodesets": "One-tour search on Noon–Bean nodesets",
    "exact": "Branch and cut",
    "noon-bean": "Noon and Bean's asymmetric TSP",
    "lagrangian": "Noon and Bean's Lagrangian method",
    "laporte": "Laporte, Mercure and Nobert's branch and bound",
    "arborescence": "Branch and bound on arborescences",
    "dynamic": "Dynamic programming",
}
# As time limits: a longer wait for a cheaper plan.
EFFORTS = {"quick": 2.0, "normal": 10.0, "thorough": 60.0}

# For each day from Monday, the times of its collections, in order.
PostedTimes = tuple[tuple[int, ...], ...]
Position = tuple[float, float]  # (lat, lon)


@dataclass(frozen=True)
class Box:
    """A post box. `vans` names the vans that may serve it; None means all of them.

    With no `posted_times` it is emptied once a day, at any time. `closed_days` are keys of DAYS,
    and overrule the posted times. Each collection takes `load` on board. `sites` are
    further candidates for its position, as (lat, lon): the plan picks one of them or its own.
    Where not all boxes fit, those of higher `priority` come first. `dispatch_seconds` is when its
    mail must be at a depot. `extra` holds an import's other columns, which no plan uses.
    """

    id: str
    lat: float
    lon: float
    name: str = ""
    service_seconds: int = 120
    vans: frozenset[str] | None = None
    load: float = 0.0
    posted_times: PostedTimes | None = None
    closed_days: tuple[str, ...] = ()
    rules: BoxRules = field(default_factory=BoxRules)
    sites: tuple[Position, ...] = ()
    address: str = ""
    notes: str = ""
    priority: int = 0
    dispatch_seconds: int | None = None
    extra: tuple[tuple[str, str], ...] = ()

    def __post_init__(self) -> None:
        owner = f"Box {self.id}"
        _check_position(owner, self.lat, self.lon)
        _check_range(owner, "service time", self.service_seconds, 0, DAY_SECONDS)
        _check_range(owner, "load", self.load, 0, LARGEST_LOAD)
        _check_range(owner, "priority", self.priority, -HIGHEST_PRIORITY, HIGHEST_PRIORITY)
        _check_range(owner, "dispatch time", self.dispatch_seconds, 0, DAY_SECONDS)
        object.__setattr__(self, "extra", tuple((heading, text) for heading, text in self.extra))
        _check_range(owner, "number of candidate sites", len(self.sites), 0, MOST_SITES)
        object.__setattr__(self, "sites", tuple((lat, lon) for lat, lon in self.sites))
        for site in self.sites:
            _check_position(f"{owner}, a candidate site", *site)
        object.__setattr__(self, "closed_days", _in_order(owner, "closed day", self.closed_days))
        if self.posted_times is not None:
            week = tuple(tuple(sorted(set(times))) for times in self.posted_times)
            if len(week) != len(DAYS):
                raise InputError(f"{owner}: the posted times must cover 7 days, not {len(week)}")
            for time in (time for times in week for time in times):
                _check_range(owner, "posted time", time, 0, DAY_SECONDS)
            object.__setattr__(self, "posted_times", week)

    @property
    def positions(self) -> tuple[Position, ...]:
        """Its own position, then its candidate sites, each once."""
        return tuple(dict.fromkeys(((self.lat, self.lon), *self.sites)))

    def allows(self, van: "Van") -> bool:
        return self.vans is None or van.name in self.vans

    def collections(self, day: str | None, begins: int = 0) -> tuple[int | None, ...]:
        """The posted time of each collection on `day`; None for one that may be at any time.

        If the working day `begins` after midnight, it runs until that time of the next day.
        """
        if day is None or self.posted_times is None:
            return () if day in self.closed_days else (None,)
        days, at = list(DAYS), list(DAYS).index(day)
        today, tomorrow = (
            () if days[index] in self.closed_days else self.posted_times[index]
            for index in (at, (at + 1) % len(days))
        )
        night = (time + DAY_SECONDS for time in tomorrow if time < begins)
        return tuple(dict.fromkeys((*(time for time in today if time >= begins), *night)))


@dataclass(frozen=True)
class Depot:
    """Where a round starts or ends. Vans that end here must be back by `cutoff_seconds`.

    Mail leaves it at `dispatch_seconds`. With `unload_seconds`, its vans may call between trips.
    """

    name: str
    lat: float
    lon: float
    cutoff_seconds: int | None = None
    dispatch_seconds: tuple[int, ...] = ()
    unload_seconds: int | None = None

    def __post_init__(self) -> None:
        owner = f"Depot '{self.name}'"
        _check_position(owner, self.lat, self.lon)
        _check_range(owner, "cut-off", self.cutoff_seconds, 0, DAY_SECONDS)
        _check_range(owner, "time to unload", self.unload_seconds, 0, DAY_SECONDS)
        object.__setattr__(self, "dispatch_seconds", tuple(sorted(set(self.dispatch_seconds))))
        for time in self.dispatch_seconds:
            _check_range(owner, "dispatch time", time, 0, DAY_SECONDS)


@dataclass(frozen=True)
class Break:
    """A driver's break. It begins between two times, or before `after_seconds` of a shift are up.

    A round that is over before the break must begin does without it.
    """

    seconds: int
    earliest_seconds: int | None = None
    latest_seconds: int | None = None
    after_seconds: int | None = None

    def __post_init__(self) -> None:
        _check_range("A break", "length in seconds", self.seconds, 1, DAY_SECONDS)
        _check_range("A break", "earliest start", self.earliest_seconds, 0, DAY_SECONDS)
        _check_range("A break", "latest start", self.latest_seconds, 0, DAY_SECONDS)
        _check_range("A break", "time before it in seconds", self.after_seconds, 1, DAY_SECONDS)
        has_window = (self.earliest_seconds, self.latest_seconds) != (None, None)
        if has_window == (self.after_seconds is not None):
            raise InputError(
                "A break needs either a time of day, or the hours after which it is due"
            )
        if has_window and self.latest_seconds is None:
            raise InputError("A break needs the time by which it must begin")


@dataclass(frozen=True)
class Van:
    """A van. At a `speed_factor` of 0.5 every drive takes twice as long.

    Costs are in any one currency. The hourly cost runs from leaving to return, waiting included.
    A `required` van gets at least one box, as long as there is a box left for it. Its round lies
    within the shift's hours and lasts at most `max_shift_seconds`. A limit of None is no limit.

    A shift that ends before it starts ends on the next day. `later_shifts` are the further
    (start, end) parts of a split shift, between which the van is at its depot and costs nothing.
    With `days`, it works only on those.
    """

    name: str
    depot: Depot
    speed_factor: float = 1.0
    cost_per_km: float = 0.0
    cost_per_hour: float = 30.0
    fixed_cost: float = 0.0
    required: bool = False
    type: str = ""
    capacity: float | None = None
    end_depot: Depot | None = None  # None: back to `depot`.
    shift_start_seconds: int | None = None  # None: the plan's start time.
    shift_end_seconds: int | None = None
    max_shift_seconds: int | None = None
    height_metres: float = VanProfile.height_metres
    width_metres: float = VanProfile.width_metres
    weight_tonnes: float = VanProfile.weight_tonnes
    breaks: tuple[Break, ...] = ()
    later_shifts: tuple[tuple[int, int], ...] = ()
    ends_at_last_box: bool = False
    range_km: float | None = None
    days: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        owner = f"Van '{self.name}'"
        _check_range(owner, "speed factor", self.speed_factor, 0.05, 5)
        _check_range(owner, "cost per km", self.cost_per_km, 0, 1e9)
        _check_range(owner, "cost per hour", self.cost_per_hour, 0, 1e9)
        _check_range(owner, "fixed cost", self.fixed_cost, 0, 1e9)
        _check_range(owner, "capacity", self.capacity, 0, LARGEST_LOAD)
        start, end = self.shift_start_seconds, self.shift_end_seconds
        _check_range(owner, "shift's start", start, 0, DAY_SECONDS)
        _check_range(owner, "shift's end", end, 0, DAY_SECONDS)
        _check_range(owner, "shift's length in seconds", self.max_shift_seconds, 1, DAY_SECONDS)
        _check_range(owner, "range in km", self.range_km, 0.001, 100_000)
        _check_range(owner, "number of breaks", len(self.breaks), 0, MOST_BREAKS)
        object.__setattr__(self, "breaks", tuple(self.breaks))
        object.__setattr__(self, "later_shifts", tuple((a, b) for a, b in self.later_shifts))
        object.__setattr__(self, "days", _in_order(owner, "working day", self.days))
        self._check_shifts(owner)
        try:
            VanProfile(self.height_metres, self.width_metres, self.weight_tonnes)
        except InputError as error:
            raise InputError(f"{owner}: {str(error)[0].lower()}{str(error)[1:]}") from None

    def _check_shifts(self, owner: str) -> None:
        start, end = self.shift_start_seconds, self.shift_end_seconds
        if start is not None and start == end:
            raise InputError(f"{owner}: the shift ends when it starts")
        if start is not None and end is not None and 0 < start - end < DAY_SECONDS - LONGEST_NIGHT:
            raise InputError(
                f"{owner}: the shift ends before it starts, or is a night shift of over "
                f"{LONGEST_NIGHT // 3600} hours"
            )
        if not self.later_shifts:
            return
        _check_range(owner, "number of shifts", 1 + len(self.later_shifts), 1, MOST_SHIFTS)
        if start is None or end is None:
            raise InputError(f"{owner}: each part of a split shift needs a start and an end")
        later = [time for shift in self.later_shifts for time in shift]
        for time in later:
            _check_range(owner, "shift's start or end", time, 0, DAY_SECONDS)
        since_start = [(time - start) % DAY_SECONDS for time in (end, *later)]
        if since_start != sorted(since_start) or any(a == b for a, b in self.later_shifts):
            raise InputError(
                f"{owner}: the parts of a split shift must be in order and not overlap"
            )

    def works_on(self, day: str | None) -> bool:
        return day is None or not self.days or day in self.days

    @property
    def last_depot(self) -> Depot:
        return self.end_depot or self.depot

    def cost(self, metres: float, seconds: float) -> float:
        """Of one round."""
        running = self.cost_per_km * metres / 1000 + self.cost_per_hour * seconds / 3600
        return self.fixed_cost + running


class VanError(InputError):
    """A van cannot go out at all. `depot` is given if that is to blame."""

    def __init__(self, message: str, van: Van, depot: Depot | None = None) -> None:
        super().__init__(message)
        self.van, self.depot = van, depot


@dataclass(frozen=True)
class Options:
    """How to plan. `objective` is a key of OBJECTIVES, and `day` one of DAYS.

    Posted times and closed days bind only with a `day`. A box is on time until `lateness_seconds`
    after its posted time. A van with no shift start leaves no sooner than `start_seconds`: by
    default 09:00, or an hour before the first posted time if that is earlier. `time_limit` is the
    search's, in seconds. `bound` spends some of it on how near the best possible the plan is.
    `rules` are the area's, closures included.

    With no `traffic`, the roads are empty. `margin_seconds` are kept in hand at each deadline; by
    default the margin grows with the delay that can have built up by then. `method` is a key of
    METHODS, and says how a fresh plan is made.
    """

    objective: str = "cost"
    time_limit: float = EFFORTS["normal"]
    seed: int = 1
    start_seconds: int | None = None
    day: str | None = None
    lateness_seconds: int = 3600
    bound: bool = True
    rules: AreaRules = field(default_factory=AreaRules)
    traffic: Traffic | None = TYPICAL_TRAFFIC
    margin_seconds: int | None = None
    vans_left_out: tuple[str, ...] = ()
    method: str = "auto"

    def __post_init__(self) -> None:
        _check_choice("The plan", "objective", self.objective, OBJECTIVES)
        _check_choice("The plan", "method", self.method, METHODS)
        if self.day is not None:
            _check_choice("The plan", "day", self.day, DAYS)
        _check_range("The plan", "time limit", self.time_limit, 0, DAY_SECONDS)
        _check_range("The plan", "start time", self.start_seconds, 0, DAY_SECONDS)
        _check_range("The plan", "lateness in seconds", self.lateness_seconds, 0, DAY_SECONDS)
        _check_range("The plan", "margin in seconds", self.margin_seconds, 0, DAY_SECONDS)
        object.__setattr__(self, "vans_left_out", tuple(self.vans_left_out))


def check_together(boxes: Sequence[Box], vans: Sequence[Van]) -> None:
    """What no box or van can check of itself."""
    if not vans:
        raise InputError("A plan needs at least one van")
    _check_distinct("Two boxes have the id", (box.id for box in boxes))
    _check_distinct("Two vans have the name", (van.name for van in vans))


def _check_distinct(complaint: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{complaint} '{name}'")


def _in_order(owner: str, what: str, days: Collection[str]) -> tuple[str, ...]:
    for day in days:
        _check_choice(owner, what, day, DAYS)
    return tuple(day for day in DAYS if day in days)


def _check_position(owner: str, lat: float, lon: float) -> None:
    _check_range(owner, "latitude", lat, -90, 90)
    _check_range(owner, "longitude", lon, -180, 180)


def _check_range(owner: str, what: str, value: float | None, low: float, high: float) -> None:
    if value is not None and not (math.isfinite(value) and low <= value <= high):
        limits = f"from {low:.12g} to {high:.12g}"
        raise InputError(f"{owner}: the {what} must be {limits}, not {value:.12g}")


def _check_choice(owner: str, what: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        raise InputError(f"{owner}: the {what} must be one of {', '.join(choices)}, not {value!r}")
