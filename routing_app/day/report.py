"""How the collections of a period went, by box, van, depot or date."""

from datetime import date
from typing import Any, NamedTuple

from django.db.models import (
    Avg,
    Case,
    Count,
    F,
    Max,
    OuterRef,
    Q,
    QuerySet,
    Subquery,
    Sum,
    TextField,
    Value,
    When,
)
from django.db.models.functions import Coalesce

from routing_app.day.labels import Labels, with_deleted
from routing_app.models import Area, PlanInUse, Result, Verdict

GROUPINGS = {"box": "Box", "van": "Van", "depot": "Depot", "date": "Date"}
FULL, NEARLY_EMPTY = 1.0, 0.1
# More collections make the two lists surer, and make them wait longer for a new box.
FEWEST_FILLS = 3
OVERFLOW_SHARE = 0.2  # A box that is full once a week overflows; one that is so once a month, not.
EMPTY_SHARE = 0.9


class Line(NamedTuple):
    """The collections of one box, van, depot or date."""

    name: Any
    on_time: int = 0
    late: int = 0
    early: int = 0
    missed: int = 0
    unrecorded: int = 0  # Of the missed.
    fills: int = 0  # How many say how full the box was.
    full: int = 0
    nearly_empty: int = 0
    mean_fill: float | None = None

    @property
    def due(self) -> int:
        return self.on_time + self.late + self.early + self.missed

    @property
    def share_on_time(self) -> float | None:
        return self.on_time / self.due if self.due else None

    @property
    def overflows(self) -> bool:
        return self.fills >= FEWEST_FILLS and self.full >= max(2, OVERFLOW_SHARE * self.fills)

    @property
    def stays_empty(self) -> bool:
        return self.fills >= FEWEST_FILLS and self.nearly_empty >= EMPTY_SHARE * self.fills


def report(area: Area, first: date, last: date, by: str, depot: int | None = None) -> list[Line]:
    """Dates in order, and all else with the worst first. `depot` is the id of the only one."""
    counts = {verdict: Count("pk", filter=Q(verdict=verdict)) for verdict in Verdict.values}
    rows = (
        of_depot(Result.objects.filter(area=area, date__range=(first, last)), area, depot)
        .annotate(**_groups(area, by))
        .values("key", "stranger")
        .annotate(
            **counts,
            unrecorded=Count("pk", filter=Q(record=None)),
            fills=Count("fill"),
            full=Count("pk", filter=Q(fill__gte=FULL)),
            nearly_empty=Count("pk", filter=Q(fill__lte=NEARLY_EMPTY)),
            mean_fill=Avg("fill"),
            last_name=Max("stranger" if by == "depot" else by),
        )
    )
    found = list(rows.values_list("key", "last_name", *Line._fields[1:]))
    names = _names(area, by, {key: name for key, name, *_ in found if key})
    lines = sorted(Line(names.get(key, name), *row) for key, name, *row in found)
    return lines if by == "date" else sorted(lines, key=lambda line: line.share_on_time or 0)


def week_as_planned(area: Area) -> dict[str, Any]:
    """The totals of the plans that are now in use."""
    figures = "cost", "vans_used", "paid_seconds", "duration_seconds"
    totals = {name: Sum(f"plan__{name}") for name in figures}
    return PlanInUse.objects.filter(area=area).aggregate(**totals)


def of_depot(rows: QuerySet, area: Area, depot: int | None) -> QuerySet:
    """Those of some results or records that count for a depot, if one is given."""
    return rows.alias(depot=_depot(area)).filter(depot=depot) if depot else rows


def _depot(area: Area) -> Coalesce:
    """The id of the depot that the box has today, or else of the one that the van has."""
    boxes = area.boxes.filter(key=OuterRef("box_key")).order_by()
    vans = area.vans.filter(key=OuterRef("van_key")).order_by()
    return Coalesce(Subquery(boxes.values("depot")), Subquery(vans.values("depot")))


def _groups(area: Area, by: str) -> dict[str, Any]:
    """A van that the fleet never had, such as one that a scanner names, goes by that name."""
    stranger = Case(When(van_key=None, then="van"), default=Value(""), output_field=TextField())
    key = _depot(area) if by == "depot" else F("date" if by == "date" else f"{by}_key")
    return {"key": key, "stranger": stranger if by == "van" else Value("")}


def _names(area: Area, by: str, recorded: dict[Any, Any]) -> dict[Any, Any]:
    """The names of today, by key."""
    if by == "date":
        return recorded
    if by == "depot":
        return dict(area.depots.values_list("pk", "name"))
    rows = (
        area.boxes.values_list("key", "ref")
        if by == "box"
        else area.vans.values_list("key", "name")
    )
    present = dict(rows)
    gone = {key: name for key, name in recorded.items() if key not in present}
    if by == "box":
        gone |= Labels(area, gone).names
    return with_deleted(present, gone, marks_all=False)


def total(lines: list[Line]) -> Line:
    counts = (sum(getattr(line, name) for line in lines) for name in Line._fields[1:-1])
    summed = Line("All", *counts)
    filled = sum((line.mean_fill or 0) * line.fills for line in lines)
    return summed._replace(mean_fill=filled / summed.fills if summed.fills else None)
