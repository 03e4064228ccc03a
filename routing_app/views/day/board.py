"""Today at a glance, and what to do about a van that has broken down or runs late."""

from collections import Counter
from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from routing_app.day.calendar import Calendar
from routing_app.day.changes import changes_by_van
from routing_app.day.handing_over import ask_to_share, day_as_seen, set_broken
from routing_app.day.labels import Labels
from routing_app.day.progress import DayProgress, VanProgress
from routing_app.day.rounds import Day
from routing_app.day.stages import open_dates
from routing_app.day.stranded import note_fetched, stranded_mail
from routing_app.day.tally import key_of
from routing_app.forms.fields import whole_number
from routing_app.models import Area, EditConflict, Record, Sharing, Verdict
from routing_app.views.access import get_live_area
from routing_app.views.day.depots import ByDepot
from routing_app.views.day.pages import date_asked_for, day_page
from routing_app.views.editing import from_script
from routing_app.wording import duration

_LISTED = 50  # Rows of each list. More are slower to send every few seconds, and nobody reads them.
_NOTICED_DELAY_SECONDS = 5 * 60  # Less marks a van sooner, and more often for a red light.


@never_cache
def today(request: HttpRequest, area_id: int) -> HttpResponse:
    """The page's script asks again for the part that changes."""
    calendar = Calendar(get_live_area(request, area_id))
    dates = open_dates(calendar)
    when = date_asked_for(request, dates)
    day = Day.on(calendar, when)
    return day_page(
        request,
        calendar,
        "today",
        "board/live" if from_script(request) else "board/index",
        date=when,
        other_dates=[one for one in dates if one != when],
        has_collection=calendar.day(when) is not None,
        now=timezone.now(),
        day=day if day.plan else None,
        stranded=stranded_mail(day),
        reports=_reports(calendar.area, day.labels),
        **(_glance(day, whole_number(request.GET.get("depot", ""))) if day.plan else {}),
    )


@require_POST
def share(request: HttpRequest, area_id: int) -> HttpResponse:
    """The breakdowns are recorded at once, whether or not another van can take their boxes."""

    def change(day: Day, author: str) -> str:
        set_broken(day, request.POST.getlist("broken"), author)
        if "only_record" in request.POST or not day.to_do:
            return "The breakdowns are recorded."
        ask_to_share(day, request.POST.getlist("called"), author)
        return ""

    return _changed(request, area_id, change)


@require_POST
def take_over(request: HttpRequest, area_id: int) -> HttpResponse:
    def change(day: Day, author: str) -> str:
        van, spare = request.POST.get("van", ""), request.POST.get("spare", "")
        if van not in day.given or spare not in day.van_keys:
            raise EditConflict("Choose a round and a van.")
        ask_to_share(day, [spare], author, relieved=van)
        return ""

    return _changed(request, area_id, change)


@require_POST
@transaction.atomic
def fetched(request: HttpRequest, area_id: int) -> HttpResponse:
    area = get_live_area(request, area_id)
    area.lock()
    calendar = Calendar(area)
    for mail in stranded_mail(Day.on(calendar, calendar.today())):
        if mail.key == request.POST.get("mail"):
            note_fetched(area, mail, request.user.get_username())
            messages.success(request, f"The mail of {mail.van} is recorded as fetched.")
    return redirect("today", area.pk)


def _changed(request: HttpRequest, area_id: int, change: Callable[[Day, str], str]) -> HttpResponse:
    area, board = get_live_area(request, area_id), reverse("today", args=[area_id])
    try:
        with transaction.atomic():
            day = day_as_seen(area, request.POST.get("version", ""))
            if done := change(day, request.user.get_username()):
                messages.success(request, done)
    except EditConflict as error:
        messages.error(request, f"Nothing was changed. {error}")
        return redirect(board)
    depot = whole_number(request.POST.get("depot", ""))
    return redirect(f"{board}?date={day.date}" + (f"&depot={depot}" if depot else ""))


def _reports(area: Area, labels: Labels) -> dict[str, Any]:
    reports = Record.objects.filter(area=area, outcome__in=Record.REPORTS).standing()
    rows = list(reports.order_by("-at")[:_LISTED])
    for report in rows:
        report.box = labels.names.get(report.box_key, report.box)
    return {"rows": rows, "count": reports.count()}


def _glance(day: Day, depot: int | None) -> dict[str, Any]:
    progress, depots = DayProgress(day), ByDepot(day, depot)
    vans = progress.vans
    at_risk: list[dict[str, Any]] = [
        {
            "van": van.van,
            "stop": stop,
            "expected": at,
            "is_late": day.now > (stop.latest_seconds or 0),
        }
        for van in vans
        for stop, at in van.late_stops()
    ]
    own_risks = [risk for risk in at_risk if depots.shows(key_of(risk["stop"]))]
    shown = set(filter(depots.shows_van, day.van_keys))
    verdicts = Counter(one.verdict for key, one in day.made.items() if depots.shows(key))
    rows = [  # A van's number keeps its ticks when its row moves up, above the spare vans.
        {"number": number, "progress": van, "is_shown": van.van in shown, **_state(van, day)}
        for number, van in enumerate(vans, start=1)
    ]
    jobs = Sharing.objects.filter(area=day.calendar.area, date=day.date)
    return {
        "depot": depots.chosen,
        "depots": depots.totals([key_of(risk["stop"]) for risk in at_risk]),
        # The form has every van, since a breakdown that it left out would count as repaired.
        "vans": sorted(rows, key=lambda row: not (row["total"] or row["progress"].is_out)),
        "called_early": [route for route in progress.called_out_early() if route.van in shown],
        "on_time": verdicts[Verdict.ON_TIME],
        "to_do": sum(map(depots.shows, day.to_do)),
        "at_risk": _listed(sorted(own_risks, key=_deadline)),
        "dispatches": [one for van in vans if van.van in shown for one in van.late_dispatches()],
        "went_wrong": _listed(_went_wrong(day, depots)),
        "unplaced": _listed([one for one in day.unplaced if depots.shows(key_of(one))]),
        "changes": [(van, text) for van, text in changes_by_van(day).items() if van in shown],
        "handover": day.stages.all[-1].event,
        "is_sharing": jobs.filter(status__in=Sharing.PENDING).exists(),
        "last_job": jobs.last(),
        "open_rounds": [*day.vanless, *(one for one in day.routes.values() if day.left_of(one))],
        "spare_vans": [van.van for van in vans if not van.is_out and not van.stops_ahead],
    }


def _went_wrong(day: Day, depots: ByDepot) -> list[dict[str, Any]]:
    """The latest first."""
    rows = [
        (one.seconds, key, one.van, Verdict(one.verdict).label, one.note)
        for key, one in day.made.items()
        if one.verdict != Verdict.ON_TIME
    ]
    note = "Its time had passed before it was taken off the box"
    rows += [(due.posted or 0, key, "", "Missed", note) for key, due in day.lapsed.items()]
    return [
        {
            "box": key[0],
            "place": day.place(key),
            "seconds": at,
            "van": van,
            "verdict": words,
            "note": why,
        }
        for at, key, van, words, why in sorted(rows, reverse=True)
        if depots.shows(key)
    ]


def _deadline(risk: dict[str, Any]) -> int:
    return risk["stop"].latest_seconds


def _listed(rows: list[Any]) -> dict[str, Any]:
    return {"rows": rows[:_LISTED], "count": len(rows)}


def _state(van: VanProgress, day: Day) -> dict[str, Any]:
    """A few words, and the look of their badge."""
    left = len(van.stops_ahead)
    if van.is_out:
        words, look = "Broken down" if van.van in day.broken else "Deleted", "failed"
    elif not left:
        words, look = "No stops left" if van.made else "No round", "plain"
    elif van.delay >= _NOTICED_DELAY_SECONDS:
        words, look = f"{duration(van.delay)} {'behind' if van.legs else 'overdue'}", "warning"
    elif van.route and not van.legs and day.now < van.route.start_seconds:
        words, look = "Not yet out", "plain"
    else:
        words, look = "On schedule", "done"
    return {
        "words": words,
        "look": look,
        "total": van.made + left,
        "is_deleted": day.is_deleted(van.van),
    }
