"""What `solve` returns: a checked result, and how far from the best possible it can be."""

from dataclasses import dataclass
from typing import Any

from gtsp_core.fleet_problem import FleetResult
from gtsp_core.problem import Result


@dataclass(frozen=True)
class RatedResult(Result):
    @property
    def gap(self) -> float | None:
        """The most by which the cost can exceed the optimum, as a share of the optimum."""
        return share_above(self.cost, self.lower_bound)


@dataclass(frozen=True)
class RatedFleetResult(FleetResult):
    """`optimal` says that no plan ranks better, on any goal of the problem.

    `lower_bound` is a cost: no plan that matches this one on the goals before cost is cheaper.
    `gap` is the most by which the plan can exceed the best, as a share of the best. It is of the
    longest duration under the objective "even", and otherwise of the cost. Both are None where no
    useful bound is known, or where a plan might serve more, or with fewer vehicles if that counts.
    """

    gap: float | None = None


def rated(result: FleetResult, gap: float | None = None, **changes: Any) -> RatedFleetResult:
    fields: dict[str, Any] = {**vars(result), **changes, "gap": gap}
    return RatedFleetResult(**fields)


def share_above(value: float, bound: float | None) -> float | None:
    if bound is not None and value <= bound:
        return 0.0
    return (value - bound) / bound if bound is not None and bound > 0 else None
