"""Template filters and tags for the pages about plans."""

from typing import Any

from django import template
from django.contrib.humanize.templatetags.humanize import intcomma

from routing_app import exchange
from routing_app.models import Plan
from routing_app.templatetags.quantities import (
    distance,
    duration,
    money,
    short_distance,
    short_duration,
)

register = template.Library()


@register.filter
def route_colour(number: int) -> str:
    """The colour of a plan's `number`th route on its map, counting from 1."""
    return exchange.van_colour(number - 1)


@register.simple_tag
def change(before: float | None, after: float | None, kind: str = "count") -> str:
    """The difference with its sign. `kind` is "money", "time", "count" or an area's units."""
    difference = (after or 0) - (before or 0)
    show: Any = {"money": money, "time": short_duration, "count": intcomma}.get(kind)
    size, nothing = (show(n) if show else short_distance(n, kind) for n in (abs(difference), 0))
    return "no change" if size == nothing else f"{'+' if difference > 0 else '−'}{size}"


@register.inclusion_tag("postround/plans/result/saving.html")
def saving(plan: Plan, other: Plan) -> dict[str, Any]:
    """What `plan` saves on `other`; or for imported rounds, what `other` saves on them."""
    before, after = (plan, other) if plan.kind == Plan.Kind.GIVEN else (other, plan)
    saved = round(before.cost - after.cost, 2)
    return {
        "plan": plan,
        "before": before,
        "after": after,
        "saved": saved,
        "size": abs(saved),
        "percent": abs(saved) / before.cost * 100 if before.cost else None,
    }


@register.inclusion_tag("postround/plans/compare/totals.html")
def compare_totals(first: Plan, second: Plan, units: str) -> dict[str, Any]:
    figures: list[tuple[str, str, str, Any]] = [
        ("Cost", "cost", "money", money),
        ("Boxes emptied", "served", "count", intcomma),
        ("Boxes not emptied", "unserved", "count", intcomma),
        ("Vans out", "vans", "count", intcomma),
        ("Distance", "metres", units, lambda metres: distance(metres, units)),
        ("Time on the road", "duration_seconds", "time", duration),
        ("Driving", "drive_seconds", "time", duration),
        ("Waiting", "wait_seconds", "time", duration),
    ]
    rows = []
    for label, name, kind, show in figures:
        before, after = first.findings["summary"][name], second.findings["summary"][name]
        rows.append((label, show(before), show(after), change(before, after, kind)))
    return {"rows": rows}
