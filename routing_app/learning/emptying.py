"""Gives boxes the times to empty that were learned."""

from collections.abc import Sequence
from dataclasses import replace

from routing_app.planning import Box
from routing_app.roads import Traffic
from routing_app.roads.traffic.profile import LONGEST_EMPTYING

# The other boxes follow the learned ones as if so many seconds had been just as listed.
_PRIOR_SECONDS = 300


def with_times_to_empty(boxes: Sequence[Box], traffic: Traffic | None) -> list[Box]:
    """A box with no time of its own there is as much slower than listed as the others are.

    One whose time depends on its load stays as it is, since taps cannot tell the two parts apart.
    """
    learned = dict(traffic.times_to_empty) if traffic else {}
    known = [box for box in boxes if box.id in learned and not box.seconds_per_load]
    factor = (_PRIOR_SECONDS + sum(learned[box.id] for box in known)) / (
        _PRIOR_SECONDS + sum(box.service_seconds for box in known)
    )

    def timed(box: Box) -> Box:
        seconds = round(learned.get(box.id, min(box.service_seconds * factor, LONGEST_EMPTYING)))
        is_kept = box.seconds_per_load or seconds == box.service_seconds
        return box if is_kept else replace(box, service_seconds=seconds)

    return list(map(timed, boxes))
