"""A box's, van's or depot's values in words, for previews and the history."""

from collections.abc import Callable
from typing import Any

from django import template

from routing_app import exchange
from routing_app.forms.fields import show_number, show_seconds, show_shift
from routing_app.models import Depot, PostBox, Van
from routing_app.models.box_change import Values

register = template.Library()

_LABELS = {
    field.name: field.verbose_name  # type: ignore[union-attr]
    for model in (Depot, Van, PostBox)
    for field in (*model._meta.fields, *model._meta.many_to_many)
}
_SHOWN_BY: dict[str, Callable[[Any], Any]] = {
    "service_seconds": show_seconds,
    "max_shift_seconds": show_shift,
    "vans": ", ".join,
    **dict.fromkeys(("switched_off", "placed", "sites"), len),
    **dict.fromkeys(("cutoff_seconds", "shift_start_seconds"), exchange.format_time),
    "shift_end_seconds": exchange.format_time,
    "unload_seconds": show_seconds,
    "priority": exchange.format_priority,
    # A depot has a list, and a box has one.
    "dispatch_seconds": lambda at: exchange.format_times(at if isinstance(at, list) else [at]),
    "extra": lambda cells: "; ".join(f"{heading}: {text}" for heading, text in cells),
    "day_loads": lambda loads: ", ".join(f"{day.title()} {n:g}" for day, n in loads.items()),
}
_USUAL = {
    field.name: field.get_default() for model in (Van, PostBox) for field in model._meta.fields
}


@register.inclusion_tag("postround/parts/differences.html")
def differences(before: Values, after: Values) -> dict:
    """Each value that changed, or for something added or deleted, each that is not the usual."""
    if before and after:
        names = [name for name in after if before[name] != after[name]]
        rows = [(_LABELS[n], _show(n, before[n]), _show(n, after[n])) for n in names]
    else:
        rows = [
            (_LABELS.get(name, name), "", _show(name, value))
            for name, value in (before or after).items()
            if name != "ref" and value not in (_USUAL.get(name), None, [])
        ]
    return {"rows": rows}


def _show(name: str, value: Any) -> str:
    if value in (None, "", [], {}):
        return "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if name in _SHOWN_BY:
        return str(_SHOWN_BY[name](value))
    return value if isinstance(value, str) else show_number(round(value, 7))
