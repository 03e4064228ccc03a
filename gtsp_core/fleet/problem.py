"""The fleet form of the generalized TSP. All figures are whole numbers."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from gtsp_core.fleet.checks import (
    LARGEST,
    check_below,
    check_figures,
    check_type,
    checked_figure,
    checked_indexes,
    checked_matrix,
)
from gtsp_core.fleet.hours import Break, Shift, checked_shifts, sorted_breaks

NEXT_SHIFT = -1  # In a route: the vehicle goes to its end node, and on in its next shift.
MOST_UNLOAD_NODES = 255  # Of one vehicle. The search holds the choice in a byte.

Objective = Literal["cost", "vehicles", "even"]


@dataclass(frozen=True, eq=False, init=False)
class Profile:
    """What each arc costs one type of vehicle, and how long it takes (default: its cost).

    `NO_ARC` or `inf` in either matrix marks a missing arc. A contiguous int32 array is not copied.
    `distances` are needed only by a vehicle with a `max_distance`.
    """

    costs: np.ndarray
    durations: np.ndarray
    distances: np.ndarray | None

    def __init__(
        self,
        costs: ArrayLike,
        durations: ArrayLike | None = None,
        distances: ArrayLike | None = None,
    ) -> None:
        object.__setattr__(self, "costs", checked_matrix("costs", costs))
        for name, given, default in (
            ("durations", durations, self.costs),
            ("distances", distances, None),
        ):
            matrix = default if given is None else checked_matrix(name, given)
            if matrix is not None and matrix.shape != self.costs.shape:
                raise ValueError(f"costs has {len(self.costs)} rows, but {name} has {len(matrix)}")
            object.__setattr__(self, name, matrix)


@dataclass(frozen=True)
class Cluster:
    """One visit, at any one of `nodes`.

    `earliest` and `latest` bound the start of service. `vehicles` holds the indexes of those that
    may serve it; None means all. Its load must reach a depot by `due`. Serving it by a vehicle
    other than `usual_vehicle` costs `change_cost`. It is served before any number of clusters of a
    lower `priority`.
    """

    nodes: Sequence[int]
    service: int = 0
    load: int = 0
    earliest: int = 0
    latest: int | None = None
    vehicles: Sequence[int] | None = None
    priority: int = 0
    due: int | None = None
    usual_vehicle: int | None = None
    change_cost: int = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "nodes", checked_indexes("nodes", self.nodes))
        if not self.nodes:
            raise ValueError("nodes must not be empty")
        if self.vehicles is not None:
            object.__setattr__(self, "vehicles", checked_indexes("vehicles", self.vehicles))
        object.__setattr__(self, "priority", checked_figure("priority", self.priority, -LARGEST))
        check_figures(
            self,
            ("service", "load", "earliest", "change_cost"),
            optional=("latest", "due", "usual_vehicle"),
        )

    def allows(self, vehicle: int) -> bool:
        return self.vehicles is None or vehicle in self.vehicles

    def surcharge(self, vehicle: int) -> int:
        return 0 if self.usual_vehicle in (None, vehicle) else self.change_cost


@dataclass(frozen=True)
class Vehicle:
    """It leaves node `start` no sooner than `earliest` and is at node `end` by `latest`.

    If used, it costs `fixed_cost` + its arcs' costs + its pay. If unused, it stays put and costs
    nothing. A `required` vehicle gets at least one cluster where possible. It pays `cost_share` of
    each arc's cost, rounded, so that vehicles of different rates can share a profile.

    It is paid for its duration plus `sign_on_time`, or for `min_paid_time` if that is more. Each
    paid second costs `time_cost`, but those beyond `overtime_after` cost `overtime_cost` instead.

    It may call at any of `unload_nodes`, for `unload_time`, and go on empty. `later_shifts` are
    (earliest, latest) pairs; it drives those from `end` to `end`, and rests there unpaid between
    them. With an `open_end`, its last shift ends at its last stop. `breaks` are kept sorted, those
    with `after` first, and two between the same stops are taken in that order. What is on board as
    it leaves is `start_load`, and if it is used, that must reach a depot by `start_due`.

    One that `ends_with_call` cannot unload at `end`. Each shift that it drives ends with a call,
    which is at the first of its `unload_nodes` unless the route ends with another.
    """

    profile: str | int
    start: int
    end: int
    capacity: int | None = None
    earliest: int = 0
    latest: int | None = None
    max_duration: int | None = None
    fixed_cost: int = 0
    time_cost: int = 0
    required: bool = False
    breaks: Sequence[Break] = ()
    unload_nodes: Sequence[int] = ()
    unload_time: int = 0
    later_shifts: Sequence[tuple[int, int]] = ()
    open_end: bool = False
    max_distance: int | None = None
    start_load: int = 0
    min_paid_time: int = 0
    sign_on_time: int = 0
    overtime_after: int | None = None
    overtime_cost: int | None = None
    start_due: int | None = None
    ends_with_call: bool = False
    cost_share: float = 1.0

    def __post_init__(self) -> None:
        if not isinstance(self.profile, str | int | np.integer):
            raise ValueError(f"profile must be a profile's name, not {self.profile!r:.40}")
        for name in ("required", "open_end", "ends_with_call"):
            if not isinstance(flag := getattr(self, name), bool | np.bool_):
                raise ValueError(f"{name} must be true or false, not {flag!r:.40}")
        check_figures(
            self,
            ("start", "end", "earliest", "fixed_cost", "time_cost", "unload_time", "start_load"),
            optional=("capacity", "latest", "max_duration", "max_distance", "start_due"),
        )
        self._check_pay()
        if not isinstance(share := self.cost_share, int | float) or not 0 < share <= 1:
            raise ValueError(f"cost_share must be above 0 and at most 1, not {share!r:.40}")
        if self.capacity is not None and self.start_load > self.capacity:
            raise ValueError(f"start_load ({self.start_load}) is over capacity ({self.capacity})")
        object.__setattr__(self, "unload_nodes", checked_indexes("unload_nodes", self.unload_nodes))
        if len(self.unload_nodes) > MOST_UNLOAD_NODES:
            raise ValueError(f"there may be at most {MOST_UNLOAD_NODES} unload_nodes")
        if self.ends_with_call and not self.unload_nodes:
            raise ValueError("ends_with_call needs unload_nodes")
        object.__setattr__(self, "breaks", sorted_breaks(self.breaks))
        object.__setattr__(self, "later_shifts", checked_shifts(self.later_shifts, self.latest))

    def arc_cost(self, cost: Any) -> Any:
        """What it pays for an arc of this cost in its profile, or for each of an array of them."""
        paid = cost * self.cost_share + 0.5
        return paid.astype(np.int64) if isinstance(paid, np.ndarray) else int(paid)

    @property
    def shifts(self) -> list[Shift]:
        hours = [(self.earliest, self.latest), *self.later_shifts]
        return [
            Shift(
                self.end if number else self.start,
                None if self.open_end and number == len(self.later_shifts) else self.end,
                earliest,
                latest,
                0 if number else self.start_load,
                None if number else self.start_due,
            )
            for number, (earliest, latest) in enumerate(hours)
        ]

    @property
    def makes_one_closed_trip(self) -> bool:
        return not (self.unload_nodes or self.later_shifts or self.open_end)

    @property
    def has_pay_rules(self) -> bool:
        return bool(self.min_paid_time or self.sign_on_time) or self.overtime_after is not None

    def pay(self, duration: int) -> int:
        """What a day of that duration costs in time."""
        paid = max(duration + self.sign_on_time, self.min_paid_time)
        if self.overtime_after is None or self.overtime_cost is None or paid <= self.overtime_after:
            return self.time_cost * paid
        overtime = paid - self.overtime_after
        return self.time_cost * self.overtime_after + self.overtime_cost * overtime

    def _check_pay(self) -> None:
        check_figures(self, ("min_paid_time", "sign_on_time"), ("overtime_after", "overtime_cost"))
        if (self.overtime_after is None) != (self.overtime_cost is None):
            raise ValueError("overtime needs both overtime_after and overtime_cost")
        if self.overtime_cost is not None and self.overtime_cost < self.time_cost:
            raise ValueError(
                f"overtime_cost ({self.overtime_cost}) is under time_cost ({self.time_cost})"
            )


@dataclass(frozen=True, eq=False, init=False, repr=False)
class FleetProblem:
    """Serve as many clusters as possible, then use the required vehicles, then meet `objective`.

    "cost" is the least total cost, and "vehicles" the fewest vehicles. "even" is the shortest
    longest duration, then the shortest second longest, and so on to the last but one. Both break
    ties by cost. `profiles` maps names to profiles; in a list, a profile's name is its index.
    """

    profiles: Mapping[str | int, Profile]
    clusters: tuple[Cluster, ...]
    vehicles: tuple[Vehicle, ...]
    objective: Objective

    def __init__(
        self,
        profiles: Mapping[Any, Profile] | Sequence[Profile],
        clusters: Iterable[Cluster],
        vehicles: Iterable[Vehicle],
        objective: str = "cost",
    ) -> None:
        named = dict(profiles) if isinstance(profiles, Mapping) else dict(enumerate(profiles))
        object.__setattr__(self, "profiles", MappingProxyType(named))
        object.__setattr__(self, "clusters", tuple(clusters))
        object.__setattr__(self, "vehicles", tuple(vehicles))
        object.__setattr__(self, "objective", objective)
        if objective not in get_args(Objective):
            choices = ", ".join(get_args(Objective))
            raise ValueError(f"The objective must be one of {choices}, not {objective!r:.40}")
        self._check_profiles()
        self._check_vehicles()
        self._check_clusters()

    @property
    def node_count(self) -> int:
        return len(next(iter(self.profiles.values())).costs)

    @cached_property
    def cluster_of(self) -> Mapping[int, int]:
        """The index of each node's cluster."""
        return {node: index for index, each in enumerate(self.clusters) for node in each.nodes}

    @cached_property
    def worths(self) -> list[int]:
        """For each cluster, one more than those of all lower priorities are worth together."""
        counts = Counter(cluster.priority for cluster in self.clusters)
        by_priority, worth = {}, 1
        for priority in sorted(counts):
            by_priority[priority] = worth
            worth *= counts[priority] + 1
        return [by_priority[cluster.priority] for cluster in self.clusters]

    @cached_property
    def has_day_rules(self) -> bool:
        """Whether any route is more than one closed trip under windows and a capacity."""
        return any(cluster.due is not None for cluster in self.clusters) or any(
            not vehicle.makes_one_closed_trip
            or vehicle.breaks
            or vehicle.start_load
            or vehicle.start_due is not None
            or vehicle.max_distance is not None
            for vehicle in self.vehicles
        )

    def __repr__(self) -> str:
        return f"<FleetProblem of {len(self.clusters)} clusters and {len(self.vehicles)} vehicles>"

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return type(self), (dict(self.profiles), self.clusters, self.vehicles, self.objective)

    def _check_profiles(self) -> None:
        if not self.profiles:
            raise ValueError("There must be at least one profile")
        for name, profile in self.profiles.items():
            check_type(f"Profile {name!r}", profile, Profile)
            if len(profile.costs) != self.node_count:
                raise ValueError(
                    f"Profile {name!r} has {len(profile.costs)} nodes, "
                    f"but the first has {self.node_count}"
                )

    def _check_vehicles(self) -> None:
        if not self.vehicles:
            raise ValueError("There must be at least one vehicle")
        for index, vehicle in enumerate(self.vehicles):
            owner = f"Vehicle {index}"
            check_type(owner, vehicle, Vehicle)
            if vehicle.profile not in self.profiles:
                raise ValueError(f"{owner} has profile {vehicle.profile!r}, which is not defined")
            nodes = vehicle.start, vehicle.end, *vehicle.unload_nodes
            check_below(owner, "node", nodes, self.node_count)
            has_distances = self.profiles[vehicle.profile].distances is not None
            if vehicle.max_distance is not None and not has_distances:
                raise ValueError(f"{owner} has a max_distance, but its profile has no distances")

    def _check_clusters(self) -> None:
        cluster_of: dict[int, int] = {}
        unload_nodes = {node for vehicle in self.vehicles for node in vehicle.unload_nodes}
        for index, cluster in enumerate(self.clusters):
            owner = f"Cluster {index}"
            check_type(owner, cluster, Cluster)
            check_below(owner, "node", cluster.nodes, self.node_count)
            vehicles = *(cluster.vehicles or ()), cluster.usual_vehicle or 0
            check_below(owner, "vehicle", vehicles, len(self.vehicles))
            for node in cluster.nodes:
                if node in unload_nodes:
                    raise ValueError(f"Node {node} is in cluster {index}, and is an unload node")
                if node in cluster_of:
                    raise ValueError(f"Node {node} is in cluster {cluster_of[node]} and in {index}")
                cluster_of[node] = index
