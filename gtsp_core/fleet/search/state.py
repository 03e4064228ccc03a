"""The arrays that the kernels work on.

A route is a linked list of stops. Stops 0 to n - 1 are the clusters; after them each vehicle has a
start stop and an end stop. Each shift of a split day is a vehicle of its own here, with the same
`owner`. Indexes are unsigned, which spares a test for negative ones.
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


def limit(value: int | None) -> int:
    return UNLIMITED if value is None else value


def _record(
    indexes: str = "",
    integers: str = "",
    reals: str = "",
    flags: str = "",
    small: str = "",
    short: str = "",
) -> np.dtype:
    groups = {"u4": indexes, "i8": integers, "f8": reals, "i4": short, "?": flags, "u1": small}
    fields = [(name, kind) for kind, names in groups.items() for name in names.split()]
    return np.dtype(fields, align=True)


ARC = np.dtype([("cost", "i4"), ("time", "i4")], align=True)
# What a stop asks for. Its nodes are first_node to end_node - 1. `level` ranks its priority from 0.
# `count` is how many clusters it stands for, which is more than one where twins are merged.
REQUEST = _record(
    "first_node end_node usual level", "service load earliest latest change_cost worth count"
)
# `most_load` is over all trips. `grace` is how far it may go over the cap on durations for free.
# `fixed_cost` includes the pay for going out at all, which covers a duration of `prepaid`. Each
# second after that costs `time_cost`, and after `overtime_from` the `premium` too. Each one that
# is left unused earns the `rebate`, which guides the search and is no part of the cost.
# A duration beyond `longest` is an overrun, where risk is priced.
VEHICLE = _record(
    "profile start end owner",
    "capacity most_load max_duration fixed_cost time_cost prepaid overtime_from premium rebate "
    "grace longest",
    "cost_share",
    flags="required",
)
# `cost`, `time` and `missing` belong to the direct arc that leaves the stop. `call` is the unload
# node, counted from 1, by way of which the vehicle goes instead. In the flat table of arcs, `row`
# begins those from the stop, and `column` those to the next one. A detour saves at most `relief`,
# as the table has it: a vehicle pays only its `cost_share` of that.
# `seen` is the number of the last scan that priced the gap after it.
STOP = _record(
    "previous next node vehicle",
    "row column relief seen",
    short="cost time missing",
    flags="changed nodes_chosen",
    small="call",
)
# `timed` says that the route's prefixes are up to date, and `refuses` that the cluster in hand
# has proved not to fit.
# `busy` is driving and service; `duration` adds waiting; `price` is the cost with all penalties.
# `risk` is the expected cost of lateness, which is no part of that.
ROUTE = _record(
    integers="count cost busy load missing duration lateness",
    reals="price risk",
    flags="changed ruined timed broken refuses",
)
SPAN = _record("", "duration lateness earliest latest")
# A route up to and including a stop: how many stops, and their totals.
PREFIX = _record("", "count cost busy load missing")
CHOICE = _record("previous_node", reals="price")
# `first_call` is the call after the start of the route.
PLACEMENT = _record("vehicle cluster node call first_call")
# `unserved` sums worths. `hope` is the part of the `allowance` that less risk must make up for.
TALLY = _record(
    integers="changed_stops changed_routes pooled unserved kept_unserved idle kept_idle broken "
    "focused sweep gaps scans best_size best_unserved best_idle best_objective",
    reals="best_cost change allowance hope",
)
# The settings that steer annealing. `per_...` are penalties, and `..._cost` are typical figures.
DIALS = _record(
    integers="duration_cap exchanges",
    reals="temperature per_load per_second per_missing_arc per_second_over_cap per_vehicle "
    "per_idle per_unserved load_steepness time_steepness risk_steepness cap_depth leeway "
    "hot cold tolerance vehicle_bias ceiling arc_cost second_cost unit_load_cost",
    flags="strict cap_at_best",
)
# The figures of a `Risk`.
RISK = _record(
    reals="late_cost overrun_cost grace day_spread arc_spread service_spread late_start "
    "hold_up_rate hold_up_chance hold_up"
)
# `first` and `last` are the routes of its owner. `pace` is the time for a unit of distance.
SHIFT = _record(
    "first last",
    "unload_count unload_time break_count max_distance",
    "pace",
    "required is_open leads_to_depot ends_with_call",
)
BREAK = _record("", "duration earliest latest after")
# `drive` to `breaks` (a bit for each) belong to the arc that leaves the step. `..._up` are of its
# trip as the vehicle leaves it, and `..._on` from it to the step `closing`, which ends that trip.
STEP = _record(
    "previous next node closing",
    "service earliest latest load due drive cost missing distance breaks "
    "load_up due_up load_on due_on",
    flags="closes ruined",
)
TOTAL = _record("", "cost overload missing distance duration lateness", flags="is_used is_idle")


class Day(NamedTuple):
    """The rules of a working day, by route, and one thread's figures under them.

    A kernel that is given None in its place is compiled without the branches that need it.
    """

    shifts: np.ndarray
    breaks: np.ndarray
    unload_nodes: np.ndarray
    distances: np.ndarray  # Like the arcs, or empty if no vehicle has a limit.
    steps: np.ndarray
    spans: np.ndarray
    totals: np.ndarray
    wholes: np.ndarray  # The totals of a vehicle's day, at its first route.

    def for_a_thread(self) -> "Day":
        own = ("steps", "spans", "totals", "wholes")
        return self._replace(**{name: getattr(self, name).copy() for name in own})


class Model(NamedTuple):
    """The problem, renumbered. All threads share it."""

    arcs: np.ndarray  # By profile, tail and head.
    requests: np.ndarray
    vehicles: np.ndarray
    neighbours: np.ndarray  # For each cluster: itself, then the nearest others.
    predecessors: np.ndarray  # For each cluster: the others, by how well it follows them.
    successors: np.ndarray  # Likewise, by how well they follow it.
    allowed: np.ndarray  # By cluster and vehicle.
    least_share: float  # Of the vehicles' cost shares.
    has_windows: bool
    wants_fewest: bool
    wants_even: bool
    has_priorities: bool
    has_risk: bool
    risk: Record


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
    gaps: np.ndarray  # The stops after which the trial tries every insertion.
    choices: np.ndarray
    best: np.ndarray
    tally: Record
    dials: Record
    random: np.ndarray
    day: Day | None


def new_state(model: Model, day: Day | None, seed: np.random.SeedSequence) -> State:
    stops, vehicles, clusters = len(model.requests), len(model.vehicles), len(model.neighbours)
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
        gaps=np.zeros(2 * stops, as_index),
        choices=np.zeros(model.arcs.shape[1], CHOICE),
        best=np.zeros(clusters, PLACEMENT),
        tally=np.zeros(1, TALLY)[0],
        dials=np.zeros(1, DIALS)[0],
        random=seed.generate_state(16, np.uint64),  # Only the first is used: it owns a cache line.
        day=None if day is None else day.for_a_thread(),
    )


@inlined
def random_index(random: np.ndarray, count: int) -> Index:
    return as_index(uniform(random) * count)
