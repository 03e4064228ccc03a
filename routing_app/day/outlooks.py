"""Keeping each area's outlook up to date, and telling for many at once whether it still is."""

import logging
from collections import defaultdict
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from time import monotonic
from typing import Any, NamedTuple

from django.db import IntegrityError
from django.db.models import OuterRef, QuerySet, Subquery
from django.utils import timezone

from routing_app.day.calendar import Calendar
from routing_app.day.closing import close_dates, first_open_date
from routing_app.day.progress import DayProgress
from routing_app.day.report import report, total
from routing_app.day.rounds import Day
from routing_app.day.stages import open_dates
from routing_app.models import Area, DayEvent, Outlook, PlanInUse, Record, SpecialDate

logger = logging.getLogger(__name__)

# How long an outlook counts as current if nothing is stored meanwhile. While vans are out, delays
# grow with the clock alone. Less is more exact, and gives the server more to do.
_WHILE_DRIVING, _AT_REST = timedelta(minutes=1), timedelta(hours=1)
_NEARBY = timedelta(days=3)  # Reaches the dates round any area's today, in whichever time zone.


class Standing(NamedTuple):
    """An area's outlook of today, if it has one, and what a new one would rest on."""

    area: Area
    outlook: Outlook | None
    basis: str
    is_current: bool
    plans: list[int]  # The one in use on each day that has one.


def last_week(today: date) -> tuple[date, date]:
    """From Monday to Sunday."""
    monday = today - timedelta(today.weekday() + 7)
    return monday, monday + timedelta(6)


def standings(areas: QuerySet[Area]) -> list[Standing]:
    """In the same few queries for any number of areas, which come with only their main fields."""
    now, of_areas = timezone.now(), {"area__in": areas.values("pk")}
    nearby = now.date() - _NEARBY, now.date() + _NEARBY
    outlooks = Outlook.objects.filter(**of_areas).in_bulk()
    in_use = _by_area(PlanInUse.objects.filter(**of_areas), "day", "plan")
    special = _by_area(
        SpecialDate.objects.filter(**of_areas, date__range=nearby), "date", "runs_as"
    )
    fields = "name", "is_demo", "revision", "chosen_time_zone", "road_map__time_zone"
    found = []
    area: Any  # With the two annotations.
    for area in (
        areas.select_related("road_map")
        .only(*fields)
        .annotate(
            last_record=_latest(Record.objects.all()),
            last_event=_latest(DayEvent.objects.filter(date__range=nearby)),
        )
    ):
        today, outlook = area.today(), outlooks.get(area.pk)
        clock = area.time_zone, first_open_date(area), special[area.pk]
        basis = repr((area.revision, area.last_record, area.last_event, in_use[area.pk], clock))
        outlook = outlook if outlook and outlook.date == today else None
        is_current = bool(outlook and outlook.basis == basis and now < outlook.holds_until)
        plans = [plan for _, plan in in_use[area.pk]]
        found.append(Standing(area, outlook, basis, is_current, plans))
    return found


def renew(areas: QuerySet[Area], seconds: float, older_than: timedelta = timedelta()) -> bool:
    """Renews the outlooks that are not current, the oldest first. False if time ran out first."""
    began, now = monotonic(), timezone.now()
    ages = {
        one.area.pk: (now - one.outlook.as_at if one.outlook else timedelta.max, one.basis)
        for one in standings(areas)
        if not one.is_current
    }
    for pk, (age, basis) in sorted(ages.items(), key=lambda item: item[1], reverse=True):
        if age < older_than:
            break
        if monotonic() - began > seconds:
            return False
        try:
            # The basis was read first, so a change made meanwhile leaves it marked as old.
            _outlook(Area.objects.get(pk=pk), basis).save()
        except (Area.DoesNotExist, IntegrityError):
            continue  # It was deleted meanwhile, or another request was first.
        except Exception:  # One area must not hold up the others.
            logger.exception("The outlook of area %d could not be worked out", pk)
    return True


def _outlook(area: Area, basis: str) -> Outlook:
    close_dates(area)
    calendar, now, today = Calendar(area), timezone.now(), area.today()
    week = total(report(area, *last_week(today), by="date"))
    dates = open_dates(calendar)
    day = Day.on(calendar, dates[0])
    progress = DayProgress(day) if day.plan else None
    vans = progress.vans if progress else []
    # With a night's rounds still open, the board turns from one date to the next by the clock.
    moves_at = [now if dates[1:] else now + _AT_REST]
    moves_at += _moments_of_change(progress) if progress else ()
    return Outlook(
        area=area,
        date=today,
        as_at=now,
        holds_until=max(min(moves_at), now + _WHILE_DRIVING),
        basis=basis,
        has_rounds=progress is not None,
        boxes_at_risk=sum(len(van.late_stops()) for van in vans),
        dispatches_at_risk=sum(len(van.late_dispatches()) for van in vans),
        in_no_round=len(day.unplaced) if progress else 0,
        due=week.due,
        on_time=week.on_time,
    )


def _moments_of_change(progress: DayProgress) -> Iterable[datetime]:
    """From when the clock alone can change what is expected of each van."""
    day = progress.day
    for van in progress.vans:
        if van.legs and (van.carried or van.stops_ahead):
            yield day.calendar.moment(day.date, day.now)
        elif van.route and van.stops_ahead:
            yield day.calendar.moment(day.date, van.route.start_seconds)


def _latest(rows: QuerySet) -> Subquery:
    """Records and events are only added to, so the last one's id tells whether there are more."""
    return Subquery(rows.filter(area=OuterRef("pk")).order_by("-pk").values("pk")[:1])


def _by_area(rows: QuerySet, *fields: str) -> dict[int, list[list]]:
    grouped = defaultdict(list)
    for area, *values in rows.order_by(*fields).values_list("area", *fields):
        grouped[area].append(values)
    return grouped
