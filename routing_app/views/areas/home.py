"""The home page: each area's cost, punctuality, risks and old plans, and their totals."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, cast

from django.contrib.auth.models import User
from django.db.models import Case, Count, Exists, OuterRef, QuerySet, Subquery, When
from django.db.models.functions import Coalesce
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.gzip import gzip_page

from routing_app.day.outlooks import Standing, last_week, renew, standings
from routing_app.models import Area, Closure, Costing, Outlook, Plan, PlanInUse, PostBox, Van
from routing_app.roads.osm.regions import currency_area
from routing_app.views.access import may_create_areas, visible_areas
from routing_app.views.editing import from_script
from routing_app.wording import counted

# Spent on old outlooks each time that an open page asks. More renews them sooner, and holds up
# other requests.
_RENEWING_SECONDS = 0.5


@dataclass(frozen=True)
class Row:
    """The cost is that of the plans in use. With none, it is that of the latest costing."""

    area: Any  # With the annotations of `_annotated`.
    outlook: Outlook | None
    is_current: bool
    days: int
    out_of_date: int
    cost: float | None

    @property
    def currency(self) -> str:
        return currency_area(self.area.time_zone)

    @property
    def is_cost_old(self) -> bool:
        is_costed = not self.days and self.cost is not None
        return (
            self.area.costed_revision != self.area.revision if is_costed else self.out_of_date > 0
        )

    @property
    def share(self) -> float | None:
        return _share([self.outlook] if self.outlook else [])

    @property
    def risks(self) -> int | None:
        return self.outlook.risks if self.outlook and self.outlook.has_rounds else None

    @property
    def risks_in_words(self) -> str:
        return _risks_in_words([self.outlook] if self.outlook else [])

    @property
    def size(self) -> str:
        boxes = counted(self.area.box_count, "box", "boxes")
        return f"{boxes} · {counted(self.area.van_count, 'van')}"

    @property
    def period(self) -> str:
        return "first={}&last={}".format(*last_week(self.area.today()))

    @property
    def age(self) -> int:
        """In seconds."""
        now = timezone.now()
        return math.ceil((now - self.outlook.as_at).total_seconds()) if self.outlook else 0


# Each column's heading, what it sorts by, and whether the first click puts the largest first.
_COLUMNS: dict[str, tuple[str, Callable[[Row], Any], bool]] = {
    "name": ("Area", lambda row: row.area.name.casefold(), False),
    "cost": ("Week's cost", lambda row: row.cost, True),
    "on_time": ("On time last week", lambda row: row.share, False),
    "risks": ("At risk today", lambda row: row.risks, True),
    "out_of_date": ("Plans out of date", lambda row: row.out_of_date if row.days else None, True),
}


@never_cache
@gzip_page
def index(request: HttpRequest) -> HttpResponse:
    """The page opens with what is stored. Its script then asks again, and has outlooks renewed."""
    areas, is_refresh = visible_areas(request), from_script(request)
    if is_refresh:
        renew(areas, _RENEWING_SECONDS)
    asked = request.GET.get("sort", "")
    order = asked if asked.removeprefix("-") in _COLUMNS else "name"
    rows = _sorted(_rows(areas), order)
    waiting = (not row.outlook if is_refresh else not row.is_current for row in rows)
    context = {
        "rows": rows,
        "columns": _columns(order),
        "totals": _totals(rows),
        "is_waiting": any(waiting),
        "now": timezone.now(),
        "may_create": may_create_areas(cast(User, request.user)),
    }
    zones = Counter(row.area.time_zone for row in rows)
    with timezone.override(max(zones, key=zones.__getitem__, default=None)):
        return render(request, f"postround/home/{'live' if is_refresh else 'index'}.html", context)


def _rows(areas: QuerySet[Area]) -> list[Row]:
    found = standings(_annotated(areas))
    closures = defaultdict(list)
    for closure in Closure.dated().filter(area__in=areas.values("pk")):
        closures[closure.area_id].append(closure)
    for one in found:
        one.area.dated_closures = closures[one.area.pk]
    plans = Plan.objects.filter(
        Exists(PlanInUse.objects.filter(plan=OuterRef("pk"))),
        area__in=areas.values("pk"),
        status=Plan.Status.DONE,
    )
    facts = plans.order_by().values_list("pk", "cost", "revision", "day", "date")
    by_id = {pk: (cost, made_for) for pk, cost, *made_for in facts}
    return [_row(one, [by_id[pk] for pk in one.plans if pk in by_id]) for one in found]


def _row(standing: Standing, week: list[tuple[float, Any]]) -> Row:
    area: Any = standing.area
    return Row(
        area,
        standing.outlook,
        standing.is_current,
        days=len(week),
        out_of_date=sum(area.has_changed_since(*made_for) for _, made_for in week),
        cost=sum(cost for cost, _ in week) if week else area.costed,
    )


def _annotated(areas: QuerySet[Area]) -> QuerySet[Area]:
    done = {"area": OuterRef("pk"), "status": Plan.Status.DONE}
    # An area with plans in use is spared the reading of its costing, whose row is large.
    costings = Costing.objects.filter(**done)
    is_unplanned = ~Exists(PlanInUse.objects.filter(area=OuterRef("pk")))
    return areas.annotate(
        box_count=_count_in_area(PostBox.objects.all()),
        van_count=_count_in_area(Van.objects.all()),
        latest_plan=Subquery(Plan.objects.filter(**done).values("pk")[:1]),
        costed=Case(When(is_unplanned, then=Subquery(costings.values("week_cost")[:1]))),
        costed_revision=Case(When(is_unplanned, then=Subquery(costings.values("revision")[:1]))),
    )


def _count_in_area(rows: QuerySet) -> Coalesce:
    """A subquery, because joining two tables to count both would multiply their rows."""
    in_area = rows.filter(area=OuterRef("pk")).order_by().values("area")
    return Coalesce(Subquery(in_area.annotate(count=Count("pk")).values("count")), 0)


def _sorted(rows: list[Row], order: str) -> list[Row]:
    """Areas with no such figure come last. Costs are ranked only within a currency."""
    column = order.removeprefix("-")
    key = _COLUMNS[column][1]
    known = sorted((row for row in rows if key(row) is not None), key=key, reverse=order != column)
    if column == "cost":
        known.sort(key=lambda row: row.currency)
    return known + [row for row in rows if key(row) is None]


def _columns(order: str) -> list[dict[str, str]]:
    columns = []
    for name, (heading, _, largest_first) in _COLUMNS.items():
        now = {name: "ascending", f"-{name}": "descending"}.get(order, "")
        descends = now == "ascending" if now else largest_first
        link = f"-{name}" if descends else name
        columns.append({"name": name, "heading": heading, "order": now, "link": link})
    return columns


def _totals(rows: list[Row]) -> dict[str, Any]:
    costs = defaultdict(list)
    for row in rows:
        if row.cost is not None:
            costs[row.currency].append(row.cost)
    outlooks = [row.outlook for row in rows if row.outlook]
    ages = [row.age for row in rows if row.outlook and not row.is_current]
    return {
        "risks": sum(one.risks for one in outlooks),
        "risks_in_words": _risks_in_words(outlooks),
        "due": sum(one.due for one in outlooks),
        "costs": [(currency, sum(own), len(own)) for currency, own in sorted(costs.items())],
        "share": _share(outlooks),
        "days": sum(row.days for row in rows),
        "out_of_date": sum(row.out_of_date for row in rows),
        "unchecked": len(rows) - len(outlooks),
        "old": len(ages),
        "oldest": max(ages, default=0),
    }


def _risks_in_words(outlooks: list[Outlook]) -> str:
    boxes = sum(one.boxes_at_risk for one in outlooks)
    dispatches = sum(one.dispatches_at_risk for one in outlooks)
    unplaced = sum(one.in_no_round for one in outlooks)
    parts = (
        counted(boxes, "box", "boxes") if boxes else "",
        counted(dispatches, "dispatch", "dispatches") if dispatches else "",
        f"{unplaced:,} in no round" if unplaced else "",
    )
    return ", ".join(filter(None, parts)) or "Nothing"


def _share(outlooks: list[Outlook]) -> float | None:
    due = sum(one.due for one in outlooks)
    return sum(one.on_time for one in outlooks) / due if due else None
