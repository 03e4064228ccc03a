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

from routing_app import planning
from routing_app.day.calendar import Calendar
from routing_app.day.rounds import Day
from routing_app.day.stages import OVERRUN_SECONDS, open_dates
from routing_app.day.tally import key_of
from routing_app.models import Logbook, Record, Van
from routing_app.models.plans.rounds import StopKey
from routing_app.views.driving.access import Driving, for_drivers
from routing_app.views.driving.halts import Halts, milliseconds
from routing_app.views.json_cache import kept_json
from routing_app.wording import DAY_SECONDS


class _Duty(NamedTuple):
    """`earlier` are the stops that the van made on a round that it no longer has."""

    van: Van
    day: Day
    earlier: list[StopKey]

    @property
    def route(self) -> planning.Route | None:
        return self.day.routes.get(self.van.name)

    @property
    def stops(self) -> list[StopKey]:
        return self.earlier + [key_of(stop) for stop in (self.route.stops if self.route else ())]

    @property
    def version(self) -> str:
        area = self.day.calendar.area
        facts = (
            (area.pk, area.name, area.revision, area.units, area.time_zone),
            (self.van.pk, self.route and self.route.round, self.stops, self.day.version),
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
            "keeps_positions": Logbook.of(driving.van.area).keeps_positions,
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
    day = Day.of_van(calendar, open_dates(calendar, van.key)[0], van)
    in_round = set(_Duty(van, day, []).stops)
    own = dict.fromkeys(visit.stop for visit in day.visits if visit.van == van.name)
    return _Duty(van, day, [key for key in own if key in day.stops and key not in in_round])


def _records(duty: _Duty) -> list[dict[str, Any]]:
    """Those that stand for the van's stops, whoever made them, and its own reports."""
    van, day = duty.van, duty.day
    boxes = {day.box_keys[box]: box for box, _ in duty.stops}
    wanted = Q(outcome__in=Record.COLLECTIONS) | Q(outcome__in=Record.REPORTS, van_key=van.key)
    records = Record.objects.filter(wanted, area=van.area, date=day.date, box_key__in=boxes)
    fields = ("key", "box_key", "collection", "outcome", "fill", "note", "at", "van_key", "source")
    found = []
    for row in records.standing().values(*fields):
        is_own = (row.pop("van_key"), row.pop("source")) == (van.key, Record.Source.PHONE)
        box = boxes[row.pop("box_key")]
        found.append({**row, "box": box, "at": milliseconds(row["at"]), "is_own": is_own})
    return found


def _round(duty: _Duty) -> dict[str, Any]:
    van, day = duty.van, duty.day
    return {
        "version": duty.version,
        "van": van.pk,
        "van_name": van.name,
        "title": duty.route.title if duty.route else van.name,
        "zone": day.calendar.area.time_zone,
        "date": day.date.isoformat(),
        "date_words": dateformat.format(day.date, "l j F"),
        "over_at": milliseconds(_over_at(duty)),
        "is_out": van.name in day.broken,
        "halts": Halts(van, day).all(duty.earlier),
    }


def _over_at(duty: _Duty) -> datetime:
    """From then on, a phone that has had no signal must not pass this round off as today's."""
    end = duty.route.end_seconds + OVERRUN_SECONDS if duty.route else 0
    return duty.day.calendar.moment(duty.day.date, max(end, DAY_SECONDS))
