"""The template filter for times on driver sheets."""

from django import template
from django.utils.html import format_html

from routing_app.planning import DAYS
from routing_app.planning.inputs import DAY_SECONDS
from routing_app.templatetags.quantities import clock

register = template.Library()


@register.filter
def on_day(seconds: int, day: str | None) -> str:
    """A time as a clock shows it, in a plan for `day`. Past midnight, its own day follows."""
    later, time = divmod(seconds, DAY_SECONDS)
    if not later:
        return clock(time)
    keys = list(DAYS)
    name = keys[(keys.index(day) + later) % 7].title() if day else f"{later:+}\N{NO-BREAK SPACE}day"
    return format_html("{} <small>{}</small>", clock(time), name)
