"""What the records teach: each box's time to empty and its loads, and how long drives take."""

from collections import Counter, defaultdict
from datetime import timedelta
from functools import cache, cached_property
from statistics import fmean
from typing import NamedTuple
from uuid import UUID

from routing_app import planning
from routing_app.day.calendar import Calendar
from routing_app.day.learning.fitting import fit_gaps
from routing_app.day.learning.legs import timed_legs
from routing_app.models import Plan, PostBox, Result
from routing_app.models.box_change import Values
from routing_app.models.plans.rounds import StopKey
from routing_app.planning.inputs import BOX
from routing_app.roads import InputError, Network, drive_between
from routing_app.roads.traffic.learning import ObservedDrive

WEEKS = 8  # More gives surer figures, and follows the seasons more slowly.
FEWEST = 3  # Gaps or fills behind a proposal. More makes it surer, and makes it wait longer.
# A smaller change is not worth making every plan out of date for.
_LEAST_SECONDS, _LEAST_SHARE = 10, 0.1
_LEAST_FILL = 0.05
_MOST_DRIVES = 3000  # The latest. Each is traced again when the traffic is fitted.
# The traffic is fitted to the quickest way between two points. A leg that goes further round than
# this, to stop at the right kerb, was driven on other roads.
_MOST_DETOUR = 1.5

Position = tuple[float, float]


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
        self._legs, self.left_out = timed_legs(calendar, self.first, self.last)
        self.fit = fit_gaps([leg.gap for leg in self._legs])
        self.left_out += Counter({"unusually long or short": len(self._legs) - len(self.fit.used)})

    def proposals(self, full_load: float | None) -> list[Lesson]:
        """Loads are proposed only with `full_load`, which is what a full box holds."""
        found = []
        for box in self.area.boxes.all():
            fills = self._fills.get(box.key, {}) if full_load and box.kind == BOX else {}
            after = self._time_to_empty(box) | _loads(box, fills, full_load or 0)
            if after:
                before = {name: getattr(box, name) for name in after}
                counts = self.fit.counts[box.ref], sum(map(len, fills.values()))
                found.append(Lesson(box, before, after, *counts))
        return found

    def drives(self, network: Network) -> list[ObservedDrive]:
        """Each gap less its emptying, scaled to a van of the usual speed on the quickest way."""
        stops, direct = cache(_stops_of), cache(_free_seconds)
        sure = (self._legs[at] for at in self.fit.used)
        legs = [leg for leg in sure if self.fit.counts[leg.gap.box] >= FEWEST]
        found = []
        for leg in sorted(legs, key=lambda leg: leg.began)[-_MOST_DRIVES:]:
            start, end = (stops(leg.plan_id)[key] for key in (leg.start, leg.end))
            ends = [(stop.pickup.lat, stop.pickup.lon) for stop in (start, end)]
            free, taken = direct(network, *ends), leg.gap.seconds - self.fit.emptying[leg.gap.box]
            if taken > 0 and free / _MOST_DETOUR < end.free_seconds < free * _MOST_DETOUR:
                when = self.calendar.local(leg.began).date()
                if when not in self.calendar.special:
                    day, seconds = self.calendar.day(when), self.calendar.seconds(when, leg.began)
                    scaled = taken * free / end.free_seconds
                    found.append(ObservedDrive(ends[0], ends[1], str(day), seconds, scaled))
        return found

    def _time_to_empty(self, box: PostBox) -> Values:
        """Where it depends on the load, the times alone cannot tell the two parts apart."""
        if self.fit.counts[box.ref] < FEWEST or box.seconds_per_load:
            return {}
        seconds = 5 * round(self.fit.emptying[box.ref] / 5)
        least = max(_LEAST_SECONDS, _LEAST_SHARE * box.service_seconds)
        return {"service_seconds": seconds} if abs(seconds - box.service_seconds) >= least else {}

    @cached_property
    def _fills(self) -> dict[UUID, dict[str, list[float]]]:
        """By box and weekday. A special date, and the one after it, are not like other weeks'."""
        odd = {when + timedelta(after) for when in self.calendar.special for after in (0, 1)}
        results = Result.objects.filter(area=self.area, date__range=(self.first, self.last))
        fills: dict[UUID, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
        days = list(planning.DAYS)
        for box, when, fill in results.exclude(fill=None).values_list("box_key", "date", "fill"):
            if when not in odd:
                fills[box][days[when.weekday()]].append(fill)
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
    return {"load": load, "day_loads": by_day}


def _stops_of(plan_id: int) -> dict[StopKey, planning.Stop]:
    """Under the ids that `timed_legs` gives."""
    plan = Plan.objects.get(pk=plan_id)
    refs, keys = dict(plan.area.boxes.values_list("key", "ref")), plan.keys().boxes
    return {
        (refs.get(keys[stop.box], str(keys[stop.box])), stop.collection): stop
        for route in plan.outcome().routes
        for stop in route.stops
    }


def _free_seconds(network: Network, start: Position, end: Position) -> float:
    try:
        return drive_between(network, start, end, traffic=None).free_seconds
    except InputError:
        return 0
