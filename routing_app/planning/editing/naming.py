"""The names of rounds, which go on from one plan to the next, and vans for rounds with none."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import count

import numpy as np

from routing_app.planning.editing.given_rounds import NamedRounds, Rounds
from routing_app.planning.plan import Plan, RoundChange
from routing_app.planning.problem.day_problem import DayProblem
from routing_app.planning.route import Route
from routing_app.planning.solving.fixed_order import best_schedule, rank


def named_rounds(rounds: Plan | Rounds) -> NamedRounds:
    """Rounds that have no names take those of their vans."""
    if isinstance(rounds, NamedRounds):
        return rounds
    if isinstance(rounds, Plan):
        named = NamedRounds.of(
            (route.van, [(stop.box, stop.collection) for stop in route.stops], route.round)
            for route in rounds.routes
        )
        named.addresses = {s.box: s.address for route in rounds.routes for s in route.stops}
        return named
    return NamedRounds.of((van, stops, van) for van, stops in rounds.items())


def with_names(
    routes: Iterable[Route], names: Mapping[str, str], retired: Iterable[str] = ()
) -> tuple[Route, ...]:
    """`names` are by van. Any other round gets the first of R1, R2... that is not in use."""
    taken = {*names.values(), *retired}
    fresh = (name for number in count(1) if (name := f"R{number}") not in taken)
    named: dict[str, Route] = {}
    for route in routes:
        name = names.get(route.van, "")
        name = name if name and name not in named else next(fresh)
        named[name] = route if route.round == name else replace(route, round=name)
    return tuple(named.values())


def named_like(plan: Plan, earlier: Plan | Rounds) -> Plan:
    """Each round takes the name of an earlier one, so that as many boxes as can be stay in theirs.

    Where the boxes do not decide, the van does.
    """
    before = named_rounds(earlier)
    boxes = {van: before.boxes(van) for van in before}
    likeness = [
        [
            sum(stop.box in boxes[van] for stop in route.stops) + (van == route.van) / 2
            for van in before
        ]
        for route in plan.routes
    ]
    old_names = [before.names[van] for van in before]
    names = {
        plan.routes[new].van: old_names[old]
        for new, old in _best_pairs(np.negative(likeness))
        if likeness[new][old]
    }
    return replace(plan, routes=with_names(plan.routes, names, old_names))


def named_after_a_move(plan: Plan, before: Plan) -> Plan:
    """A van keeps its round's name. One that takes the whole of a round takes its name too."""
    names = {route.van: route.round for route in before.routes}
    vans = {route.van for route in plan.routes}
    emptied = {
        (route.stops[0].box, route.stops[0].collection): route.round
        for route in before.routes
        if route.van not in vans
    }
    for route in plan.routes:
        for stop in route.stops if route.van not in names else ():
            if name := emptied.get((stop.box, stop.collection)):
                names.setdefault(route.van, name)
    return replace(plan, routes=with_names(plan.routes, names))


def with_spare_vans(
    day: DayProblem, rounds: NamedRounds, orders: Mapping[str, Sequence[int]], must_fit: bool
) -> NamedRounds:
    """Give the rounds whose vans do not work that day the spare vans that suit them best.

    `orders` are the clusters of `rounds`. With `must_fit`, no van takes one that breaks its rules.
    """
    working = [van.name for van in day.fleet.vans]
    asking = [van for van in rounds if van not in working]
    spare = [at for at, van in enumerate(working) if van not in rounds]
    tried = [[best_schedule(day.problem, at, orders[van]) for at in spare] for van in asking]
    faults = [
        [len(orders[van]) - len(one.visits) + len(one.breaches) for one in row]
        for van, row in zip(asking, tried, strict=True)
    ]
    costs = np.array([[rank(one)[-1] for one in row] for row in tried], dtype=float)
    # A fault outweighs any cost, and among equal vans the first round gets the first.
    order = np.outer(range(len(asking), 0, -1), range(len(spare))).reshape(costs.shape)
    weights = np.array(faults) * (costs.sum() + 1) + costs + order / (order.sum() + 1)
    takers = {
        asking[row]: working[spare[column]]
        for row, column in _best_pairs(weights)
        if not must_fit or (orders[asking[row]] and not faults[row][column])
    }
    given = NamedRounds.of(
        (takers.get(van, van), stops, rounds.names[van]) for van, stops in rounds.items()
    )
    given.addresses = rounds.addresses
    return given


def with_takeovers(plan: Plan, kept: NamedRounds, earlier: Plan | Rounds) -> Plan:
    """Add to the changes each round that `with_spare_vans` gave to a van, making `kept`."""
    changes, takers = {one.van: one for one in plan.changes}, kept.keys() - named_rounds(earlier)
    for route in plan.routes:
        if route.van in takers:
            change = changes.get(route.van, RoundChange(route.van, (), (), (), ""))
            text = f"Takes over round {route.round}. {change.text}".strip()
            changes[route.van] = replace(change, text=text)
    return replace(plan, changes=tuple(changes.values()))


def _best_pairs(costs: np.ndarray) -> list[tuple[int, int]]:
    if not costs.size:
        return []
    from scipy.optimize import linear_sum_assignment  # Slow to import.

    return list(zip(*linear_sum_assignment(costs), strict=True))
