"""Matching stored rounds to a date's collections, under the names and times of today."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from functools import cached_property
from uuid import UUID

from routing_app import planning
from routing_app.day.due import nearest_pairs
from routing_app.day.moved import move_of
from routing_app.day.restating import passed_by, past_the_lost_hour
from routing_app.day.stages import Stage
from routing_app.day.tally import Tally, key_of
from routing_app.models import Route
from routing_app.models.plans.rounds import StopKey
from routing_app.planning.shares import by_collection
from routing_app.wording import sentences


class Matcher:
    """`last_vans` has the van of each collection, from the first stage matched that has it."""

    def __init__(self, tally: Tally) -> None:
        self._stages, self._calendar, self._date = tally.stages, tally.calendar, tally.date
        self._labels, self._box_keys = tally.labels, tally.box_keys
        self._van_names, self._visits, self._made = tally.van_names, tally.visits, tally.made
        self._dues, self._shown, self._to_do = tally.dues, tally.shown, tally.to_do
        self.last_vans: dict[StopKey, str] = {}

    def cut_short(
        self, stage: Stage, stored: planning.Route, stops: list[planning.Stop | None]
    ) -> dict[StopKey, int]:
        moments: dict[StopKey, int] = {}
        for last, stop in passed_by(stored, stops):
            key, name = key_of(last), self._labels.names.get(stage.keys.boxes[stop.box], "")
            for moment in filter(None, (due.taken_off_at for due in self._dues.get(name, ()))):
                moments[key] = max(self._calendar.seconds(self._date, moment), moments.get(key, 0))
        return moments

    def matched(self, stage: Stage) -> Iterator[tuple[planning.Route, list[planning.Stop | None]]]:
        """Each round under today's names, and what each of its stops is now, if anything.

        A box's stops go to its collections by the nearest posted time, as their numbers may differ.
        """
        by_box: dict[str, list[tuple[str, planning.Stop]]] = defaultdict(list)
        for route in stage.rounds.routes:
            for stop in route.stops:
                if name := self._labels.names.get(stage.keys.boxes[stop.box]):
                    by_box[name].append((self._van_names[stage.keys.vans[route.van]], stop))
        visits = {
            (share.box, share.collection): visit
            for shares in by_collection(stage.rounds.shares)
            for visit, share in enumerate(shares)
        }
        found = {}
        for name, stops in by_box.items():
            visited = self._visited.get(name, {})
            times = visited | {number: due.posted for number, due in self._shown[name].items()}
            further = {(d.part_of, d.visit): d.collection for d in self._dues[name] if d.visit}
            posted = {stop.part_of or stop.collection: stop.posted_seconds for _, stop in stops}
            times = {
                number: time
                for number, time in times.items()
                if number not in further.values()
                if time in posted.values() or not self._was_made_before(stage, (name, number))
            }
            firsts = nearest_pairs(posted, times)
            for van, stop in stops:
                number = firsts.get(stop.part_of or stop.collection)
                if visit := visits.get(key_of(stop)):
                    number = further.get((number, visit))
                if number is None:
                    continue
                self.last_vans.setdefault((name, number), van)
                if number in visited or (name, number) in self._to_do:
                    found[key_of(stop)] = self._stop(stop, name, number)
        for route in stage.rounds.routes:
            yield self._renamed(stage, route), [found.get(key_of(stop)) for stop in route.stops]

    def _was_made_before(self, stage: Stage, key: StopKey) -> bool:
        """If so, no stop of those rounds was meant for it."""
        if not (stage.event and key in self._made):
            return False
        return self._made[key].seconds <= self._calendar.seconds(self._date, stage.event.created_at)

    @cached_property
    def _visited(self) -> dict[str, dict[int, int | None]]:
        """By box, the posted times that have records. One that was not due may have given mail."""
        visited: dict[str, dict[int, int | None]] = defaultdict(dict)
        for visit in self._visits:
            if visit.stop[1] or visit.is_emptied:
                visited[visit.stop[0]][visit.stop[1]] = visit.posted
        return visited

    def _stop(self, stop: planning.Stop, name: str, number: int) -> planning.Stop:
        label, due = self._labels.latest(self._box_keys[name]), self._shown[name].get(number)
        posted, latest, is_own = stop.posted_seconds, stop.latest_seconds, stop.own_deadline
        if due:
            posted, is_own = due.posted, due.own_deadline
            latest = self._calendar.seconds(self._date, due.late_after) if due.late_after else None
        moved = ""
        if move := move_of(stop, label):
            way = move.in_words(self._calendar.area.units)
            moved = f"This box has moved {way}. The directions and the map show its old place"
        return replace(
            stop,
            box=name,
            collection=number,
            name=label.name,
            address=label.address or stop.address,
            notes=sentences(moved, stop.road_note, label.notes),
            posted_seconds=posted,
            latest_seconds=latest,
            own_deadline=is_own,
            kind=label.kind,
        )

    def _renamed(self, stage: Stage, route: planning.Route) -> planning.Route:
        calls = route.depot_calls
        return replace(
            route,
            van=self._van_names[stage.keys.vans[route.van]],
            round=self.round_names.get(stage.round_keys.get(route.round), route.round),
            depot=self.depot(stage, route.depot),
            end_depot=route.end_depot and self.depot(stage, route.end_depot),
            depot_calls=tuple(replace(c, depot=self._depot_name(stage, c.depot)) for c in calls),
        )

    @cached_property
    def round_names(self) -> dict[UUID | None, str]:
        stages = self._stages
        plans = [stages.first, stages.plan, *(one.plan_id for one in stages.events)]
        routes = Route.objects.filter(plan__in=list(filter(None, plans)))
        return dict(routes.values_list("round_key", "round"))

    def depot(self, stage: Stage, depot: planning.Depot) -> planning.Depot:
        name = self._depot_name(stage, depot.name)
        return depot if name == depot.name else replace(depot, name=name)

    def _depot_name(self, stage: Stage, name: str) -> str:
        depot = self._depots.get(stage.keys.depots.get(name))
        return depot.name if depot else name

    @cached_property
    def _depots(self) -> dict[UUID | None, planning.Depot]:
        return {depot.key: depot.as_input() for depot in self._calendar.area.depots.all()}

    @cached_property
    def places(self) -> dict[str, planning.Depot]:
        """The depots and mail centres as they are now, by name."""
        depots = self._depots.values()
        return {one.name: one for one in (*(depot.mail_depot for depot in depots), *depots)}

    @cached_property
    def _loses_an_hour(self) -> bool:
        first, last = (self._calendar.moment(self._date + timedelta(days), 0) for days in (0, 2))
        return last - first < timedelta(days=2)

    def on_the_clock(self, route: planning.Route) -> planning.Route:
        def shown(seconds: int) -> int:
            return self._calendar.seconds(self._date, self._calendar.moment(self._date, seconds))

        return past_the_lost_hour(route, shown) if self._loses_an_hour else route
