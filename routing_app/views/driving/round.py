"""What a phone fetches: a small state, often, and the whole round when that names a new one."""

import hashlib
from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import Q
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils import dateformat, timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import ensure_csrf_cookie
from django.views.decorators.http import require_GET

from routing_app.day.calendar import Calendar
from routing_app.day.rounds import (
    OVERRUN_SECONDS,
    DayRounds,
    key_of,
    open_dates,
    rounds_on,
    stops_of,
)
from routing_app.models import Logbook, Record, Van
from routing_app.models.plans.rounds import StopKey
from routing_app.views.driving.access import Driving, for_drivers
from routing_app.views.driving.halts import Halts, milliseconds
from routing_app.views.json_cache import kept_json
from routing_app.wording import DAY_SECONDS


class _Duty(NamedTuple):
    """`earlier` are the stops that the van made before a handover, which it may still correct."""

    van: Van
    calendar: Calendar
    day: DayRounds | None
    earlier: list[StopKey]

    @property
    def version(self) -> str:
        area, day = self.calendar.area, self.day
        facts = (
            (area.pk, area.name, area.revision, area.units, area.time_zone),
            (self.van.pk, self.van.name, self.earlier),
            (day.version, day.plan.created_at) if day else self.calendar.today(),
        )
        return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]


@require_GET
@never_cache
@ensure_csrf_cookie
@for_drivers
def state(request: HttpRequest, driving: Driving) -> HttpResponse:
    duty = _duty(driving.van)
    return JsonResponse(
        {
            "van": driving.van.pk,
            "version": duty.version,
            "records": _records(duty),
            "keeps_positions": Logbook.of(duty.calendar.area).keeps_positions,
            "until": driving.until and milliseconds(driving.until),
            "now": milliseconds(timezone.now()),
        }
    )


@require_GET
@for_drivers
def whole(request: HttpRequest, driving: Driving) -> HttpResponse:
    duty = _duty(driving.van)
    response = kept_json(request, ("round", duty.version), lambda: _round(duty))
    response["Cache-Control"] = "no-store"  # The address is the same for every van.
    return response


def _duty(van: Van) -> _Duty:
    calendar = Calendar(van.area)
    day = rounds_on(calendar, open_dates(calendar, van.name)[0])
    if day is None or day.handover is None:
        return _Duty(van, calendar, day, [])
    finished = day.stops().keys() - set(map(key_of, stops_of(day.present)))
    own = Record.objects.filter(area=van.area, date=day.date, van=van.name).exclude(verdict="")
    made = dict.fromkeys(own.values_list("box", "collection"))
    return _Duty(van, calendar, day, [key for key in made if key in finished])


def _records(duty: _Duty) -> list[dict[str, Any]]:
    """Those that stand for the van's stops, whoever made them, and its own reports."""
    van, day = duty.van, duty.day
    if day is None:
        return []
    route = day.route(van.name)
    boxes = {box for box, _ in duty.earlier} | {stop.box for stop in (route.stops if route else ())}
    wanted = Q(outcome__in=Record.COLLECTIONS) | Q(outcome__in=Record.REPORTS, van=van.name)
    records = Record.objects.filter(wanted, area=van.area, date=day.date, box__in=boxes)
    fields = ("key", "box", "collection", "outcome", "fill", "note", "at", "van", "source")
    found = []
    for row in records.standing().values(*fields):
        is_own = (row.pop("van"), row.pop("source")) == (van.name, Record.Source.PHONE)
        found.append({**row, "at": milliseconds(row["at"]), "is_own": is_own})
    return found


def _round(duty: _Duty) -> dict[str, Any]:
    van, calendar, day = duty.van, duty.calendar, duty.day
    when = day.date if day else calendar.today()
    return {
        "version": duty.version,
        "van": van.pk,
        "van_name": van.name,
        "zone": calendar.area.time_zone,
        "date": when.isoformat(),
        "date_words": dateformat.format(when, "l j F"),
        "over_at": milliseconds(_over_at(duty)),
        "is_out": bool(day and van.name in day.vans_out),
        "halts": Halts(van, calendar, day).all(duty.earlier) if day else [],
    }


def _over_at(duty: _Duty) -> datetime:
    """From then on, a phone that has had no signal must not pass this round off as today's."""
    calendar, day = duty.calendar, duty.day
    route = day and day.route(duty.van.name)
    end = route.end_seconds + OVERRUN_SECONDS if route else 0
    return calendar.moment(day.date if day else calendar.today(), max(end, DAY_SECONDS))
