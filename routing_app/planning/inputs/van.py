"""A van, with its depots and its driver's breaks."""

from dataclasses import dataclass

from routing_app.planning.inputs.checks import LARGEST_LOAD, check_position, check_range, in_order
from routing_app.roads import InputError, VanProfile
from routing_app.roads.choices import DAY_SECONDS

# A limit before a van's start is on the next day, unless that makes so long a shift that it is
# likelier a mistake.
LONGEST_NIGHT = 16 * 3600
MOST_BREAKS = MOST_SHIFTS = 4  # For one van. The ways to place them multiply.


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
        check_position(owner, self.lat, self.lon)
        check_range(owner, "cut-off", self.cutoff_seconds, 0, DAY_SECONDS)
        check_range(owner, "time to unload", self.unload_seconds, 0, DAY_SECONDS)
        object.__setattr__(self, "dispatch_seconds", tuple(sorted(set(self.dispatch_seconds))))
        for time in self.dispatch_seconds:
            check_range(owner, "dispatch time", time, 0, DAY_SECONDS)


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
        check_range("A break", "length in seconds", self.seconds, 1, DAY_SECONDS)
        check_range("A break", "earliest start", self.earliest_seconds, 0, DAY_SECONDS)
        check_range("A break", "latest start", self.latest_seconds, 0, DAY_SECONDS)
        check_range("A break", "time before it in seconds", self.after_seconds, 1, DAY_SECONDS)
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
        check_range(owner, "speed factor", self.speed_factor, 0.05, 5)
        check_range(owner, "cost per km", self.cost_per_km, 0, 1e9)
        check_range(owner, "cost per hour", self.cost_per_hour, 0, 1e9)
        check_range(owner, "fixed cost", self.fixed_cost, 0, 1e9)
        check_range(owner, "capacity", self.capacity, 0, LARGEST_LOAD)
        start, end = self.shift_start_seconds, self.shift_end_seconds
        check_range(owner, "shift's start", start, 0, DAY_SECONDS)
        check_range(owner, "shift's end", end, 0, DAY_SECONDS)
        check_range(owner, "shift's length in seconds", self.max_shift_seconds, 1, DAY_SECONDS)
        check_range(owner, "range in km", self.range_km, 0.001, 100_000)
        check_range(owner, "number of breaks", len(self.breaks), 0, MOST_BREAKS)
        object.__setattr__(self, "breaks", tuple(self.breaks))
        object.__setattr__(self, "later_shifts", tuple((a, b) for a, b in self.later_shifts))
        object.__setattr__(self, "days", in_order(owner, "working day", self.days))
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
        check_range(owner, "number of shifts", 1 + len(self.later_shifts), 1, MOST_SHIFTS)
        if start is None or end is None:
            raise InputError(f"{owner}: each part of a split shift needs a start and an end")
        later = [time for shift in self.later_shifts for time in shift]
        for time in later:
            check_range(owner, "shift's start or end", time, 0, DAY_SECONDS)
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
