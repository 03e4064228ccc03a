"""What it costs to be late, and how far times vary. The fleet search weighs that against cost."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Risk:
    """A cluster that is late for its `latest` or its `due` costs `late_cost`.

    A vehicle that ends after its `latest`, or works for longer than its entry in `longest`, costs
    `overrun_cost`. Each `latest` and `due` may really be missed by `grace` without being late.
    The clusters whose indexes are `exempt` are never late.

    A spread is a standard deviation, as a share of the time. All arcs share the `day_spread`.
    `late_start` and `hold_up` are the means of exponential delays. There are `hold_up_rate`
    hold-ups in a unit of driving time, and `hold_up_chance` more on the way to each cluster.
    """

    late_cost: float
    overrun_cost: float = 0
    grace: float = 0
    day_spread: float = 0
    arc_spread: float = 0
    service_spread: float = 0
    late_start: float = 0
    hold_up_rate: float = 0
    hold_up_chance: float = 0
    hold_up: float = 0
    longest: Sequence[int | None] = ()
    exempt: Collection[int] = ()

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if name not in ("longest", "exempt") and not 0 <= value < math.inf:
                raise ValueError(f"The risk's {name} must be a number from 0 up, not {value}")
