"""Posted times, each of which may say until when its collection is on time."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from routing_app.planning.inputs.checks import fault
from routing_app.wording import DAY_SECONDS, DAYS, format_time

ALL_DAY = 24 * 60  # As a box's minutes late, this means any time until midnight.
# A longer window that passes midnight is likelier a slip, such as 9:00-5:00.
_LONGEST_NIGHT_WINDOW = 12 * 3600


class Window(NamedTuple):
    """Both are times of day. If it closes before it opens, that is on the next day."""

    opens: int
    closes: int

    @property
    def seconds(self) -> int:
        return self.closes - self.opens + DAY_SECONDS * (self.closes < self.opens)

    def __str__(self) -> str:
        return f"{format_time(self.opens)}-{format_time(self.closes)}"


PostedTime = int | Window
# For each day from Monday, the times of its collections, in order.
PostedTimes = tuple[tuple[PostedTime, ...], ...]


def opening(time: PostedTime) -> int:
    return time.opens if isinstance(time, Window) else time


def in_words(time: PostedTime) -> str:
    return str(time) if isinstance(time, Window) else format_time(time)


def in_turn(times: Iterable[PostedTime]) -> tuple[PostedTime, ...]:
    return tuple(sorted(set(times), key=opening))


def checked_week(week: Sequence[Iterable[int | tuple[int, int]]], owner: str = "") -> PostedTimes:
    """With each day in order. Raises InputError unless its windows make sense together."""
    if len(week) != len(DAYS):
        raise fault(owner, f"the posted times must cover 7 days, not {len(week)}")
    days = tuple(
        in_turn(Window(*time) if isinstance(time, tuple) else time for time in times)
        for times in week
    )
    for times in set(days):
        for window in (time for time in times if isinstance(time, Window)):
            if not window.seconds:
                raise fault(owner, f"the window {window} closes when it opens")
            if window.closes < window.opens and window.seconds > _LONGEST_NIGHT_WINDOW:
                raise fault(owner, f"the window {window} closes before it opens")
        for first, second in pairwise(times):
            length = first.seconds if isinstance(first, Window) else 1
            if opening(second) < opening(first) + length:
                raise fault(owner, f"the times {in_words(first)} and {in_words(second)} overlap")
    return days
