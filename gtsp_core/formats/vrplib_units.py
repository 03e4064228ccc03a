"""The roundings on which the published costs of VRPLIB instances rest."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np


class Convention(NamedTuple):
    """How a kind of instance is made whole, and in what units its costs are published."""

    words: str
    scale: int
    rounding: Callable[[Any], Any]
    units_per_cost: int = 1
    decimals: int = 0

    def whole(self, values: Any) -> Any:
        return self.rounding(np.multiply(values, float(self.scale)))

    def published_cost(self, cost: float) -> Any:
        return round(cost / self.units_per_cost, self.decimals) if self.decimals else cost

    def engine_cost(self, published: float) -> float:
        """The most that is published as this cost."""
        return (published + 0.499 / 10**self.decimals) * self.units_per_cost


def _nearest(values: Any) -> Any:
    return np.floor(values + 0.5)


def _cut(values: Any) -> Any:
    return np.floor(values + 1e-9)  # In floats, ten times a tenth can fall short of a whole.


ROUNDED = Convention("Distances are rounded to whole numbers.", 1, _nearest)
TENTHS = Convention("Distances and times are cut to one decimal.", 10, _cut, 10, 1)
THOUSANDTHS = Convention("Distances and times are multiplied by 1,000 and rounded.", 1000, np.rint)
EXACT = Convention("Distances and times are kept to four decimals.", 10_000, np.rint, 10_000, 2)
PRICED = Convention(
    "Distances have three decimals, and the vehicles' costs are read as hundredths.",
    1000,
    np.rint,
    100_000,
    2,
)
