"""Template filters for times, distances, money and other quantities."""

from django import template

from routing_app import planning
from routing_app.exchange.cells.values import KM_PER_MILE
from routing_app.models import Area
from routing_app.planning.explaining.wording import duration
from routing_app.roads.wording import compass

register = template.Library()

_SHORT_METRES = 800
_METRES_PER_YARD = 0.9144

register.filter(duration)
register.filter(compass)


@register.filter
def clock(seconds: int) -> str:
    """Seconds after midnight as HH:MM."""
    return planning.clock(seconds)[:-3]


@register.filter
def distance(metres: float, units: str = Area.Units.KM) -> str:
    if units == Area.Units.MILES:
        return f"{metres / 1000 / KM_PER_MILE:,.1f} miles"
    return f"{metres / 1000:,.1f} km"


@register.filter
def walk(metres: float, units: str) -> str:
    return f"{metres / _METRES_PER_YARD:.0f} yd" if units == Area.Units.MILES else f"{metres:.0f} m"


@register.filter
def per_unit(cost_per_km: float, units: str) -> float:
    return cost_per_km * KM_PER_MILE if units == Area.Units.MILES else cost_per_km


@register.filter
def money(amount: float) -> str:
    return f"{amount:,.2f}"


@register.filter
def amount(load: float) -> str:
    return f"{load:,.3f}".rstrip("0").removesuffix(".")


@register.filter
def short_distance(metres: float, units: str) -> str:
    """For a step of the directions, or a small change."""
    return walk(metres, units) if metres < _SHORT_METRES else distance(metres, units)


@register.filter
def short_duration(seconds: int) -> str:
    return f"{seconds} s" if 0 < seconds < 60 else duration(seconds)
