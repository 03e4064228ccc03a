"""The fleet form of the generalized TSP, and its result. All figures are whole numbers."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

NO_ARC = 2**31 - 1
LARGEST = NO_ARC - 1

Objective = Literal["cost", "vehicles", "even"]
ReasonKind = Literal[
    "no_vehicle", "no_arc", "load", "window", "other_windows", "return", "duration", "stopped"
]


@dataclass(frozen=True, eq=False, init=False)
class Profile:
    """What each arc costs one type of vehicle, and how long it takes (default: its cost).

    `NO_ARC` or `inf` in either matrix marks a missing arc. A contiguous int32 array is not copied.
    """

    costs: np.ndarray
    durations: np.ndarray

    def __init__(self, costs: ArrayLike, durations: ArrayLike | None = None) -> None:
        cost_matrix = _checked_matrix("costs", costs)
        time_matrix = cost_matrix if durations is None else _checked_matrix("durations", durations)
        if time_matrix.shape != cost_matrix.shape:
            raise ValueError(
                f"costs has {len(cost_matrix)} rows, but durations has {len(time_matrix)}"
            )
        object.__setattr__(self, "costs", cost_matrix)
        object.__setattr__(self, "durations", time_matrix)


@dataclass(frozen=True)
class Cluster:
    """One visit, at any one of `nodes`.

    `earliest` and `latest` bound the start of service. `vehicles` holds the indexes of those that
    may serve it; None means all.
    """

    nodes: Sequence[int]
    service: int = 0
    load: int = 0
    earliest: int = 0
    latest: int | None = None
    vehicles: Sequence[int] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "nodes", _checked_indexes("nodes", self.nodes))
        if not self.nodes:
            raise ValueError("nodes must not be empty")
        if self.vehicles is not None:
            object.__setattr__(self, "vehicles", _checked_indexes("vehicles", self.vehicles))
        _check_figures(self, ("service", "load", "earliest"), optional=("latest",))

    def allows(self, vehicle: int) -> bool:
        return self.vehicles is None or vehicle in self.vehicles


@dataclass(frozen=True)
class Vehicle:
    """It leaves node `start` no sooner than `earliest` and is at node `end` by `latest`.

    If used, it costs `fixed_cost` + its arcs' costs + `time_cost` x its duration. If unused, it
    stays put and costs nothing. A `required` vehicle gets at least one cluster where possible.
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

    def __post_init__(self) -> None:
        if not isinstance(self.profile, str | int | np.integer):
            raise ValueError(f"profile must be a profile's name, not {self.profile!r:.40}")
        if not isinstance(self.required, bool | np.bool_):
            raise ValueError(f"required must be true or false, not {self.required!r:.40}")
        _check_figures(
            self,
            ("start", "end", "earliest", "fixed_cost", "time_cost"),
            optional=("capacity", "latest", "max_duration"),
        )


@dataclass(frozen=True, eq=False, init=False, repr=False)
class FleetProblem:
    """Serve as many clusters as possible, then use the required vehicles, then meet `objective`.

    "cost" is the least total cost, "vehicles" the fewest vehicles and "even" the shortest longest
    duration; both break ties by cost. `profiles` maps names to profiles; in a list, a profile's
    name is its index.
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

    def __repr__(self) -> str:
        return f"<FleetProblem of {len(self.clusters)} clusters and {len(self.vehicles)} vehicles>"

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return type(self), (dict(self.profiles), self.clusters, self.vehicles, self.objective)

    def _check_profiles(self) -> None:
        if not self.profiles:
            raise ValueError("There must be at least one profile")
        for name, profile in self.profiles.items():
            _check_type(f"Profile {name!r}", profile, Profile)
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
            _check_type(owner, vehicle, Vehicle)
            if vehicle.profile not in self.profiles:
                raise ValueError(f"{owner} has profile {vehicle.profile!r}, which is not defined")
            _check_below(owner, "node", (vehicle.start, vehicle.end), self.node_count)

    def _check_clusters(self) -> None:
        cluster_of: dict[int, int] = {}
        for index, cluster in enumerate(self.clusters):
            owner = f"Cluster {index}"
            _check_type(owner, cluster, Cluster)
            _check_below(owner, "node", cluster.nodes, self.node_count)
            _check_below(owner, "vehicle", cluster.vehicles or (), len(self.vehicles))
            for node in cluster.nodes:
                if node in cluster_of:
                    raise ValueError(f"Node {node} is in cluster {cluster_of[node]} and in {index}")
                cluster_of[node] = index


@dataclass(frozen=True)
class Visit:
    """One stop. Service begins at `start`; `load` is what is on board after it."""

    cluster: int
    node: int
    arrival: int
    wait: int
    start: int
    load: int


@dataclass(frozen=True)
class Schedule:
    """One vehicle's day. It departs at the earliest time that makes the duration shortest."""

    departure: int
    visits: tuple[Visit, ...]
    end: int
    cost: int

    @property
    def duration(self) -> int:
        return self.end - self.departure


@dataclass(frozen=True)
class Reason:
    """Why a cluster is unserved: `vehicle` comes closest, but would need more than its limit.

    If `alone`, that is so even with nothing else to do, and another such vehicle would not help.
    Otherwise the vehicles that could serve it are too busy.

    | kind          | needed                         | limit                        |
    | no_vehicle    | (no vehicle is allowed)        |                              |
    | no_arc        | (no way there or back)         |                              |
    | load          | the route's load               | the capacity                 |
    | window        | the earliest arrival           | the cluster's `latest`       |
    | other_windows | the arrival at the next stop   | the latest that keeps them   |
    | return        | the earliest return            | the vehicle's `latest`       |
    | duration      | the route's duration           | the vehicle's `max_duration` |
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

    A route lists nodes, without its depots; `unserved` lists cluster indexes. `optimal` says that
    no plan ranks better, on any goal of the problem. `lower_bound` is a cost: no plan that matches
    this one on the goals before cost is cheaper. `gap` is the most by which the plan can exceed the
    best, as a share of the best: of the longest duration under "even", and otherwise of the cost.
    Both are None where no useful bound is known.
    """

    routes: list[list[int]]
    unserved: list[int]
    cost: int
    lower_bound: float | None
    optimal: bool
    seconds: float
    schedules: tuple[Schedule, ...] = ()
    reasons: tuple[Reason, ...] = ()
    gap: float | None = None


def _checked_matrix(name: str, values: ArrayLike) -> np.ndarray:
    try:
        matrix = np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} must be a square matrix, but its rows differ") from None
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.size:
        raise ValueError(f"{name} must be a square matrix, not of shape {matrix.shape}")
    if matrix.dtype.kind not in "iuf":
        raise ValueError(f"{name} must hold only whole numbers from 0 to {NO_ARC}")
    if matrix.dtype.kind == "f":
        matrix = np.where(matrix == np.inf, np.float64(NO_ARC), matrix)
        _refuse_cells(name, matrix, matrix != np.rint(matrix))
    if matrix.min() < 0 or int(matrix.max()) > NO_ARC:
        _refuse_cells(name, matrix, (matrix < 0) | (matrix > NO_ARC))
    matrix = np.ascontiguousarray(matrix, np.int32).view()
    matrix.flags.writeable = False
    return matrix


def _refuse_cells(name: str, matrix: np.ndarray, wrong: np.ndarray) -> None:
    if wrong.any():
        row, column = np.unravel_index(wrong.argmax(), wrong.shape)
        raise ValueError(
            f"{name}[{row}][{column}] must be a whole number from 0 to {NO_ARC}, "
            f"not {matrix[row, column]}"
        )


def _checked_figure(name: str, value: Any) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    is_whole = isinstance(value, int | np.integer) and not isinstance(value, bool)
    if is_whole and 0 <= value <= LARGEST:
        return int(value)
    raise ValueError(f"{name} must be a whole number from 0 to {LARGEST}, not {value!r:.40}")


def _checked_indexes(name: str, values: Any) -> tuple[int, ...]:
    if not isinstance(values, Iterable) or isinstance(values, str | Mapping):
        raise ValueError(f"{name} must be a list of whole numbers, not {values!r:.40}")
    return tuple(_checked_figure(f"each of {name}", value) for value in values)


def _check_figures(
    owner: Cluster | Vehicle, names: tuple[str, ...], optional: tuple[str, ...]
) -> None:
    for name in names + optional:
        value = getattr(owner, name)
        if value is not None or name not in optional:
            object.__setattr__(owner, name, _checked_figure(name, value))
    if owner.latest is not None and owner.latest < owner.earliest:
        raise ValueError(f"latest ({owner.latest}) is before earliest ({owner.earliest})")


def _check_type(owner: str, value: object, kind: type) -> None:
    if not isinstance(value, kind):
        raise ValueError(f"{owner} must be a {kind.__name__}, not a {type(value).__name__}")


def _check_below(owner: str, what: str, indexes: Iterable[int], count: int) -> None:
    for index in indexes:
        if index >= count:
            raise ValueError(f"{owner} has {what} {index}; {what}s are 0 to {count - 1}")
