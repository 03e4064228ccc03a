"""The driver sheets of a date, as its rounds stand now."""

from django.http import Http404, HttpRequest, HttpResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.gzip import gzip_page

from routing_app.day.calendar import Calendar
from routing_app.day.changes import changes_by_van
from routing_app.day.rounds import Day
from routing_app.day.stages import open_dates
from routing_app.forms.fields import whole_number
from routing_app.models.scenery import street_map_of
from routing_app.views.access import get_live_area
from routing_app.views.day.depots import ByDepot
from routing_app.views.day.drivers import codes_for
from routing_app.views.day.pages import date_asked_for, day_page
from routing_app.views.plans.sheet import sheet_of


@never_cache
@gzip_page
def index(request: HttpRequest, area_id: int) -> HttpResponse:
    """A POST adds new codes for the phones."""
    calendar = Calendar(get_live_area(request, area_id))
    day = Day.on(calendar, date_asked_for(request, open_dates(calendar)))
    if day.plan is None:
        raise Http404
    depots = ByDepot(day, whole_number(request.GET.get("depot", "")))
    vans, phones = list(filter(depots.shows_van, day.routes)), None
    if request.method == "POST":
        phones = codes_for(request, calendar.area, {day.van_keys[van]: van for van in vans})
    short, street_map = bool(request.GET.get("short")), street_map_of(day.plan.road_map)
    changes = changes_by_van(day)
    sheets = [
        sheet_of(day.present, index, street_map, short, bool(phones), changes.get(van, ""))
        for index, van in enumerate(day.routes)
        if van in vans
    ]
    return day_page(
        request,
        calendar,
        "today",
        "sheets",
        day=day,
        plan=day.plan,
        sheets=sheets,
        phones=phones,
        short=short,
        driving_side=day.present.driving_side,
    )
