"""What an exact method hands back."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Outcome:
    """The best tour found, if any, and a cost that no tour is below, if one is known.

    `finished` says that the tour is optimal or, with no tour, that none exists. `counts` holds the
    figures that the method's paper reports, such as nodes explored and arcs eliminated.
    """

    tour: list[int] | None
    lower_bound: float | None
    finished: bool
    counts: dict[str, float] = field(default_factory=dict)
