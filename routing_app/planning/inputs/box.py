"""A post box, and when it is emptied."""

from dataclasses import dataclass, field

from routing_app.planning.inputs.checks import (
    DAYS,
    LARGEST_LOAD,
    check_position,
    check_range,
    in_order,
)
from routing_app.planning.inputs.van import Van
from routing_app.roads import BoxRules, InputError
from routing_app.roads.choices import DAY_SECONDS

MOST_SITES = 20  # For one box. Each adds its pickups to the table, and is appraised at every move.
HIGHEST_PRIORITY = 9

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
        check_position(owner, self.lat, self.lon)
        check_range(owner, "service time", self.service_seconds, 0, DAY_SECONDS)
        check_range(owner, "load", self.load, 0, LARGEST_LOAD)
        check_range(owner, "priority", self.priority, -HIGHEST_PRIORITY, HIGHEST_PRIORITY)
        check_range(owner, "dispatch time", self.dispatch_seconds, 0, DAY_SECONDS)
        object.__setattr__(self, "extra", tuple((heading, text) for heading, text in self.extra))
        check_range(owner, "number of candidate sites", len(self.sites), 0, MOST_SITES)
        object.__setattr__(self, "sites", tuple((lat, lon) for lat, lon in self.sites))
        for site in self.sites:
            check_position(f"{owner}, a candidate site", *site)
        object.__setattr__(self, "closed_days", in_order(owner, "closed day", self.closed_days))
        if self.posted_times is not None:
            week = tuple(tuple(sorted(set(times))) for times in self.posted_times)
            if len(week) != len(DAYS):
                raise InputError(f"{owner}: the posted times must cover 7 days, not {len(week)}")
            for time in (time for times in week for time in times):
                check_range(owner, "posted time", time, 0, DAY_SECONDS)
            object.__setattr__(self, "posted_times", week)

    @property
    def positions(self) -> tuple[Position, ...]:
        """Its own position, then its candidate sites, each once."""
        return tuple(dict.fromkeys(((self.lat, self.lon), *self.sites)))

    def allows(self, van: Van) -> bool:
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
