"""Rendering a page of the day, with times on the area's clock."""

from datetime import date

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from routing_app.day.calendar import Calendar
from routing_app.models import Area, Record


def day_page(
    request: HttpRequest, calendar: Calendar, tab: str, template: str, **context: object
) -> HttpResponse:
    context |= {"area": calendar.area, "tab": tab}
    with timezone.override(calendar.zone):
        return render(request, f"postround/day/{template}.html", context)


def date_asked_for(request: HttpRequest, dates: list[date]) -> date:
    """The first of `dates`, unless the address names another of them."""
    return next((one for one in dates if one.isoformat() == request.GET.get("date")), dates[0])


def has_simulated(area: Area, first: date, last: date) -> bool:
    simulated = Record.objects.filter(area=area, source=Record.Source.SIMULATED)
    return area.is_demo and simulated.filter(date__range=(first, last)).exists()
