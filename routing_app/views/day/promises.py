"""The report's plots of what was promised against what happened."""

import math
from collections.abc import Sequence
from typing import Any

from routing_app.day.promises import Promise, summed

_WIDTH, _HEIGHT = 320, 150  # Of the part that holds the points, in the units of the view box.
_STEPS = 4


def promise_plots(dates: Sequence[Promise], rounds: Sequence[Promise]) -> dict[str, Any]:
    return {"date_plot": dates and _by_date(dates), "round_plot": rounds and _by_round(rounds)}


def _by_date(dates: Sequence[Promise]) -> dict[str, Any]:
    floor, first = _floor(dates), dates[0].name
    days = (dates[-1].name - first).days + 1
    across = [((one.name - first).days + 0.5) / days * _WIDTH for one in dates]
    reach = _WIDTH / days / 2
    return _frame(dates, floor, across) | {
        "line": "".join(
            f"M{x - reach:.1f},{_y(one.promised, floor)}h{2 * reach:.1f}"
            for x, one in zip(across, dates, strict=True)
        ),
        "ticks": {
            f"{across[at]:.1f}": f"{dates[at].name.day} {dates[at].name:%b}" for at in (0, -1)
        },
    }


def _by_round(rounds: Sequence[Promise]) -> dict[str, Any]:
    floor = _floor(rounds)
    across = [_WIDTH * (one.promised - floor) / (1 - floor) for one in rounds]
    return _frame(rounds, floor, across) | {
        "line": f"M0,{_HEIGHT}L{_WIDTH},0",
        "ticks": {_WIDTH * at // _STEPS: f"{one:.0%}" for at, one in enumerate(_levels(floor))},
    }


def _frame(parts: Sequence[Promise], floor: float, across: Sequence[float]) -> dict[str, Any]:
    pairs = zip(across, parts, strict=True)
    return {
        "total": summed("", parts),
        "levels": [(_y(one, floor), f"{one:.0%}") for one in _levels(floor)],
        "points": [(f"{x:.1f}", _y(one.happened, floor), one) for x, one in pairs],
    }


def _floor(parts: Sequence[Promise]) -> float:
    """The lowest share shown, such that the levels are multiples of 5%."""
    lowest = min(min(one.promised, one.happened) for one in parts)
    return 1 - max(math.ceil((1 - lowest) * 5), 1) / 5


def _levels(floor: float) -> list[float]:
    return [floor + (1 - floor) * step / _STEPS for step in range(_STEPS + 1)]


def _y(share: float, floor: float) -> str:
    return f"{_HEIGHT * (1 - share) / (1 - floor):.1f}"
