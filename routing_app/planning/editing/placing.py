"""Good places in a round for stops that are moved into it by hand."""

from collections.abc import Collection, Sequence

from gtsp_core import FleetProblem, Schedule, Visit
from routing_app.planning.plan import Plan
from routing_app.planning.solving.fixed_order import (
    best_schedule,
    promising_gaps,
    rank,
    schedule_through,
)

# More of any of these finds a better place now and then, and makes the planner wait longer.
_GAPS_TRIED = 6  # For each halt.
_GAPS_IN_ALL, _FEWEST_GAPS = 24, 2  # Where many halts move.
_NEIGHBOURS = 2  # On each side of a gap, the stops that may change their pickup.

_Key = tuple[str, int]


def halts_of(plan: Plan, stops: Collection[_Key]) -> list[list[_Key]]:
    """`stops`, with those together that a van now makes without driving on."""
    halts: list[list[_Key]] = []
    for route in plan.routes:
        is_open = False
        for stop in route.stops:
            is_open = is_open and not stop.drive_seconds
            if (key := (stop.box, stop.collection)) in stops:
                if not is_open:
                    halts.append([])
                halts[-1].append(key)
                is_open = True
    in_rounds = {key for halt in halts for key in halt}
    return halts + [[key] for key in stops if key not in in_rounds]


def with_halts(
    problem: FleetProblem, van: int, order: Sequence[int], halts: Sequence[Sequence[int]]
) -> list[int]:
    """`order` with each halt's clusters in turn where they fit best.

    Any that the van cannot drive to come last, for the caller to report.
    """
    tried = min(max(_GAPS_IN_ALL // max(len(halts), 1), _FEWEST_GAPS), _GAPS_TRIED)
    visits = best_schedule(problem, van, order).visits
    for halt in halts:
        gaps = promising_gaps(problem, van, visits, halt[0], problem.clusters[halt[0]].nodes)
        schedules = (_in_gap(problem, van, visits, halt, gap) for gap in gaps[:tried])
        visits = min(schedules, key=rank).visits
    placed = (visit.cluster for visit in visits)
    return list(dict.fromkeys([*placed, *order, *(at for halt in halts for at in halt)]))


def _in_gap(
    problem: FleetProblem, van: int, visits: Sequence[Visit], halt: Sequence[int], gap: int
) -> Schedule:
    choices: list[tuple[int, Sequence[int]]] = [(one.cluster, [one.node]) for one in visits]
    choices[gap:gap] = [(cluster, ()) for cluster in halt]
    free = slice(max(gap - _NEIGHBOURS, 0), gap + len(halt) + _NEIGHBOURS)
    choices[free] = [(cluster, problem.clusters[cluster].nodes) for cluster, _ in choices[free]]
    return schedule_through(problem, van, choices)
