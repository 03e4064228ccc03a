"""The board by depot. A box with no depot of its own counts for that of its van."""

from collections import Counter
from typing import Any

from routing_app.day.rounds import Day
from routing_app.models import Verdict
from routing_app.models.plans.rounds import StopKey


class ByDepot:
    """Depots are known by their ids. With none `chosen`, everything is shown."""

    def __init__(self, day: Day, chosen: int | None) -> None:
        area = day.calendar.area
        self._day, self._names = day, dict(area.depots.values_list("pk", "name"))
        self.chosen = chosen if chosen in self._names else None
        self._of_van = dict(area.vans.values_list("name", "depot"))
        self._of_box = dict(area.boxes.exclude(depot=None).values_list("ref", "depot"))

    def shows_van(self, van: str) -> bool:
        return self.chosen in (None, self._of_van.get(van))

    def shows(self, stop: StopKey) -> bool:
        return self.chosen in (None, self._of(stop))

    def totals(self, at_risk: list[StopKey]) -> list[dict[str, Any]]:
        """A row for each depot that has vans, if there are several."""
        day, staffed = self._day, set(self._of_van.values())
        on_time = [key for key, one in day.made.items() if one.verdict == Verdict.ON_TIME]
        stops = {
            "on_time": on_time,
            "to_do": day.to_do,
            "at_risk": at_risk,
            "went_wrong": {*day.made, *day.lapsed}.difference(on_time),
        }
        counts = {name: Counter(map(self._of, keys)) for name, keys in stops.items()}
        return [
            {"id": depot, "name": name} | {what: counts[what][depot] for what in counts}
            for depot, name in self._names.items()
            if depot in staffed and len(staffed) > 1
        ]

    def _of(self, stop: StopKey) -> int | None:
        made = self._day.made.get(stop)
        van = made.van if made else self._day.holders.get(stop, "")
        return self._of_box.get(stop[0]) or self._of_van.get(van)
