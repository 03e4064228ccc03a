"""Sharing out what is left of a date's rounds, from where the vans are and with what they carry."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from django.db import transaction

from routing_app.day.calendar import Calendar
from routing_app.day.progress import DayProgress, VanProgress
from routing_app.day.rounds import DayRounds, key_of, rounds_on
from routing_app.models import EditConflict, Handover
from routing_app.planning.sharing import Underway, share_out

CHANGED_MEANWHILE = (
    "The rounds have changed since you opened this page. Look at them, and try again."
)


def hand_over(
    calendar: Calendar,
    day: DayRounds,
    broken: Collection[str],
    called_out: Collection[str],
    author: str,
) -> Handover:
    """A van with no stops left may have no driver, so it takes part only if it is `called_out`.

    Raises InputError if it cannot be done, and EditConflict if someone else was quicker.
    """
    plan, progress = day.plan, DayProgress(calendar, day)
    inputs = plan.frozen()
    loads = {box.id: box.load for box in inputs.boxes}
    planned = day.stops()
    vans_out = [van.van for van in progress.vans if van.van in broken]
    working = {van.van for van in progress.vans if van.stops_ahead or van.is_out} | set(called_out)
    left_out = tuple(
        van.name for van in inputs.vans if van.name in broken or van.name not in working
    )
    # What the plan itself left out stays out: fewer vans in less time will not make it.
    dropped = tuple(entry for entry in progress.in_no_round() if key_of(entry) in planned)
    rest = share_out(
        plan.road_map.network(),
        inputs.boxes,
        inputs.vans,
        replace(plan.options(inputs), vans_left_out=left_out),
        replace(day.present, unserved=dropped),
        progress.made.keys(),
        {van.van: _underway(van, loads) for van in progress.vans if van.legs},
        progress.now,
    )
    with transaction.atomic():
        calendar.area.lock()
        latest = rounds_on(Calendar(calendar.area), day.date)
        if latest is None or latest.version != day.version:
            raise EditConflict(CHANGED_MEANWHILE)
        return Handover.objects.create(
            area=calendar.area,
            date=day.date,
            base=plan,
            rest=rest.to_json(),
            vans_out=vans_out,
            author=author,
        )


def _underway(van: VanProgress, loads: Mapping[str, float]) -> Underway:
    *earlier, (route, last_stop) = van.legs
    load = sum(loads[stop.box] for stop in van.carried)
    due = min(filter(None, (stop.dispatch_seconds for stop in van.carried)), default=None)
    return Underway(route, last_stop, load, due, van.depot, tuple(earlier))
