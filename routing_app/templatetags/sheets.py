"""The template filter for times on driver sheets."""

from django import template
from django.utils.html import format_html

from routing_app.planning.explaining.wording import day_of
from routing_app.planning.inputs import DAY_SECONDS
from routing_app.templatetags.quantities import clock

register = template.Library()


@register.filter
def on_day(seconds: int, day: str | None) -> str:
    """`time_on` for a narrow column: past midnight, the day follows short and small."""
    if not (later := day_of(seconds, day or None)):
        return clock(seconds)
    name = later[:3] if day else later.removeprefix("the ")
    return format_html("{} <small>{}</small>", clock(seconds % DAY_SECONDS), name)
