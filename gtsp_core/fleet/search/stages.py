"""The kinds of annealing that make up an epoch, and the budgets that they spend."""

import math
from dataclasses import dataclass
from typing import Self

# In typical hops. Lower settles a plan more finely, but spends more of a stage unable to leave it.
FINAL_TEMPERATURE = 0.04


@dataclass(frozen=True)
class Stage:
    """Cooling from `hot`, in costs of a typical arc, to `cold`, in costs of a typical hop.

    A hop is an arc between two clusters. Far from the depot, it is much the cheaper of the two.
    """

    hot: float
    cold: float = FINAL_TEMPERATURE
    # The shares of the routes that may be too full, or too long or late, at first.
    overloaded: float = 0.0
    overtime: float = 0.0
    # Added to each vehicle's fixed cost at first, in typical arcs: a draw from this range.
    vehicle_bias: tuple[float, float] = (0.0, 0.0)
    bias_is_capped: bool = False  # By the fixed costs, for want of other plans to choose from.
    steps: int = 40  # How often the temperature and the penalties are set.
    legs: int = 1  # How often the threads join their work, and divide the plan afresh.
    strict: bool = False  # No plan that breaks a rule is accepted.
    final: bool = False  # No route may outlast the longest of the best plan.


# Hotter and more lenient stages move further from their first plan, and take longer to settle.
QUICK = Stage(0.5, steps=10, strict=True)  # A fair plan soon, and a measure of the pace.
# One of several varied plans to graft from.
DRAFT = Stage(1.5, 0.1, overloaded=0.3, overtime=0.55, vehicle_bias=(-8, 15), steps=100)
# In place of drafts, when there is time for too few.
LONG = Stage(
    1.2,
    0.05,
    overloaded=0.3,
    overtime=0.7,
    vehicle_bias=(8, 8),
    bias_is_capped=True,
    steps=400,
    legs=24,
)
GRAFT = Stage(0.35, overloaded=0.1, overtime=0.1)  # Mends the seams of a graft.
# Improves the best plan, and keeps its shape.
REFINE = Stage(0.35, overloaded=0.2, overtime=0.2, steps=80, legs=4)
# In place of REFINE while a cluster or a vehicle is at stake.
STRICT = Stage(1.0, steps=80, legs=8, strict=True)
# Takes the last small gains, and lets merged twins go their own ways.
POLISH = Stage(FINAL_TEMPERATURE, FINAL_TEMPERATURE / 4, steps=10, strict=True, final=True)


@dataclass(frozen=True)
class Budget:
    """So many iterations on each thread, or so many seconds, whichever ends first."""

    iterations: float
    seconds: float = math.inf

    def part(self, share: float) -> Self:
        return type(self)(self.iterations * share, self.seconds * share)

    def spent_share(self, iterations: int, seconds_left: float) -> float:
        by_clock = 0.0 if self.seconds == math.inf else 1 - seconds_left / max(self.seconds, 1e-9)
        return min(1.0, max(iterations / self.iterations, by_clock))
