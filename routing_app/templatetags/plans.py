"""Template filters and tags for the pages about plans."""

import math
from typing import Any

from django import template
from django.contrib.humanize.templatetags.humanize import intcomma
from django.urls import reverse

from routing_app import exchange
from routing_app.models import Plan
from routing_app.models.plans.inputs import Keys
from routing_app.wording import UNITS, duration, money, short_duration

register = template.Library()

_SAFE_CHANCE = 0.5  # Below it a round's chance is marked. Higher marks more rounds.
_RENAMES_SHOWN = 5


@register.filter
def route_colour(number: int) -> str:
    """The colour of a plan's `number`th route on its map, counting from 1."""
    return exchange.van_colour(number - 1)


@register.simple_tag
def rounds_address(plan: Plan) -> str:
    """It differs whenever the data does, as browsers keep the answer."""
    address = reverse("plan-rounds", args=[plan.area_id, plan.pk])
    return f"{address}?{plan.created_at.timestamp()}-{plan.edits}-{plan.area.units}"


@register.inclusion_tag("postround/plans/renames.html")
def renames(plan: Plan) -> dict[str, Any]:
    """A plan keeps the names of its day, and a rename does not put it out of date."""
    now = plan.keys().renamed(Keys.of(plan.area))
    found = [
        f"{kind} {old} has become {new}"
        for kind, names in (("van", now.vans), ("box", now.boxes))
        for old, new in names.items()
        if old != new
    ]
    return {"renames": found[:_RENAMES_SHOWN], "more": len(found[_RENAMES_SHOWN:])}


@register.inclusion_tag("postround/plans/result/chance.html")
def chance(share: float | None) -> dict[str, Any]:
    """A round's chance of keeping every deadline. It is rounded down, and never a certainty."""
    if share is None:
        return {}
    percent = min(math.floor(round(share * 100, 6)), 99)
    return {"words": f"{percent}%" if percent else "under 1%", "is_low": share < _SAFE_CHANCE}


@register.simple_tag
def change(before: float | None, after: float | None, kind: str = "count") -> str:
    """The difference with its sign. `kind` is "money", "time", "count" or an area's units."""
    difference = (after or 0) - (before or 0)
    shows: dict[str, Any] = {"money": money, "time": short_duration, "count": intcomma}
    size, nothing = map(shows.get(kind) or UNITS[kind].short_distance, (abs(difference), 0))
    return "no change" if size == nothing else f"{'+' if difference > 0 else '−'}{size}"


@register.inclusion_tag("postround/plans/result/saving.html")
def saving(plan: Plan, other: Plan) -> dict[str, Any]:
    """What `plan` saves on `other`; or for imported rounds, what `other` saves on them."""
    before, after = (plan, other) if plan.kind == Plan.Kind.GIVEN else (other, plan)
    saved = round(before.cost - after.cost, 2)
    was, now = (one.findings["summary"]["stops"] for one in (before, after))
    broken = len(after.findings["breaches"])
    return {
        "plan": plan,
        "before": before,
        "after": after,
        "saved": saved,
        "broken": broken,
        "is_good": saved > 0 and not broken and now >= was and after.served >= before.served,
        "size": abs(saved),
        "percent": abs(saved) / before.cost * 100 if before.cost else None,
    }


@register.inclusion_tag("postround/plans/compare/totals.html")
def compare_totals(first: Plan, second: Plan, units: str) -> dict[str, Any]:
    figures: list[tuple[str, str, str, Any]] = [
        ("Cost", "cost", "money", money),
        ("Boxes emptied", "served", "count", intcomma),
        ("Boxes not emptied", "unserved", "count", intcomma),
        ("Duties", "vans", "count", intcomma),
        ("Distance", "metres", units, UNITS[units].distance),
        ("Hours paid", "paid_seconds", "time", duration),
        ("Hours worked", "duration_seconds", "time", duration),
        ("Driving", "drive_seconds", "time", duration),
        ("Waiting", "wait_seconds", "time", duration),
    ]
    # The findings of a plan from before there were pay rules have no paid time.
    totals = [
        one.findings["summary"] | {"paid_seconds": one.paid_seconds} for one in (first, second)
    ]
    rows = []
    for label, name, kind, show in figures:
        before, after = (total[name] for total in totals)
        rows.append((label, show(before), show(after), change(before, after, kind)))
    return {"rows": rows}
