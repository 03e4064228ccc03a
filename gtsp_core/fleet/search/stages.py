"""The kinds of annealing that make up an epoch, and the budgets that they spend."""

import math
from dataclasses import dataclass
from typing import Self

# In typical hops. Lower settles a plan more finely, but spends more of a stage unable to leave it.
FINAL_TEMPERATURE = 0.05


@dataclass(frozen=True)
class Stage:
    """Cooling from `hot`, in costs of a typical arc, to `cold`, in costs of a typical hop.

    A hop is an arc between two clusters. Far from the depot, it is much the cheaper of the two.
    """

    hot: float
    cold: float = FINAL_TEMPERATURE
    # The share of the routes that may break each rule at first. With None, no plan may break any.
    tolerance: float | None = None
    exchanges: int = 4  # Tried for each ruin. More moves long parts of routes, in fewer trials.
    final: bool = False  # No route may outlast the longest of the best plan.


# Hotter and more tolerant stages move further from their first plan, and take longer to settle.
DRAFT = Stage(2.0, 0.06, tolerance=0.25)  # Keeps only the rough shape of its first plan.
# Changes which vehicle works which hours, by more exchanges and by being late for a while.
TIMED_DRAFT = Stage(1.5, 0.06, tolerance=0.5, exchanges=10)
REFINE = Stage(0.35, tolerance=0.15)  # Improves a plan and keeps its shape.
MEND = Stage(0.15, tolerance=0.1, exchanges=0)  # Settles the seams of a graft.
STRICT = Stage(0.7)  # Gives a fair plan soon, and serves more or saves a vehicle.
# Takes the last small gains, and lets merged twins go their own ways.
POLISH = Stage(0.04, 0.01, final=True)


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
