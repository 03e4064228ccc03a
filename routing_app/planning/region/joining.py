"""One plan from the plans of a day's groups."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from routing_app.planning.editing.naming import with_names
from routing_app.planning.methods import describe_method
from routing_app.planning.plan import Bound, Plan, PlanWarning
from routing_app.wording import listed


def join_plans(parts: Sequence[Plan]) -> Plan:
    """In the order given. Of two rounds with one name, the later gets another."""
    first, *others = parts
    if not others:
        return first

    def together(field: str) -> tuple[Any, ...]:
        return tuple(item for part in parts for item in getattr(part, field))

    routes = together("routes")
    is_alike = all(part.method_text == first.method_text for part in others)
    return replace(
        first,
        depots=tuple(dict.fromkeys(together("depots"))),
        routes=with_names(routes, {route.van: route.round for route in routes}),
        unserved=together("unserved"),
        unused_vans=together("unused_vans"),
        no_collection=together("no_collection"),
        breaches=together("breaches"),
        sitings=together("sitings"),
        changes=together("changes"),
        shares=together("shares"),
        warning_details=tuple(dict.fromkeys(_warnings(parts))),
        bound=_bound([part for part in parts if part.routes or part.unserved]),
        margin_cost=_total(part.margin_cost for part in parts),
        target_costs=_target_costs(parts),
        free_hand_saving=_total(part.free_hand_saving for part in parts),
        method=first.method if is_alike else "search",
        method_text=first.method_text if is_alike else describe_method("search"),
    )


def _total(amounts: Iterable[float | None]) -> float | None:
    known = [amount for amount in amounts if amount is not None]
    return round(sum(known), 2) if known else None


def _target_costs(parts: Sequence[Plan]) -> tuple[tuple[int, float], ...]:
    """A group with no deadlines costs the same at any. Each of the others must have estimates."""
    timed = [dict(part.target_costs) for part in parts if part.on_time_share is not None]
    rest = sum(part.summary.cost for part in parts if part.on_time_share is None)
    percents = timed[0] if timed and all(timed) else ()
    return tuple((one, round(rest + sum(costs[one] for costs in timed), 2)) for one in percents)


def _warnings(parts: Sequence[Plan]) -> Iterator[PlanWarning]:
    """One that names no van, and that only some groups have, says whose it is."""
    for part in parts:
        depots = listed(list(dict.fromkeys(route.depot.name for route in part.routes)))
        for warning in part.warning_details:
            if warning.vans or not depots or all(warning in one.warning_details for one in parts):
                yield warning
            else:
                yield replace(warning, message=f"{depots}: {warning.message}")


def _bound(parts: Sequence[Plan]) -> Bound | None:
    bounds = [part.bound for part in parts if part.bound]
    if len(bounds) < len(parts) or len({bound.measure for bound in bounds}) != 1:
        return None
    measure, is_optimal = bounds[0].measure, all(bound.optimal for bound in bounds)
    whole = sum if measure == "cost" else max
    least = whole([bound.lower_bound for bound in bounds])
    reached = whole([bound.lower_bound * (1 + bound.gap) for bound in bounds])
    return Bound(measure, round(least, 2), reached / least - 1 if least else 0.0, is_optimal)
