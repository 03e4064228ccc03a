"""What solving a fleet gives: routes, their schedules, and reasons for what is left out."""

from dataclasses import dataclass
from typing import Literal

ReasonKind = Literal[
    "no_vehicle",
    "no_arc",
    "load",
    "window",
    "other_windows",
    "due",
    "break",
    "return",
    "duration",
    "distance",
    "stopped",
]


@dataclass(frozen=True)
class Visit:
    """One stop. Service begins at `start`; `load` is what is on board after it.

    `arrival` is after any break that is taken on the way there, or on getting there.
    """

    cluster: int
    node: int
    arrival: int
    wait: int
    start: int
    load: int


@dataclass(frozen=True)
class Call:
    """A call at a depot, after `position` visits, to unload `load`."""

    position: int
    node: int
    arrival: int
    end: int
    load: int


@dataclass(frozen=True)
class Pause:
    """The vehicle's break `index`, taken after `position` visits, at `node` or else on the road."""

    position: int
    index: int
    start: int
    end: int
    node: int | None


@dataclass(frozen=True)
class Rest:
    """The unpaid time at the depot between two shifts, after `position` visits."""

    position: int
    start: int
    end: int


@dataclass(frozen=True)
class Breach:
    """A rule that a route breaks. The kinds and figures are those of `Reason`."""

    kind: ReasonKind
    needed: int
    limit: int
    cluster: int | None = None


@dataclass(frozen=True)
class Schedule:
    """One vehicle's day. In each shift it departs at the earliest time that makes that shortest.

    `distance` is None if its profile has no distances. A result's schedules have no `breaches`.
    """

    departure: int
    visits: tuple[Visit, ...]
    end: int
    cost: int
    calls: tuple[Call, ...] = ()
    breaks: tuple[Pause, ...] = ()
    rests: tuple[Rest, ...] = ()
    distance: int | None = None
    breaches: tuple[Breach, ...] = ()

    @property
    def duration(self) -> int:
        return self.end - self.departure - sum(rest.end - rest.start for rest in self.rests)


@dataclass(frozen=True)
class Reason:
    """Why a cluster is unserved: `vehicle` comes closest, but would need more than its limit.

    If `alone`, that is so even with nothing else to do, and another such vehicle would not help.
    Otherwise the vehicles that could serve it are too busy.

    | kind          | needed                         | limit                        |
    | no_vehicle    | (no vehicle is allowed)        |                              |
    | no_arc        | (no way there or back)         |                              |
    | load          | the trip's load                | the capacity                 |
    | window        | the earliest arrival           | the cluster's `latest`       |
    | other_windows | the arrival at the next stop   | the latest that keeps them   |
    | due           | a load's arrival at a depot    | its cluster's `due`          |
    | break         | the time without the break     | its `latest`, or its `after` |
    | return        | the earliest return            | the vehicle's `latest`       |
    | duration      | the route's duration           | the vehicle's `max_duration` |
    | distance      | the route's distance           | the vehicle's `max_distance` |
    | stopped       | (it fits: the search was cut)  |                              |
    """

    cluster: int
    kind: ReasonKind
    alone: bool
    vehicle: int | None = None
    needed: int | None = None
    limit: int | None = None


@dataclass(frozen=True)
class FleetResult:
    """`routes` and `schedules` have an entry per vehicle, `reasons` one per unserved cluster.

    A route lists nodes, without its start and end. A node at which the vehicle may unload is a
    call, and `NEXT_SHIFT` ends a shift. `unserved` lists cluster indexes. `optimal` says that
    no plan ranks better, on any goal of the problem. `lower_bound` is a cost: no plan that matches
    this one on the goals before cost is cheaper. `gap` is the most by which the plan can exceed the
    best, as a share of the best: of the longest duration under "even", and otherwise of the cost.
    Both are None where no useful bound is known.
    """

    routes: list[list[int]]
    unserved: list[int]
    cost: int
    lower_bound: float | None = None
    optimal: bool = False
    seconds: float = 0.0
    schedules: tuple[Schedule, ...] = ()
    reasons: tuple[Reason, ...] = ()
    gap: float | None = None
