"""The tag that gives a box's address in a list."""

from typing import Any
from uuid import UUID

from django import template

from routing_app.models import Plan
from routing_app.models.box_change import Values
from routing_app.models.gazetteer import describer
from routing_app.models.whereabouts import Whereabouts

register = template.Library()


@register.simple_tag(takes_context=True)
def address_of(context: Any, box: str | UUID, *plans: Plan) -> str:
    """`box` is a key, an id of today, or an id as the first of `plans` to know it has it."""
    kept = context.render_context.dicts[0]  # It lasts for the whole page, with all it includes.
    if Whereabouts not in kept:
        kept[Whereabouts] = Whereabouts(context["area"])
    for plan in plans:
        if plan not in kept:
            kept[plan] = plan.keys().boxes
        box = kept[plan].get(box, box)
    return kept[Whereabouts].of(box)


@register.simple_tag(takes_context=True)
def place_of(context: Any, box: Values) -> str:
    """For a box that may not be stored."""
    return box.get("address") or describer(context["area"])(box["lat"], box["lon"])
