"""Changing who does what is left of a date: breakdowns, sharing out, and spare vans."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from datetime import date
from itertools import count
from uuid import UUID

from django.db import transaction

from routing_app import planning
from routing_app.day.calendar import Calendar
from routing_app.day.due import Due
from routing_app.day.progress import DayProgress, VanProgress
from routing_app.day.rounds import Day
from routing_app.day.stages import Stages, open_dates, stage_of, stored_keys
from routing_app.day.tally import key_of
from routing_app.models import Area, DayEvent, EditConflict, Record, Sharing
from routing_app.models.plans.inputs import PlanInputs
from routing_app.models.plans.rounds import StopKey
from routing_app.planning.editing.naming import with_names
from routing_app.planning.shares import Share
from routing_app.planning.sharing import Underway, share_out

CHANGED_MEANWHILE = (
    "The rounds have changed since you opened this page. Look at them, and try again."
)
_ATTEMPTS = 3  # Each is thrown away if a box, a van or the rounds change while it is worked out.

Kind = DayEvent.Kind


def day_as_seen(area: Area, version: str) -> Day:
    """Locks the area for a change to the date that a page showed. Raises EditConflict."""
    area.lock()
    calendar = Calendar(area)
    for when in open_dates(calendar):
        if (day := Day.on(calendar, when)).plan and day.version == version:
            return day
    raise EditConflict(CHANGED_MEANWHILE)


def set_broken(day: Day, broken: Collection[str], author: str) -> None:
    """These vans have broken down, and any other that had is back in service."""
    vans = {van for van in day.van_keys if not day.is_deleted(van)}
    changes = {
        Kind.BROKE_DOWN: vans & (set(broken) - day.broken.keys()),
        Kind.REPAIRED: vans & (day.broken.keys() - set(broken)),
    }
    for kind, names in changes.items():
        if names:
            _note_first_plan(day.stages)  # The mail may be asked after when the week has another.
            _event(day.stages, kind, author, vans=_keys(day, names)).save()


def ask_to_share(day: Day, called: Collection[str], author: str, relieved: str = "") -> None:
    """A van with no stops left may have no driver, so it takes part only if it is `called`."""
    Sharing.objects.create(
        area=day.calendar.area,
        date=day.date,
        called=_keys(day, called),
        relieved=day.van_keys.get(relieved),
        author=author,
    )


def carry_on(before: Stages) -> None:
    """Call when a date may have got another plan than it had `before`.

    If it has begun, its rounds stay until a worker has fitted the new plan to what is done.
    """
    area, when = before.calendar.area, before.date
    plan = Calendar(area).plan(when)
    records = Record.objects.filter(area=area, date=when).exclude(verdict="")
    if not before.first or plan == before.plan or not (before.events or records.exists()):
        return
    _note_first_plan(before)
    if plan and Day.on(Calendar(area), when).to_do:
        Sharing.objects.create(area=area, date=when)


def _note_first_plan(stages: Stages) -> None:
    which = {"area": stages.calendar.area, "date": stages.date, "kind": Kind.BEGAN}
    if not DayEvent.objects.filter(**which).exists():
        DayEvent.objects.create(**which, plan=stages.first)


def share(job: Sharing) -> None:
    """Finishes the job with its event. Raises InputError if it cannot be done."""
    for _ in range(_ATTEMPTS):
        area = Area.objects.get(pk=job.area.pk)
        day = Day.on(Calendar(area), job.date)
        event = _Handover(day, job).event() if day.plan and day.to_do else None
        with transaction.atomic():
            area.lock()
            if _is_unchanged(area, job.date, day.stages):
                if job.finish() and event:
                    event.save()
                return
    raise EditConflict("The boxes, vans or rounds kept changing meanwhile. Try again")


def _is_unchanged(area: Area, when: date, seen: Stages) -> bool:
    now = Stages(Calendar(area), when)
    is_same_area = Area.objects.filter(pk=area.pk, revision=area.revision).exists()
    return is_same_area and (now.plan, now.events) == (seen.plan, seen.events)


class _Handover:
    """New rounds for the boxes and vans as they are now, from where the vans have got to."""

    def __init__(self, day: Day, job: Sharing) -> None:
        self.day, self.job, self.calendar = day, job, day.calendar
        self.weekday = self.calendar.day(day.date)
        self.inputs = PlanInputs.of(self.calendar.area, self.weekday, day.date)
        self.boxes = {box.id: box for box in self.inputs.boxes}
        self.turns = self.calendar.turns(day.date)
        self.vans = {van.van: van for van in DayProgress(day).vans}
        called = (day.van_names.get(UUID(key), "") for key in job.called)
        self.called = {van for van in called if van in self.vans and not self.vans[van].is_out}

    def event(self) -> DayEvent:
        day = self.day
        if self.job.relieved:
            kind, route = Kind.TOOK_OVER, self._taken_over(day.van_names.get(self.job.relieved, ""))
            routes, others, working = [route], [], {route.van}
            concerned = [str(self.job.relieved), *_keys(day, working)]
        else:
            kind, routes = Kind.SHARED_OUT, self._to_keep()
            others = self._in_none(routes)
            busy = {route.van for route in (*routes, *day.given.values()) if day.left_of(route)}
            working = self.called | {
                name
                for name, van in self.vans.items()
                if name in busy and not van.is_out
                if van.legs or any(route.van == name for route in routes)
            }
            concerned = _keys(day, busy | working)
        rest = self._rest(routes, others, working)
        rounds = ((name, key) for key, name in day.round_names.items() if key)
        keys = stored_keys(self.inputs.keys, rounds)
        values = {"vans": concerned, "plan": day.plan, "rest": rest.to_json(), "keys": keys}
        return _event(day.stages, kind, self.job.author, **values)

    def _taken_over(self, van: str) -> planning.Route:
        route, spare = self.day.given.get(van), next(iter(self.called), None)
        if not route or not self.day.left_of(route):
            raise EditConflict("Nothing is left of that round")
        if not spare or self.vans[spare].stops_ahead:
            raise EditConflict("That van is not free")
        return replace(route, van=spare)

    def _to_keep(self) -> list[planning.Route]:
        """The date's own rounds, or those of a new plan, where spare vans go on standing in."""
        day = self.day
        if not (day.plan and day.stages.is_behind):
            return list(day.given.values())
        routes = {route.van: route for route in day.restated(stage_of(day.plan))}
        for event in (one for one in day.stages.events if one.kind == Kind.TOOK_OVER):
            van, spare = (day.van_names.get(key, "") for key in event.van_keys)
            if van in routes and spare and spare not in routes:
                routes[spare] = replace(routes.pop(van), van=spare)
        return list(routes.values())

    def _in_none(self, routes: list[planning.Route]) -> list[StopKey]:
        """What the plan left out stays out, unless the box has changed or more vans are called."""
        day, plan = self.day, self.day.plan
        assert plan
        stage = stage_of(plan)
        hopeless = {stage.keys.boxes[entry.box] for entry in stage.rounds.unserved}
        kept = {key_of(stop) for route in routes for stop in route.stops}
        return [
            key
            for key, due in day.to_do.items()
            if key not in kept
            if self.called
            or key in day.stops
            or due.box not in hopeless
            or day.labels.spans(due.box)[-1].since > plan.created_at
        ]

    def _rest(
        self, routes: list[planning.Route], others: list[StopKey], working: set[str]
    ) -> planning.Plan:
        day, plan, turns = self.day, self.day.plan, self.turns
        assert plan
        # Whoever is on the road or is called works today, whatever their usual days.
        vans = [replace(van, days=()) if van.name in working else van for van in self.inputs.vans]
        left_out = tuple(van.name for van in vans if van.name not in working)
        options = replace(plan.options(self.inputs), day=self.weekday, vans_left_out=left_out)
        numbers, shares = self._numbers()
        rounds = replace(
            day.present,
            routes=tuple(_numbered(route, numbers) for route in routes),
            unserved=tuple(
                planning.Unserved(key[0], "", 0, 0, "", collection=numbers[key])
                for key in others
                if key in numbers
            ),
            shares=shares,
            day_begins_seconds=turns.begins,
            day_ends_seconds=turns.ends,
            box_turns=tuple((box, *times) for box, times in turns.by_box.items()),
        )
        underway = {
            name: _underway(van, self._load, day.now) for name, van in self.vans.items() if van.legs
        }
        network = (self.calendar.area.road_map or plan.road_map).network()
        boxes = self._open_to_helpers([van for van in vans if van.name in working])
        rest = share_out(network, boxes, vans, options, rounds, (), underway, day.now)
        return replace(rest, routes=self._named(rest.routes, routes))

    def _open_to_helpers(self, working: list[planning.Van]) -> list[planning.Box]:
        """The boxes. Those of a depot with no van left may go to the vans that were called."""
        staffed = {"", *(van.depot.name for van in working)}
        called = [van for van in working if van.name in self.called]

        def opened(box: planning.Box) -> planning.Box:
            free = replace(box, depot="")
            helpers = frozenset(van.name for van in called if free.allows(van))
            return replace(free, vans=helpers, van_types=()) if helpers else box

        return [box if box.depot in staffed else opened(box) for box in self.inputs.boxes]

    def _named(
        self, routes: Sequence[planning.Route], kept: list[planning.Route]
    ) -> tuple[planning.Route, ...]:
        """A van that had lost its round gets that name back, unless another now has it."""
        day = self.day
        in_use = {route.round: route.van for route in (*day.given.values(), *kept)}
        names = {van: rounds[-1].route.round for van, rounds in day.history.items()}
        names = {van: name for van, name in names.items() if in_use.get(name, van) == van}
        names |= {route.van: route.round for route in kept}
        retired = (one.route.round for rounds in day.history.values() for one in rounds)
        return with_names(routes, names, [*retired, *day.round_names.values()])

    def _numbers(self) -> tuple[dict[StopKey, int], tuple[Share, ...]]:
        """Planning numbers a box's collections by their times, and the date as they became due."""
        day, numbers, shares = self.day, {}, []
        for name in sorted({name for name, _ in day.to_do} & self.boxes.keys()):
            times = self.turns.posted(self.boxes[name], self.weekday)
            dues = [due for due in day.dues[name] if due.is_shown and due.posted in times]
            further = count(len(times) + 1)
            own = []
            for due in dues:
                part_of = times.index(due.posted) + 1
                number = next(further) if due.visit else part_of
                takes = self._takes(name, due, self._load((name, due.part_of or due.collection)))
                own.append(Share(name, number, part_of, takes, due.posted))
                if (name, due.collection) in day.to_do:
                    numbers[name, due.collection] = number
            if len(own) > len(times) or self.boxes[name].first_load is not None:
                shares += sorted(own, key=lambda share: share.collection)
        return numbers, tuple(shares)

    def _load(self, key: StopKey) -> float:
        """The date's first emptying takes the first load, whatever its number or posted time."""
        name, number = key
        if (box := self.boxes.get(name)) is None or box.first_load is None:
            return box.load if box else 0
        day, dues = self.day, {due.collection: due for due in self.day.dues[name]}
        emptied = [(v.seconds, v.stop[1]) for v in day.visits if v.stop[0] == name and v.is_emptied]
        left = [(due.posted or 0, at) for at, due in dues.items() if (name, at) in day.to_do]
        _, first = min(emptied or left, default=(0, 0))
        first = (first in dues and dues[first].part_of) or first
        return box.first_load if number == first else box.load

    def _takes(self, name: str, due: Due, load: float) -> float:
        """The visits that are left share what is left of the box's load as it is now."""
        to_do = self.day.to_do
        if due.takes is None or (name, due.collection) not in to_do:
            return load if due.takes is None else due.takes
        fellows = [one for one in self.day.dues[name] if one.part_of == due.part_of]
        planned = sum(one.takes or 0 for one in fellows if (name, one.collection) in to_do)
        left = max(load - sum(one.takes or 0 for one in fellows) + planned, 0)
        return round(left * due.takes / (planned or 1), 9)


def _numbered(route: planning.Route, numbers: Mapping[StopKey, int]) -> planning.Route:
    """With only the stops that have a number."""
    stops = (replace(s, collection=numbers[key_of(s)]) for s in route.stops if key_of(s) in numbers)
    return replace(route, stops=tuple(stops))


def _underway(van: VanProgress, load_of: Callable[[StopKey], float], now: int) -> Underway:
    *earlier, (route, last_stop) = van.legs
    load = sum(stop.takes or load_of(key_of(stop)) for stop in van.carried)
    dues = sorted(filter(None, (stop.dispatch_seconds for stop in van.carried)))
    if dues and dues[0] <= now:  # Mail that has missed its own dispatch is to catch the next.
        dues += (route.end_depot or route.depot).mail_depot.dispatch_seconds
    due = min((one for one in dues if one > now), default=None)
    return Underway(route, last_stop, load, due, van.depot, tuple(earlier))


def _keys(day: Day, vans: Collection[str]) -> list[str]:
    return [str(key) for name, key in day.van_keys.items() if name in vans]


def _event(stages: Stages, kind: DayEvent.Kind, author: str, **values: object) -> DayEvent:
    return DayEvent(area=stages.calendar.area, date=stages.date, kind=kind, author=author, **values)
