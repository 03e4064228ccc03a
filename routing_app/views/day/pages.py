"""Rendering a page of the day, with times on the area's clock."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from routing_app.day.calendar import Calendar


def day_page(
    request: HttpRequest, calendar: Calendar, tab: str, template: str, **context: object
) -> HttpResponse:
    context |= {"area": calendar.area, "tab": tab}
    with timezone.override(calendar.zone):
        return render(request, f"postround/day/{template}.html", context)
