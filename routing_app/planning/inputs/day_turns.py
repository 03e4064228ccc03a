"""Where a plan's day begins and ends, when night rounds run past midnight."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Self

from routing_app.planning.inputs.box import Box


@dataclass(frozen=True)
class DayTurns:
    """A plan has the posted times from `begins` on its day, until `ends` on the next.

    `by_box` has the two times of any box for which they differ, by its id.
    """

    begins: int = 0
    ends: int = 0
    by_box: Mapping[str, tuple[int, int]] = field(default_factory=dict)

    @classmethod
    def stored(
        cls, begins: int | None, ends: int | None, boxes: Iterable[tuple[str, int, int]] | None
    ) -> Self:
        """From the three keys of plan.json. Before release 0.3, a day ended as it began."""
        by_box = {box: (first, last) for box, first, last in boxes or ()}
        return cls(begins or 0, (begins or 0) if ends is None else ends, by_box)

    def of(self, box_id: str) -> tuple[int, int]:
        return self.by_box.get(box_id, (self.begins, self.ends))

    def posted(self, box: Box, day: str | None) -> tuple[int | None, ...]:
        return box.collections(day, *self.of(box.id))
