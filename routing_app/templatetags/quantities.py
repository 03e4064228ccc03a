"""Template filters for times, distances, money and other quantities."""

from django import template
from django.utils.html import format_html

from routing_app import wording
from routing_app.wording import DAY_SECONDS, UNITS, day_of, format_time

register = template.Library()

register.filter(wording.amount)
register.filter(wording.compass)
register.filter(wording.duration)
register.filter(wording.money)
register.filter(wording.short_duration)
register.filter(wording.span)
register.filter("hours", lambda seconds: f"{seconds / 3600:,.1f}")
register.filter("clock", format_time)
register.filter("time_on", wording.time_of_day)
register.filter("distance", lambda metres, units: UNITS[units].distance(metres))
register.filter("short_distance", lambda metres, units: UNITS[units].short_distance(metres))
register.filter("walk", lambda metres, units: UNITS[units].walk(metres))
register.filter("needed", lambda metres, units: UNITS[units].needed(metres))


@register.filter
def on_day(seconds: int, day: str | None) -> str:
    """`time_on` for a narrow column: past midnight, the day follows short and small."""
    if not (later := day_of(seconds, day, short=True)):
        return format_time(seconds)
    return format_html("{} <small>{}</small>", format_time(seconds % DAY_SECONDS), later)


@register.filter
def per_unit(cost_per_km: float, units: str) -> float:
    return cost_per_km * UNITS[units].metres_per_long / 1000
