"""The Review tab's shares, and its plot of a saving against the labels changed."""

import math
from typing import Any

from django import template

from routing_app.review.coverage.rule import Rule, rounded_down

register = template.Library()
register.filter("share", rounded_down)

_WIDTH, _HEIGHT = 320, 150  # Of the area within the axes, in the SVG's units.


@register.filter
def as_rule(fields: dict[str, Any]) -> Rule:
    return Rule(**fields)


@register.inclusion_tag("postround/review/times/plot.html")
def saving_plot(choices: list[dict[str, Any]], chosen: int) -> dict[str, Any]:
    across = round_ticks([choice["labels"] for choice in choices])
    up = round_ticks([choice["saving"] for choice in choices])

    def x(labels: float) -> int:
        return round(_WIDTH * labels / across[-1])

    def y(saving: float) -> int:
        return round(_HEIGHT * (up[-1] - saving) / (up[-1] - up[0]))

    return {
        "points": [(x(one["labels"]), y(one["saving"]), one) for one in choices],
        "across": [(x(tick), tick) for tick in across],
        "up": [(y(tick), tick) for tick in up],
        "chosen": chosen,
    }


def round_ticks(values: list[float]) -> range:
    """Up to six round numbers that span the values and zero."""
    low, high = min(0, *values), max(1, *values)
    steps = (digit * 10**power for power in range(20) for digit in (1, 2, 5))
    step = next(step for step in steps if (high - low) / step <= 5)
    return range(math.floor(low / step) * step, math.ceil(high / step) * step + 1, step)
