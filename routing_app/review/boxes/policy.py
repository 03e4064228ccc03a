"""What boxes cost, which of them must stay, and what a new one is like."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import median_low

from routing_app.exchange import format_time, parse_posted_times
from routing_app.planning import DAYS, Box, InputError, PostedTimes
from routing_app.planning.inputs import BOX
from routing_app.review.choices import PAYBACK_DAYS
from routing_app.review.coverage.rule import Rule


@dataclass(frozen=True)
class BoxPolicy:
    """Each box costs `yearly_box_cost`, and a new one `new_box_cost` once, besides its rounds.

    The `protected_boxes` stay, and so do those whose fill is `well_used_fill` or more. `fills` has
    the mean of each box that has enough records, by id, and 1 for one that overflows.
    """

    yearly_box_cost: float = 250.0
    new_box_cost: float = 500.0
    protected_boxes: tuple[str, ...] = ()
    well_used_fill: float = 0.5
    fills: dict[str, float] = field(default_factory=dict)
    new_posted_times: str = ""  # Blank for the commonest.

    def __post_init__(self) -> None:
        object.__setattr__(self, "protected_boxes", tuple(self.protected_boxes))
        if not (0 <= self.yearly_box_cost <= 1e9 and 0 <= self.new_box_cost <= 1e9):
            raise InputError("The cost of a box must be from 0 to 1,000,000,000")
        if not 0 < self.well_used_fill <= 1:
            raise InputError("The fill of a well-used box must be more than 0% and at most 100%")

    def daily_cost(self, boxes: int, new: int = 0) -> float:
        """Of so many boxes, of which some are new and not yet paid for."""
        return (boxes * self.yearly_box_cost + new * self.new_box_cost) / PAYBACK_DAYS

    def is_well_used(self, box: Box) -> bool:
        return self.fills.get(box.id, 0) >= self.well_used_fill

    def spares(self, box: Box) -> bool:
        return box.kind != BOX or box.id in self.protected_boxes or self.is_well_used(box)

    def new_box(self, boxes: Sequence[Box], rule: Rule, day: str) -> Box:
        """Like the middle one of `boxes`, and nowhere yet. No id of theirs begins with its own."""
        target, name = rule.targets[-1], "site "
        while any(box.id.startswith(name) for box in boxes):
            name += "-"
        boxes = [box for box in boxes if box.kind == BOX and not box.on_delivery] or boxes
        new = Box(
            name,
            0,
            0,
            service_seconds=median_low(box.service_seconds for box in boxes),
            load=median_low(box.load for box in boxes),
            posted_times=self._new_times(boxes, rule, day),
        )
        if not new.collections(day):
            raise InputError(f"New boxes need a collection on {DAYS[day]}, the day that is planned")
        if not target.counts(new):
            late = format_time(target.from_seconds or 0)
            raise InputError(f"New boxes must be late ones, of {late} or later on each weekday")
        return new

    def _new_times(self, boxes: Sequence[Box], rule: Rule, day: str) -> PostedTimes | None:
        if self.new_posted_times:
            return parse_posted_times(self.new_posted_times)
        fitting = (b for b in boxes if rule.targets[-1].counts(b) and b.collections(day))
        if labels := Counter(box.posted_times for box in fitting):
            return labels.most_common(1)[0][0]
        late = rule.late_from_seconds
        return None if late is None else ((late,),) * 5 + ((), ())
