"""The rounds that were drawn up for a date, as stored: its first plan, and each sharing out."""

from collections.abc import Iterable
from datetime import date, timedelta
from functools import cached_property, lru_cache
from typing import NamedTuple
from uuid import UUID

from django.utils import timezone

from routing_app import planning
from routing_app.day.calendar import Calendar
from routing_app.models import DayEvent, Plan, Route
from routing_app.models.plans.inputs import Keys

# How long after its planned end a round may still be under way. More lets a later van finish on
# its own date, and shows the next date's round later.
OVERRUN_SECONDS = 3 * 3600
_PLANS_KEPT = 32  # In each process. More is quicker across many areas, at some MB each.

Kind = DayEvent.Kind


class Stage(NamedTuple):
    """Rounds under the names of their time, and the keys of those names. A plan has no `event`."""

    rounds: planning.Plan
    keys: Keys
    round_keys: dict[str, UUID]
    event: DayEvent | None = None

    def routes_of(self, van: UUID | None) -> list[planning.Route]:
        return [one for one in self.rounds.routes if van in (None, self.keys.vans[one.van])]


class Stages:
    """`first` is the plan that the date began with, and `plan` the one that it should follow."""

    def __init__(self, calendar: Calendar, when: date) -> None:
        self.calendar, self.date = calendar, when
        events = DayEvent.objects.filter(area=calendar.area, date=when)
        self.events = list(events.defer("rest", "keys"))
        began = next((one.plan for one in self.events if one.kind == Kind.BEGAN), None)
        self.first, self.plan = began or calendar.plan(when), calendar.plan(when) or began

    @cached_property
    def all(self) -> list[Stage]:
        return ([stage_of(self.first)] if self.first else []) + self._later()

    @property
    def is_behind(self) -> bool:
        """Whether a plan was put in use in mid-day, and has not been taken up yet."""
        followed = [one.plan_id for one in self.events if one.kind in (Kind.BEGAN, Kind.SHARED_OUT)]
        return bool(self.plan and followed and followed[-1] != self.plan.pk)

    def boxes_of(self, van: UUID) -> set[UUID]:
        return {
            stage.keys.boxes[stop.box]
            for stage in self.all
            for route in stage.routes_of(van)
            for stop in route.stops
        }

    def hours(self, van: UUID | None) -> list[tuple[int, int]]:
        """From the plan's rows, which spares reading the plan.json of a date that is over."""
        rows = Route.objects.filter(plan=self.first, **({"van_key": van} if van else {}))
        later = (route for stage in self._later() for route in stage.routes_of(van))
        return [
            *rows.values_list("start_seconds", "end_seconds"),
            *((route.start_seconds, route.end_seconds) for route in later),
        ]

    def _later(self) -> list[Stage]:
        events = (one for one in self.events if one.kind in (Kind.SHARED_OUT, Kind.TOOK_OVER))
        return [_rest(one.pk, one.created_at, *one.vans)._replace(event=one) for one in events]


def stage_of(plan: Plan) -> Stage:
    return _whole(plan.pk, plan.attempt)


def stored_keys(keys: Keys, rounds: Iterable[tuple[str, UUID]]) -> dict[str, dict[str, str]]:
    """For `DayEvent.keys`."""
    kinds = vars(keys) | {"rounds": dict(rounds)}
    return {kind: {name: str(key) for name, key in one.items()} for kind, one in kinds.items()}


def open_dates(calendar: Calendar, van: UUID | None = None) -> list[date]:
    """Today, and yesterday while that van or any may still be out. The likelier comes first."""
    now, today = timezone.now(), calendar.today()
    yesterday = today - timedelta(1)
    over_if_ended_by = calendar.seconds(yesterday, now) - OVERRUN_SECONDS
    if all(end <= over_if_ended_by for _, end in Stages(calendar, yesterday).hours(van)):
        return [today]
    starts = (start for start, _ in Stages(calendar, today).hours(van))
    has_begun = any(start <= calendar.seconds(today, now) for start in starts)
    return [today, yesterday] if has_begun else [yesterday, today]


# Reading a plan.json takes longer than all else that a phone asks for. Neither kind ever changes,
# and the other arguments tell a row from an earlier one that had its id.
@lru_cache(_PLANS_KEPT)
def _whole(plan_id: int, attempt: UUID) -> Stage:
    plan = Plan.objects.get(pk=plan_id)
    return Stage(plan.outcome(), plan.keys(), dict(plan.routes.values_list("round", "round_key")))


@lru_cache(_PLANS_KEPT)
def _rest(event_id: int, *marks: object) -> Stage:
    rest, keys = DayEvent.objects.values_list("rest", "keys").get(pk=event_id)
    rounds = {name: UUID(key) for name, key in keys["rounds"].items()}
    return Stage(planning.Plan.from_json(rest), Keys.from_json(keys), rounds)
