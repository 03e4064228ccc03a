"""What the records teach: each box's time to empty and its loads."""

from collections import defaultdict
from datetime import timedelta
from functools import cache, cached_property
from statistics import fmean
from typing import NamedTuple
from uuid import UUID

from django.db.models import TextField
from django.db.models.functions import Cast

from routing_app import planning
from routing_app.day.calendar import Calendar
from routing_app.day.studying import study_records
from routing_app.learning.learner import FEWEST
from routing_app.models import PostBox, Result
from routing_app.models.box_change import Values
from routing_app.planning.inputs import BOX
from routing_app.planning.inputs.box import FIRST

WEEKS = 8  # More gives surer figures, and follows the seasons more slowly.
# A smaller change is not worth making every plan out of date for.
_LEAST_SECONDS, _LEAST_SHARE = 10, 0.1
_LEAST_FILL = 0.05


class Lesson(NamedTuple):
    """A change to a box, and how many gaps and fills it rests on."""

    box: PostBox
    before: Values
    after: Values
    gaps: int
    fills: int


class Lessons:
    """From the dates before today, so that they do not shift while a planner reads them."""

    def __init__(self, calendar: Calendar) -> None:
        self.calendar, self.area = calendar, calendar.area
        self.last = calendar.today() - timedelta(1)
        self.first = calendar.today() - timedelta(weeks=WEEKS)
        self.study = study_records(calendar, self.first, self.last)

    def proposals(self, full_load: float | None) -> list[Lesson]:
        """Loads are proposed only with `full_load`, which is what a full box holds."""
        found = []
        for box in self.area.boxes.all():
            fills = self._fills.get(box.key, {}) if full_load and box.kind == BOX else {}
            after = self._time_to_empty(box) | _loads(box, fills, full_load or 0)
            if after:
                before = {name: getattr(box, name) for name in after}
                counts = self.study.counts[box.ref], sum(map(len, fills.values()))
                found.append(Lesson(box, before, after, *counts))
        return found

    def _time_to_empty(self, box: PostBox) -> Values:
        """Where it depends on the load, the times alone cannot tell the two parts apart."""
        if box.ref not in self.study.times_to_empty or box.seconds_per_load:
            return {}
        seconds = 5 * round(self.study.times_to_empty[box.ref] / 5)
        least = max(_LEAST_SECONDS, _LEAST_SHARE * box.service_seconds)
        return {"service_seconds": seconds} if abs(seconds - box.service_seconds) >= least else {}

    @cached_property
    def _fills(self) -> dict[UUID, dict[str, list[float]]]:
        """By box and weekday. A special date, and the one after it, are not like other weeks'."""
        odd = {when + timedelta(after) for when in self.calendar.special for after in (0, 1)}
        results = Result.objects.filter(area=self.area, date__range=(self.first, self.last))
        fills: dict[UUID, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
        days, key_of = list(planning.DAYS), cache(UUID)  # Making a key for each row is slow.
        rows = results.exclude(fill=None).values_list(Cast("box_key", TextField()), "date", "fill")
        for box, when, fill in rows.iterator():
            if when not in odd:
                fills[key_of(box)][days[when.weekday()]].append(fill)
        return fills


def _loads(box: PostBox, fills: dict[str, list[float]], full_load: float) -> Values:
    """Means, as a van carries the sum of many boxes. A day with few fills keeps its own load."""
    every = [fill for of_day in fills.values() for fill in of_day]
    if len(every) < FEWEST:
        return {}

    def load_of(some: list[float]) -> float:
        return float(f"{fmean(some) * full_load:.3g}")

    load = load_of(every)
    learned = {day: load_of(some) for day, some in fills.items() if len(some) >= FEWEST}
    by_day = box.day_loads | learned
    by_day = {day: by_day[day] for day in planning.DAYS if by_day.get(day, load) != load}
    changes = (by_day.get(day, load) - box.day_loads.get(day, box.load) for day in planning.DAYS)
    if max(map(abs, changes)) < _LEAST_FILL * full_load:
        return {}
    # The mean of a day that was learned has its first collection's load in it.
    firsts = {day + FIRST for day in planning.DAYS if day not in learned}
    by_day |= {day: own for day, own in box.day_loads.items() if day in firsts}
    return {"load": load, "day_loads": by_day}
