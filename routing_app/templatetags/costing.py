"""The tables and the plot that set scenarios beside the live week, which comes first."""

from collections.abc import Sequence
from typing import Any

from django import template
from django.db.models import F

from routing_app.models import Area, Costing
from routing_app.review.costing import telling
from routing_app.review.costing.figures import WEEKS_A_YEAR
from routing_app.templatetags.review import round_ticks
from routing_app.wording import DAYS, UNITS

register = template.Library()

_BY_DEPOT = {
    "cost": "Cost a week",
    "duties": "Duties",
    "paid_seconds": "Paid hours",
    "vans": "Vans",
    "metres": "Distance",
    "co2_kg": "CO2, kg",
    "on_time_share": "On time, %",
    "unserved": "Unserved",
    "overall": "Near a box, %",
    "late": "Near a late box, %",
    "changed": "Drivers changed",
}
_WIDTH, _ROW = 300, 38  # Of the plot's bars, in the SVG's units.


@register.simple_tag
def current_verdict(scenario: Area) -> str:
    """There is one if the scenario was costed since it and its live area last changed."""
    current = Costing.objects.filter(
        area=scenario,
        status=Costing.Status.DONE,
        revision=scenario.revision,
        live__revision=F("live__area__revision"),
    )
    if verdict := current.values_list("result__verdict", flat=True).first():
        return verdict
    is_pending = Costing.objects.filter(area=scenario, status__in=Costing.PENDING).exists()
    return "Its week is being costed." if is_pending else "Open it to cost its week."


@register.simple_tag
def latest_costing(area: Area) -> Costing | None:
    return Costing.objects.filter(area=area).defer("inputs").first()


@register.inclusion_tag("postround/review/costing/totals.html")
def week_totals(weeks: Sequence[Costing], units: str) -> dict[str, Any]:
    columns = [telling.in_all(one.result) for one in weeks]
    rows = [
        (line, [(line.words(one), line.change(columns[0], one)) for one in columns])
        for line in telling.lines(UNITS[units])
        if not line.optional or any(_is_news(line, one) for one in columns)
    ]
    return {"weeks": weeks, "rows": rows}


def _is_news(line: telling.Line, figures: dict[str, Any]) -> bool:
    """A cost or a rate of nothing was never given, but a count of none is an answer."""
    return (
        figures.get(line.key) is not None if line.key == "changed" else bool(figures.get(line.key))
    )


@register.inclusion_tag("postround/review/costing/depots.html")
def week_by_depot(weeks: Sequence[Costing], units: str) -> dict[str, Any]:
    """Under each depot come the scenarios that change it. The greatest changes are first."""
    live = {row["depot"]: row for row in telling.by_depot(weeks[0].result)}
    groups = {name: [("", row, row)] for name, row in live.items()}
    for costing in weeks[1:]:
        for row in telling.by_depot(costing.result):
            before = live.get(row.get("live", ""), {"cost": 0})
            if row.get("changed") or any(row.get(key) != before[key] for key in before):
                groups.setdefault(row.get("live", row["depot"]), []).append(
                    (costing.area.name, row, before)
                )
    lines = [line for line in telling.lines(UNITS[units]) if line.key in _BY_DEPOT]
    figures = [row for group in groups.values() for _, row, _ in group]
    lines = [one for one in lines if not one.optional or any(_is_news(one, row) for row in figures)]

    def greatest_change(depot: str) -> float:
        return max(abs(row["cost"] - before["cost"]) for _, row, before in groups[depot])

    rows = [
        (depot, scenario, row, [(one.words(row), one.change(before, row)) for one in lines])
        for depot in sorted(groups, key=greatest_change, reverse=True)
        for scenario, row, before in groups[depot]
    ]
    labels = _BY_DEPOT | {"metres": UNITS[units].long.capitalize()}
    return {"headings": [labels[one.key] for one in lines], "rows": rows if len(groups) > 1 else []}


@register.inclusion_tag("postround/review/costing/plot.html")
def week_plot(weeks: Sequence[Costing]) -> dict[str, Any]:
    """Each scenario's change a year, with its noise. With none, it is the cost of each day."""
    if weeks[1:]:
        title, against = "Change in cost a year", [one.result["against_live"] for one in weeks[1:]]
        bars = [
            (one.area.name, found["year_cost"], found["noise"] * WEEKS_A_YEAR)
            for one, found in zip(weeks[1:], against, strict=True)
        ]
    else:
        title = "Cost of each day's rounds"
        bars = [(DAYS[row["day"]], row["cost"], 0) for row in weeks[0].result["days"]]
    ticks = round_ticks([value + side * noise for _, value, noise in bars for side in (-1, 1)])

    def x(value: float) -> int:
        return round(_WIDTH * (value - ticks[0]) / (ticks[-1] - ticks[0]))

    drawn = [
        {
            "label": f"{name[:40]}: {telling.signed(value) if weeks[1:] else f'{value:,.0f}'}",
            "y": at * _ROW,
            "x": x(min(value, 0)),
            "width": abs(x(value) - x(0)),
            "noise": noise and (x(value - noise), x(value + noise)),
            "look": _look(value, noise) if weeks[1:] else "",
        }
        for at, (name, value, noise) in enumerate(bars)
    ]
    across = [(x(tick), f"{tick:,}".replace("-", "−")) for tick in ticks]
    return {"title": title, "bars": drawn, "ticks": across, "height": len(bars) * _ROW}


def _look(change: float, noise: float) -> str:
    if abs(change) <= noise:
        return "unclear"
    return "dearer" if change > 0 else "cheaper"
