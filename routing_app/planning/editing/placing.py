"""Good places in a round for stops that are moved into it by hand."""

from collections.abc import Collection, Sequence

from gtsp_core import FleetProblem
from routing_app.planning.plan import Plan
from routing_app.planning.solving.fixed_order import best_insertion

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
    """`order` with each halt's clusters in turn where the first of them fits best."""
    order = list(order)
    for halt in halts:
        found = [visit.cluster for visit in best_insertion(problem, van, order, halt[0]).visits]
        gap = found.index(halt[0]) if halt[0] in found else 0
        order[gap:gap] = halt
    return order
