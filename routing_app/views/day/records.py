"""The records of a date or a box, and adding to them at the desk."""

from datetime import date, timedelta

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST

from routing_app.day.calendar import Calendar
from routing_app.day.closing import close_dates
from routing_app.day.recording import Entry, key_for, store_records
from routing_app.forms.day.records import RecordForm
from routing_app.models import Record, Result
from routing_app.views.access import get_area
from routing_app.views.day.pages import day_page

_PAGE_SIZE = 100


def index(request: HttpRequest, area_id: int) -> HttpResponse:
    """One date's, or with `box` and no date, all of that box's, the newest first."""
    area = get_area(request, area_id)
    close_dates(area)
    calendar, box = Calendar(area), request.GET.get("box", "").strip()
    when = None if box and not request.GET.get("date") else _asked_date(request, calendar)
    wanted = {name: one for name, one in {"area": area, "date": when, "box": box}.items() if one}
    records = Record.objects.filter(**wanted).prefetch_related("corrections")
    page = Paginator(records if when else records.order_by("-date", "-at"), _PAGE_SIZE)
    unrecorded = Result.objects.filter(**wanted, record=None).order_by("-date", "van", "box")
    return day_page(
        request,
        calendar,
        "records",
        "records",
        page=page.get_page(request.GET.get("page")),
        unrecorded=unrecorded[:_PAGE_SIZE],
        unrecorded_count=unrecorded.count(),
        date=when,
        box=box,
        neighbours=when and [when - timedelta(1), when + timedelta(1)],
    )


def add(request: HttpRequest, area_id: int, record_id: int | None = None) -> HttpResponse:
    area = get_area(request, area_id)
    standing = Record.objects.filter(area=area, outcome__in=Record.COLLECTIONS)
    corrected = None if record_id is None else get_object_or_404(standing, pk=record_id)
    calendar = Calendar(area)
    form = RecordForm(request.POST or None, calendar, corrected)
    if form.is_valid():
        author = request.user.get_username()
        [receipt] = store_records(area, [form.entry()], author, Record.Source.DESK)
        if receipt.record:
            messages.success(request, "The record is stored.")
            return redirect(f"{reverse('records', args=[area.pk])}?date={receipt.record.date}")
        form.add_error(None, receipt.refusal)
    return day_page(request, calendar, "records", "record", form=form, corrected=corrected)


@require_POST
def settle(request: HttpRequest, area_id: int, record_id: int) -> HttpResponse:
    """Takes a driver's report of a fault off the board."""
    area = get_area(request, area_id)
    report = get_object_or_404(Record, area=area, outcome__in=Record.REPORTS, pk=record_id)
    entry = Entry(
        key=key_for("dealt with", report.key),
        box=report.box,
        at=timezone.now(),
        outcome=Record.Outcome.WITHDRAWN,
        note="Dealt with",
        corrects=report.key,
    )
    store_records(area, [entry], request.user.get_username(), Record.Source.DESK)
    return redirect("today", area.pk)


def _asked_date(request: HttpRequest, calendar: Calendar) -> date:
    try:
        asked = date.fromisoformat(request.GET.get("date") or calendar.today().isoformat())
    except ValueError:
        raise Http404 from None
    if asked in (date.min, date.max):
        raise Http404
    return asked
