"""A box's, van's or depot's values in words, for previews and the history."""

from typing import Any

from django import template

from routing_app.exchange.cells.kinds import show_stored, stored_default
from routing_app.models.box_change import Values
from routing_app.planning.inputs import BOX_FIELDS, DEPOT_FIELDS, VAN_FIELDS
from routing_app.planning.inputs.declaring import Declaration

register = template.Library()

_FIELDS = {"box": BOX_FIELDS, "van": VAN_FIELDS, "depot": DEPOT_FIELDS}


@register.inclusion_tag("postround/parts/differences.html")
def differences(before: Values, after: Values, of: str = "box") -> dict:
    """Each value that changed, or for something added or deleted, each that is not the usual."""
    rows = []
    for name, value in (after or before).items():
        field = _FIELDS.get(of, {}).get(name) or Declaration("", "text", name)
        if before and after:
            if before[name] != value:
                rows.append((field.title, _show(field, before[name]), _show(field, value)))
        elif name != "ref" and value != stored_default(field):
            rows.append((field.title, "", _show(field, value)))
    return {"rows": rows}


@register.inclusion_tag("postround/parts/values.html")
def values(of_a_box: Values) -> dict:
    fields = [BOX_FIELDS.get(name) or Declaration("", "text", name) for name in of_a_box]
    shown = zip(fields, of_a_box.values(), strict=True)
    return {
        "rows": [(field.title, _show(field, value)) for field, value in shown],
        "values": of_a_box,
    }


def _show(field: Declaration, value: Any) -> str:
    if value in (None, "", [], {}):
        return "none"
    return show_stored(field, round(value, 7) if isinstance(value, float) else value)
