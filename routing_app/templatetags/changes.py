"""The values of a box, van, depot, closure or the rules in words, for previews and the history."""

from typing import Any

from django import template

from routing_app.exchange.cells.kinds import show_stored, stored_default
from routing_app.models import Area
from routing_app.models.box_change import Thing, Values
from routing_app.models.changing.contents import FIELDS, RULES
from routing_app.planning.inputs.declaring import Declaration
from routing_app.review.coverage.rule import Rule

register = template.Library()

# Of a closure. They serve the map, and tell a reader nothing.
_UNSHOWN = ("street", "lat", "lon", "bearing", "points", "batch")


@register.simple_tag
def thing_title(thing: str, name: str) -> str:
    if thing == Thing.CLOSURE:
        return f"Closure of {name}"
    is_plain = thing in (Thing.BOX, Thing.RULES) or thing in name.lower().split()  # As is "Van 1".
    return name if is_plain else f"{thing.title()} {name}"


@register.inclusion_tag("postround/parts/differences.html")
def differences(before: Values, after: Values, of: str = Thing.BOX) -> dict:
    """Each value that changed, or for something added or deleted, each that is not the usual."""
    rows = []
    for name, value in (after or before).items():
        field = _field(of, name)
        if before and after:
            if before[name] != value:
                rows.append((field.title, _show(field, before[name]), _show(field, value)))
        elif of == Thing.CLOSURE and (name in _UNSHOWN or not value):
            continue
        elif name != "ref" and _show(field, value) != _show(field, stored_default(field)):
            rows.append((field.title, "", _show(field, value)))
    return {"rows": rows}


@register.inclusion_tag("postround/parts/values.html", takes_context=True)
def values(context: Any, given: Values, of: str = Thing.BOX) -> dict:
    shown = ((_field(of, name), value) for name, value in given.items())
    return {
        "rows": [(field.title, _show(field, value)) for field, value in shown],
        "values": given,
        "offer": context.get("offer"),
    }


def _field(thing: str, name: str) -> Declaration:
    if declared := FIELDS.get(thing, {}).get(name):
        return declared
    if thing == Thing.RULES and name in RULES:
        column: Any = Area._meta.get_field(name)
        kind = {"BooleanField": "yes or no", "FloatField": "rate"}.get(column.get_internal_type())
        return Declaration("", kind or "text", column.verbose_name, name=name)
    if thing == Thing.BOX:  # One of a list's own columns.
        return Declaration("", "text", name)
    return Declaration("", "text", name.replace("_", " "), name=name)


def _show(field: Declaration, value: Any) -> str:
    match field.name:
        case "traffic":
            return f"the profile {value[:6]}" if value else "typical"
        case "coverage":
            return str(Rule(**value))
        case "u_turns":
            return Area.UTurns(value).label.lower()
        case "drivers":
            return ", ".join(value)
    if value in (None, "", [], {}):
        return "none"
    return show_stored(field, round(value, 7) if isinstance(value, float) else value)
