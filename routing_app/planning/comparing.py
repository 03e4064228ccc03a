"""Two plans side by side."""

from dataclasses import dataclass

from routing_app.planning.plan import Breach, Plan, Route, Stop, Summary


@dataclass(frozen=True)
class VanChange:
    """A van's round in each plan; None where it has none."""

    van: str
    before: Route | None
    after: Route | None


@dataclass(frozen=True)
class BoxChange:
    """A collection that changed van. None stands for no van."""

    box: str
    name: str
    collection: int
    before: str | None
    after: str | None


@dataclass(frozen=True)
class Comparison:
    """A saving is like for like only if `same_work`: both plans make the same collections."""

    before: Summary
    after: Summary
    vans: tuple[VanChange, ...]
    boxes: tuple[BoxChange, ...]
    new_breaches: tuple[Breach, ...]
    mended_breaches: tuple[Breach, ...]

    @property
    def cost_change(self) -> float:
        return round(self.after.cost - self.before.cost, 2)

    @property
    def saving_share(self) -> float:
        return -self.cost_change / self.before.cost if self.before.cost else 0.0

    @property
    def same_work(self) -> bool:
        return all(None not in (change.before, change.after) for change in self.boxes)


def compare_plans(before: Plan, after: Plan) -> Comparison:
    """Vans are matched by name, and boxes by id."""
    old_routes, new_routes = ({r.van: r for r in plan.routes} for plan in (before, after))
    (old_vans, old_stops), (new_vans, new_stops) = _stops(before), _stops(after)
    return Comparison(
        before=before.summary,
        after=after.summary,
        vans=tuple(
            VanChange(van, old_routes.get(van), new_routes.get(van))
            for van in old_routes | new_routes
        ),
        boxes=tuple(
            BoxChange(stop.box, stop.name, stop.collection, old_vans.get(key), new_vans.get(key))
            for key, stop in (old_stops | new_stops).items()
            if old_vans.get(key) != new_vans.get(key)
        ),
        new_breaches=_only_in(after, before),
        mended_breaches=_only_in(before, after),
    )


def _stops(plan: Plan) -> tuple[dict[tuple[str, int], str], dict[tuple[str, int], Stop]]:
    """Each collection's van, and its stop."""
    vans, stops = {}, {}
    for route in plan.routes:
        for stop in route.stops:
            vans[stop.box, stop.collection], stops[stop.box, stop.collection] = route.van, stop
    return vans, stops


def _only_in(plan: Plan, other: Plan) -> tuple[Breach, ...]:
    known = {(breach.kind, breach.van, breach.box) for breach in other.breaches}
    return tuple(one for one in plan.breaches if (one.kind, one.van, one.box) not in known)
