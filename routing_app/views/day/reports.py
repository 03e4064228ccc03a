"""The share on time by box, van, depot or date, on a page and as a file."""

from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse

from routing_app.day.calendar import Calendar
from routing_app.day.closing import close_dates
from routing_app.day.promises import promises
from routing_app.day.report import of_depot, report, total, week_as_planned
from routing_app.day.tables import TABLE_FORMATS, records_table, report_table, write_table
from routing_app.forms.day.records import PeriodForm
from routing_app.models import Area, Record
from routing_app.views.access import get_live_area
from routing_app.views.day.pages import day_page, has_simulated
from routing_app.views.day.promises import promise_plots
from routing_app.views.downloads import download
from routing_app.views.editing import refused

_PAGE_SIZE = 50
_BOXES_NAMED = 30
_MOST_ROWS = {"csv": 200_000, "xlsx": 50_000}  # A file is made in memory, while the user waits.


def index(request: HttpRequest, area_id: int) -> HttpResponse:
    area = get_live_area(request, area_id)
    calendar, form = _period(request, area)
    if not form.is_valid():
        return day_page(request, calendar, "records", "report", form=form)
    first, last, by = (form.cleaned_data[name] for name in ("first", "last", "by"))
    depot = form.cleaned_data.get("depot")
    lines = report(area, first, last, by, depot)
    page = Paginator(lines, _PAGE_SIZE).get_page(request.GET.get("page"))
    boxes = lines if by == "box" else []
    overflowing = sorted((one for one in boxes if one.overflows), key=lambda one: -one.full)
    empty = [one for one in boxes if one.stays_empty]
    return day_page(
        request,
        calendar,
        "records",
        "report",
        form=form,
        by=by,
        total=total(lines),
        week=week_as_planned(area),
        page=page,
        lines=page.object_list,
        lists=[
            (title, len(found), found[:_BOXES_NAMED])
            for title, found in (("Overflow", overflowing), ("Stay nearly empty", empty))
        ],
        is_simulated=has_simulated(area, first, last),
        **promise_plots(*promises(area, first, last, depot)),
    )


def export(request: HttpRequest, area_id: int, what: str, kind: str) -> HttpResponse:
    area = get_live_area(request, area_id)
    calendar, form = _period(request, area)
    if kind not in TABLE_FORMATS or not form.is_valid():
        raise Http404
    first, last, by = (form.cleaned_data[name] for name in ("first", "last", "by"))
    depot = form.cleaned_data.get("depot")
    if what == "report":
        table = report_table(report(area, first, last, by, depot), by)
    else:
        records = of_depot(Record.objects.filter(area=area, date__range=(first, last)), area, depot)
        if (count := records.count()) > _MOST_ROWS[kind]:
            cause = f"That is {count:,} records, and such a file takes {_MOST_ROWS[kind]:,}."
            return refused(request, area, f"{cause} Choose a shorter period.", tab="report")
        table = records_table(calendar, records)
    return download(write_table(table, kind), f"{what}-{first}-to-{last}", kind)


def _period(request: HttpRequest, area: Area) -> tuple[Calendar, PeriodForm]:
    close_dates(area)
    calendar = Calendar(area)
    return calendar, PeriodForm(request.GET, calendar)
