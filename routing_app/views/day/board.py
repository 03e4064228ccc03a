"""Today at a glance, and the one action for a van that has broken down or runs late."""

from collections import Counter
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from routing_app.day.calendar import Calendar
from routing_app.day.handing_over import CHANGED_MEANWHILE, hand_over
from routing_app.day.progress import DayProgress, VanProgress
from routing_app.day.rounds import open_dates, rounds_on
from routing_app.models import EditConflict, Record, Verdict
from routing_app.roads import InputError
from routing_app.views.access import get_area
from routing_app.views.day.pages import day_page
from routing_app.views.editing import from_script
from routing_app.wording import duration

_LISTED = 50  # Rows of each list. More are slower to send every few seconds, and nobody reads them.
_NOTICED_DELAY_SECONDS = 5 * 60  # Less marks a van sooner, and more often for a red light.


@never_cache
def today(request: HttpRequest, area_id: int) -> HttpResponse:
    """The page's script asks again for the part that changes."""
    calendar = Calendar(get_area(request, area_id))
    dates = open_dates(calendar)
    when = next((one for one in dates if one.isoformat() == request.GET.get("date")), dates[0])
    day = rounds_on(calendar, when)
    reports = Record.objects.filter(area=calendar.area, outcome__in=Record.REPORTS).standing()
    return day_page(
        request,
        calendar,
        "today",
        "board/live" if from_script(request) else "board/index",
        date=when,
        other_dates=[one for one in dates if one != when],
        has_collection=calendar.day(when) is not None,
        now=timezone.now(),
        day=day,
        reports={"rows": reports.order_by("-at")[:_LISTED], "count": reports.count()},
        **(_glance(DayProgress(calendar, day)) if day else {}),
    )


@require_POST
def share(request: HttpRequest, area_id: int) -> HttpResponse:
    calendar = Calendar(get_area(request, area_id))
    days = filter(None, (rounds_on(calendar, when) for when in open_dates(calendar)))
    day = next((one for one in days if one.version == request.POST.get("version")), None)
    try:
        if day is None:
            raise EditConflict(CHANGED_MEANWHILE)
        broken, called_out = request.POST.getlist("broken"), request.POST.getlist("called")
        hand_over(calendar, day, broken, called_out, request.user.get_username())
    except (EditConflict, InputError) as error:
        messages.error(request, f"Nothing was changed. {str(error).removesuffix('.')}.")
    else:
        messages.success(request, "What was left is shared out. Phones with a signal show it now.")
    return redirect(reverse("today", args=[area_id]) + (f"?date={day.date}" if day else ""))


def _glance(progress: DayProgress) -> dict[str, Any]:
    vans, stops = progress.vans, progress.day.stops()
    at_risk = [
        {
            "van": van.van,
            "stop": stop,
            "expected": at,
            "is_late": progress.now > (stop.latest_seconds or 0),
        }
        for van in vans
        for stop, at in van.late_stops()
    ]
    went_wrong = [
        {
            "box": key[0],
            "stop": stops.get(key),
            "made": made,
            "verdict": Verdict(made.verdict).label,
        }
        for key, made in reversed(progress.made.items())
        if made.verdict != Verdict.ON_TIME
    ]
    verdicts = Counter(made.verdict for made in progress.made.values())
    unplaced = progress.in_no_round()
    return {
        "vans": [{"progress": van, **_state(van, progress.now)} for van in vans],
        "called_early": progress.called_out_early(),
        "on_time": verdicts[Verdict.ON_TIME],
        "to_do": sum(len(van.stops_ahead) for van in vans) + len(unplaced),
        "at_risk": _listed(sorted(at_risk, key=_deadline)),
        "dispatches": [dispatch for van in vans for dispatch in van.late_dispatches()],
        "went_wrong": _listed(went_wrong),
        "unplaced": _listed(unplaced),
    }


def _deadline(risk: dict[str, Any]) -> int:
    return risk["stop"].latest_seconds


def _listed(rows: list[Any]) -> dict[str, Any]:
    return {"rows": rows[:_LISTED], "count": len(rows)}


def _state(van: VanProgress, now: int) -> dict[str, Any]:
    """A few words, and the look of their badge."""
    left = len(van.stops_ahead)
    if van.is_out:
        words, look = "Broken down", "failed"
    elif not left:
        words, look = "No stops left" if van.made else "No round", "plain"
    elif van.delay >= _NOTICED_DELAY_SECONDS:
        words, look = f"{duration(van.delay)} {'behind' if van.legs else 'overdue'}", "warning"
    elif van.route and not van.legs and now < van.route.start_seconds:
        words, look = "Not yet out", "plain"
    else:
        words, look = "On schedule", "done"
    return {"words": words, "look": look, "total": van.made + left}
