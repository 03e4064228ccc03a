"""The arrays that the kernels work on.

A route is a linked list of stops. Stops 0 to n - 1 are the clusters; after them each vehicle has a
start stop and an end stop. Indexes are unsigned, which spares a test for negative ones.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from gtsp_core.kernels.chance import uniform
from gtsp_core.kernels.compiling import inlined

Record: TypeAlias = Any  # One row of an array of records. Writing to it writes to the array.
Index: TypeAlias = Any
as_index = np.uint32

NOBODY = as_index(2**32 - 1)
UNLIMITED = 2**55


def _record(indexes: str = "", integers: str = "", reals: str = "", flags: str = "") -> np.dtype:
    groups = {"u4": indexes, "i8": integers, "f8": reals, "?": flags}
    fields = [(name, kind) for kind, names in groups.items() for name in names.split()]
    return np.dtype(fields, align=True)


ARC = np.dtype([("cost", "i4"), ("time", "i4")], align=True)
# What a stop asks for. Its nodes are first_node to end_node - 1.
REQUEST = _record("first_node end_node", "service load earliest latest")
VEHICLE = _record(
    "profile start end", "capacity max_duration fixed_cost time_cost", flags="required"
)
# `cost`, `time` and `missing` belong to the arc that leaves the stop.
STOP = _record(
    "previous next node vehicle", "cost time missing", flags="changed listed nodes_chosen"
)
# `timed` says that the route's prefixes are up to date.
# `busy` is driving and service; `duration` adds waiting; `price` is the cost with all penalties.
ROUTE = _record(
    "", "count cost busy load missing duration lateness", "price", "changed ruined timed broken"
)
SPAN = _record("", "duration lateness earliest latest")
# A route up to and including a stop: how many stops, and their totals.
PREFIX = _record("", "count cost busy load missing")
CHOICE = _record("previous_node", reals="price")
PLACEMENT = _record("vehicle cluster node")
TALLY = _record(
    integers="changed_stops changed_routes pooled unserved kept_unserved idle kept_idle broken "
    "focused best_size best_idle best_objective",
    reals="best_cost change allowance",
)
# The settings that steer annealing. `per_...` are penalties.
DIALS = _record(
    integers="duration_cap",
    reals="temperature per_load per_second per_missing_arc per_second_over_cap per_vehicle "
    "per_idle per_unserved load_steepness time_steepness cap_depth leeway",
    flags="strict cap_at_best",
)


class Model(NamedTuple):
    """The problem, renumbered. All threads share it."""

    arcs: np.ndarray  # By profile, tail and head.
    requests: np.ndarray
    vehicles: np.ndarray
    neighbours: np.ndarray  # For each cluster: itself, then the nearest others.
    allowed: np.ndarray  # By cluster and vehicle.
    has_windows: bool
    wants_fewest: bool
    wants_even: bool


class State(NamedTuple):
    """One thread's search. A trial edits `stops` and `routes`; `kept_...` are how they were."""

    stops: np.ndarray
    routes: np.ndarray
    kept_stops: np.ndarray
    kept_routes: np.ndarray
    changed_stops: np.ndarray
    changed_routes: np.ndarray
    prefixes: np.ndarray
    spans: np.ndarray  # For each stop: from the route's start to it, and from it to the end.
    pool: np.ndarray  # The clusters that wait to be inserted.
    pool_keys: np.ndarray
    focus: np.ndarray  # The clusters around which trials are made.
    gaps: np.ndarray  # The stops after which an insertion is tried.
    choices: np.ndarray
    best: np.ndarray
    tally: Record
    dials: Record
    random: np.ndarray


def new_state(model: Model, seed: np.random.SeedSequence) -> State:
    stops, vehicles, clusters = len(model.requests), len(model.vehicles), len(model.neighbours)
    tally = np.zeros(1, TALLY)[0]
    tally["best_size"] = -1
    return State(
        stops=np.zeros(stops, STOP),
        routes=np.zeros(vehicles, ROUTE),
        kept_stops=np.zeros(stops, STOP),
        kept_routes=np.zeros(vehicles, ROUTE),
        changed_stops=np.zeros(stops, as_index),
        changed_routes=np.zeros(vehicles, as_index),
        prefixes=np.zeros(stops, PREFIX),
        spans=np.zeros((stops, 2), SPAN),
        pool=np.zeros(clusters, as_index),
        focus=np.zeros(clusters, as_index),
        pool_keys=np.zeros(clusters),
        gaps=np.zeros(stops, as_index),
        choices=np.zeros(model.arcs.shape[1], CHOICE),
        best=np.zeros(clusters, PLACEMENT),
        tally=tally,
        dials=np.zeros(1, DIALS)[0],
        random=seed.generate_state(16, np.uint64),  # Only the first is used: it owns a cache line.
    )


@inlined
def random_index(random: np.ndarray, count: int) -> Index:
    return as_index(uniform(random) * count)
