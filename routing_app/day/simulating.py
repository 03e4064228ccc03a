"""Made-up records of the rounds in use, for the demo."""

from collections.abc import Iterator
from datetime import date, timedelta
from random import Random

from django.utils import timezone

from routing_app import planning
from routing_app.day.calendar import Calendar
from routing_app.day.recording import Entry, key_for, store_records
from routing_app.models import Area, Record

_FILLS = (0.0, 0.25, 0.5, 0.75, 1.0)
_USUAL_FILLS = (0.0, 0.3, 0.4, 0.5, 0.5, 0.6, 0.6, 0.95)  # Some boxes are idle, and some too busy.
_OBSTACLES = ("A lorry was parked at the box.", "The lock was stuck.", "The street was closed.")
# Chances at each stop.
_NOT_EMPTIED, _HELD_UP, _NO_WAITING = 0.02, 0.01, 0.15


def simulate(area: Area, days: int) -> None:
    """Stores records of so many dates before today, and of today until now."""
    calendar, now = Calendar(area), timezone.now()
    for when in (calendar.today() - timedelta(back) for back in range(days, -1, -1)):
        if plan := calendar.plan(when):
            taps = (tap for route in plan.outcome().routes for tap in _drive(calendar, when, route))
            past = [tap for tap in taps if tap.at <= now]
            store_records(area, past, "simulation", Record.Source.SIMULATED)


def _drive(calendar: Calendar, when: date, route: planning.Route) -> Iterator[Entry]:
    luck, seconds = Random(f"{when} {route.van}"), float(route.start_seconds)
    for position, stop in enumerate(route.stops):
        habit = Random(stop.box)  # The same every day.
        emptying, usual_fill = habit.uniform(45, 150), habit.choice(_USUAL_FILLS)
        for halts in (route.breaks, route.depot_calls):
            seconds += sum(
                one.end_seconds - one.seconds for one in halts if one.position == position
            )
        seconds += stop.drive_seconds * luck.lognormvariate(0.1, 0.15)
        if luck.random() < _HELD_UP:
            seconds += luck.uniform(1200, 3600)
        if luck.random() > _NO_WAITING:
            seconds = max(seconds, stop.posted_seconds or 0)
        seconds += emptying * luck.lognormvariate(0, 0.12)
        fill = luck.gauss(usual_fill, 0.05 + usual_fill / 8)
        is_emptied = luck.random() > _NOT_EMPTIED
        yield Entry(
            key=key_for("simulated", when, stop.box, stop.collection),
            box=stop.box,
            at=calendar.moment(when, round(seconds)),
            outcome=Record.Outcome.EMPTIED if is_emptied else Record.Outcome.NOT_EMPTIED,
            fill=min(_FILLS, key=lambda level: abs(level - fill)),
            note="" if is_emptied else luck.choice(_OBSTACLES),
            van=route.van,
            round_date=when,
            collection=stop.collection,
        )
