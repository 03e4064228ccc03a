"""A week's figures, added up from its parts, and how a scenario's differ from the live area's."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from routing_app.planning import Box, Depot, Group, Plan, Unserved, Van

WEEKS_A_YEAR = 52
# The other figures are no sums over time, and so are the same for a year.
_COSTS = ("cost", "rounds_cost", "vans_cost", "depots_cost")
_SUMS = (*_COSTS, "duties", "paid_seconds", "metres", "kwh", "co2_kg", "collections")

Figures = dict[str, Any]


class Duty(NamedTuple):
    """One van's round on one day. `on_time` is the sum of the chances of its `timed` stops."""

    van: str
    name: str
    stops: list[tuple[str, int]]
    cost: float
    paid_seconds: int
    metres: int
    timed: int
    on_time: float


class Missed(NamedTuple):
    box: str
    depot: str  # A box with none of its own counts at the nearest.


class Outcome(NamedTuple):
    """All that adding up needs of a planned part, or of several."""

    duties: list[Duty]
    missed: list[Missed]

    @classmethod
    def of(cls, group: Group, plan: Plan) -> "Outcome":
        duties = []
        for route in plan.routes:
            stops = [(stop.box, stop.collection) for stop in route.stops]
            chances = [c for stop in route.stops if (c := stop.on_time_chance) is not None]
            totals = route.cost, route.paid_seconds, route.metres, len(chances), sum(chances)
            duties.append(Duty(route.van, route.round, stops, *totals))
        depots = list(dict.fromkeys(van.depot for van in group.vans))
        missed = [Missed(one.box, one.depot or nearest_depot(depots, one)) for one in plan.unserved]
        return cls(duties, missed)

    @classmethod
    def joined(cls, outcomes: Sequence["Outcome"]) -> "Outcome":
        duties = [duty for one in outcomes for duty in one.duties]
        return cls(duties, [missed for one in outcomes for missed in one.missed])


def nearest_depot(depots: Sequence[Depot], box: Box | Unserved) -> str:
    return min(depots, key=lambda depot: depot.metres_to(box.lat, box.lon)).name


def add_up(days: Mapping[str, Outcome], vans: Sequence[Van], depots: Sequence[Depot]) -> Figures:
    """The week in all and by depot, and each day's rounds."""
    week = _figures(days.values(), vans, depots)
    return {
        "week": week,
        "year": week | {name: round(week[name] * WEEKS_A_YEAR, 2) for name in _SUMS},
        "depots": [{"depot": one.name} | _of_depot(days.values(), vans, one) for one in depots],
        "days": [{"day": day} | _of_day(outcome, vans) for day, outcome in days.items()],
    }


def _of_depot(days: Iterable[Outcome], vans: Sequence[Van], depot: Depot) -> Figures:
    own = {van.name: van for van in vans if van.depot.name == depot.name}
    parts = (
        Outcome([d for d in duties if d.van in own], [m for m in missed if m.depot == depot.name])
        for duties, missed in days
    )
    return _figures(parts, list(own.values()), [depot])


def _of_day(outcome: Outcome, vans: Sequence[Van]) -> Figures:
    """Owning vans and depots costs by the week, so it is in no day's cost."""
    figures = _figures([outcome], vans, ())
    return figures | {"cost": figures["rounds_cost"], "vans_cost": 0.0}


def _figures(days: Iterable[Outcome], vans: Sequence[Van], depots: Sequence[Depot]) -> Figures:
    days, named = list(days), {van.name: van for van in vans}
    duties, missed = Outcome.joined(days)
    costs = {
        "rounds_cost": round(sum(duty.cost for duty in duties), 2),
        "vans_cost": round(sum(van.owning_cost for van in vans), 2),
        "depots_cost": round(sum(depot.cost_per_week for depot in depots), 2),
    }
    driven = [(named[duty.van], duty.metres / 1000) for duty in duties]
    timed = sum(duty.timed for duty in duties)
    return {
        "cost": round(sum(costs.values()), 2),
        **costs,
        "duties": len(duties),
        "paid_seconds": sum(duty.paid_seconds for duty in duties),
        "vans": len(vans),
        "vans_out": max((len(day.duties) for day in days), default=0),
        "metres": sum(duty.metres for duty in duties),
        "kwh": round(sum(van.kwh_per_km * km for van, km in driven), 2),
        "co2_kg": round(sum(van.co2_grams_per_km * km for van, km in driven) / 1000, 2),
        "on_time_share": round(sum(d.on_time for d in duties) / timed, 4) if timed else None,
        "collections": sum(len(duty.stops) for duty in duties),
        "unserved": len({one.box for one in missed}),
    }


def changed_vans(
    live: Mapping[str, Outcome], tried: Mapping[str, Outcome], renamed: Mapping[str, str]
) -> dict[str, list[str]]:
    """Each live van with the days on which the scenario has no round just like its own.

    `renamed` gives the scenario's id for each live box.
    """
    changed = defaultdict(list)
    for day, outcome in live.items():
        duties = tried[day].duties if day in tried else []
        kept = {tuple(box for box, _ in duty.stops) for duty in duties}
        for duty in outcome.duties:
            if tuple(renamed.get(box) for box, _ in duty.stops) not in kept:
                changed[duty.van].append(day)
    return dict(changed)


def noise_between(
    live: Mapping[str, Sequence[int]],
    tried: Mapping[str, Sequence[int]],
    noise: Mapping[int, float],
) -> float:
    """Each week is its parts by day. One that both have is the same in both, and adds none."""
    total = 0.0
    for day in live.keys() | tried.keys():
        before, after = set(live.get(day, ())), set(tried.get(day, ()))
        # A search can only cost too much, so the two errors offset each other and do not add up.
        total += max(sum(noise[part] for part in own) for own in (before - after, after - before))
    return round(total, 2)
