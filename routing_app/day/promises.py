"""What the plans promised of being on time, against what the records say."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import Any, NamedTuple

from django.db.models import Count, Q

from routing_app.day.report import of_depot
from routing_app.models import Area, Plan, Result, Route, Verdict


class Promise(NamedTuple):
    """Of so many collections, or days of a round, how many were expected on time and were."""

    name: Any
    cases: int
    expected: float
    kept: int

    @property
    def promised(self) -> float:
        return self.expected / self.cases

    @property
    def happened(self) -> float:
        return self.kept / self.cases


def promises(
    area: Area, first: date, last: date, depot: int | None = None
) -> tuple[list[Promise], list[Promise]]:
    """For the collections of each date, and for each round as a whole.

    No plan foresees an early or missed collection, so those are left out. A plan's share is that of
    all its depots, so one depot has no dates.
    """
    results = Result.objects.filter(
        area=area,
        date__range=(first, last),
        verdict__in=(Verdict.ON_TIME, Verdict.LATE),
        record__late_after__isnull=False,
    )
    rows = list(
        of_depot(results, area, depot)
        .values_list("date", "record__plan", "van_key")
        .annotate(made=Count("pk"), kept=Count("pk", filter=Q(verdict=Verdict.ON_TIME)))
    )
    plans = {plan for _, plan, *_ in rows}
    shares = dict(Plan.objects.filter(pk__in=plans).values_list("pk", "findings__on_time_share"))
    routes = Route.objects.filter(plan__in=plans).exclude(on_time_chance=None)
    columns = "plan", "van_key", "round", "on_time_chance"
    chances = {(plan, van): rest for plan, van, *rest in routes.values_list(*columns)}
    dates, rounds = [], []
    for when, plan, van, made, kept in rows:
        if shares.get(plan) is not None and not depot:
            dates.append(Promise(when, made, made * shares[plan], kept))
        if (plan, van) in chances:
            name, chance = chances[plan, van]
            rounds.append(Promise(name, 1, chance, made == kept))
    return _by_name(dates), _by_name(rounds)


def summed(name: Any, parts: Iterable[Promise]) -> Promise:
    _, cases, expected, kept = zip(*parts, strict=True)
    return Promise(name, sum(cases), sum(expected), sum(kept))


def _by_name(parts: Iterable[Promise]) -> list[Promise]:
    named = defaultdict(list)
    for part in parts:
        named[part.name].append(part)
    return [summed(name, named[name]) for name in sorted(named)]
