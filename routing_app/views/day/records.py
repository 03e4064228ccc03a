"""The records of a date or a box, and adding to them at the desk."""

from datetime import date, timedelta

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Exists, OuterRef
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST

from routing_app.day.calendar import Calendar
from routing_app.day.closing import close_dates
from routing_app.day.labels import boxes_called
from routing_app.day.recording import Entry, key_for, store_records
from routing_app.exchange import tidy
from routing_app.forms.day.records import RecordForm
from routing_app.models import Record, Result
from routing_app.views.access import get_live_area
from routing_app.views.day.pages import day_page

_PAGE_SIZE = 100


def index(request: HttpRequest, area_id: int) -> HttpResponse:
    """One date's, or with `box` and no date, all of that box's, the newest first."""
    area = get_live_area(request, area_id)
    close_dates(area)
    calendar, box = Calendar(area), tidy(request.GET.get("box", "")[:150])
    when = None if box and not request.GET.get("date") else _asked_date(request, calendar)
    wanted: dict[str, object] = {"area": area, "date": when} if when else {"area": area}
    if box:
        wanted["box_key__in"] = boxes_called(area, box)
    is_corrected = Exists(Record.objects.filter(corrects=OuterRef("pk")))
    records = Record.objects.filter(**wanted).annotate(is_corrected=is_corrected)
    pages = Paginator(records if when else records.order_by("-date", "-at"), _PAGE_SIZE)
    page = pages.get_page(request.GET.get("page"))
    unrecorded = Result.objects.filter(**wanted, record=None).order_by("-date", "van", "box")
    return day_page(
        request,
        calendar,
        "records",
        "records",
        page=page,
        is_simulated=any(record.source == Record.Source.SIMULATED for record in page),
        unrecorded=unrecorded[:_PAGE_SIZE],
        unrecorded_count=unrecorded.count(),
        date=when,
        box=box,
        neighbours=when and [when - timedelta(1), when + timedelta(1)],
        special=calendar.special.get(when) if when else None,
    )


def add(request: HttpRequest, area_id: int, record_id: int | None = None) -> HttpResponse:
    area = get_live_area(request, area_id, edit=True)
    collections = Record.objects.filter(area=area, outcome__in=Record.COLLECTIONS)
    corrected = None if record_id is None else get_object_or_404(collections, pk=record_id)
    calendar = Calendar(area)
    form = RecordForm(request.POST or None, calendar, corrected, request.GET)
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
    area = get_live_area(request, area_id)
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
    """Or else the latest that has records, up to today."""
    if not request.GET.get("date"):
        so_far = Record.objects.filter(area=calendar.area, date__lte=calendar.today())
        return so_far.order_by("-date").values_list("date", flat=True).first() or calendar.today()
    try:
        asked = date.fromisoformat(request.GET["date"])
    except ValueError:
        raise Http404 from None
    if asked in (date.min, date.max):
        raise Http404
    return asked
