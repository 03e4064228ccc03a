"""Template filters for the report."""

import math

from django import template

register = template.Library()


@register.filter
def share(part: float) -> str:
    """Rounded down, so that 100% means every one."""
    return f"{math.floor(round(part * 1000, 6)) / 10:g}%"
