"""The seven days side by side, each with its plan in use."""

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from routing_app import planning
from routing_app.day.calendar import Calendar
from routing_app.day.week import put_in_use
from routing_app.views.access import get_area
from routing_app.views.day.pages import day_page


def index(request: HttpRequest, area_id: int) -> HttpResponse:
    calendar = Calendar(get_area(request, area_id))
    days = [(name, calendar.week.get(day)) for day, name in planning.DAYS.items()]
    return day_page(request, calendar, "week", "week", days=days)


@require_POST
def use(request: HttpRequest, area_id: int, day: str) -> HttpResponse:
    """Puts `plan` in use. If it is left empty, the day has none."""
    area, chosen = get_area(request, area_id), request.POST.get("plan", "")
    if day not in planning.DAYS or (chosen and not (chosen.isdecimal() and len(chosen) < 19)):
        raise Http404
    plan = get_object_or_404(area.plans, pk=chosen) if chosen else None
    try:
        put_in_use(area, day, plan)
    except planning.InputError as error:
        messages.error(request, str(error))
    else:
        messages.success(request, f"{plan or 'No plan'} is in use on {planning.DAYS[day]}s.")
    return redirect("week", area.pk)
