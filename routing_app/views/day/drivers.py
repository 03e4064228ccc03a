"""Drivers' accounts, and the codes on the sheets."""

import segno
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from routing_app.day.calendar import Calendar
from routing_app.forms.day.week import DriverForm, LogbookForm
from routing_app.models import Driver, DriverCode, Logbook
from routing_app.views.access import get_area
from routing_app.views.day.pages import day_page
from routing_app.views.plans import files
from routing_app.views.plans.lookup import asked_route, get_finished_plan


def index(request: HttpRequest, area_id: int) -> HttpResponse:
    area = get_area(request, area_id, admin=request.method == "POST")
    form = DriverForm(request.POST or None, area=area)
    if form.is_valid():
        messages.success(request, f"{form.save()}.")
        return redirect("drivers", area.pk)
    return day_page(
        request,
        Calendar(area),
        "week",
        "drivers",
        form=form,
        logbook=LogbookForm(instance=Logbook.of(area)),
        drivers=Driver.objects.filter(van__area=area).select_related("user", "van").order_by("van"),
        codes=DriverCode.valid().filter(van__area=area).select_related("van"),
    )


@require_POST
def set_positions(request: HttpRequest, area_id: int) -> HttpResponse:
    area = get_area(request, area_id, admin=True)
    form = LogbookForm(request.POST, instance=Logbook.of(area))
    if form.is_valid():
        kept = "recorded at each tap" if form.save().keeps_positions else "not recorded"
        messages.success(request, f"From now on, positions are {kept}.")
    return redirect("drivers", area.pk)


@require_POST
def remove(request: HttpRequest, area_id: int, driver_id: int) -> HttpResponse:
    driver = get_object_or_404(Driver, van__area=get_area(request, area_id), pk=driver_id)
    driver.delete()
    messages.success(request, f"{driver.user} no longer sees the round of {driver.van}.")
    return redirect("drivers", area_id)


@require_POST
def revoke(request: HttpRequest, area_id: int, code_id: int) -> HttpResponse:
    code = get_object_or_404(DriverCode, van__area=get_area(request, area_id), pk=code_id)
    messages.success(request, f"{code} is revoked.")
    code.delete()
    return redirect("drivers", area_id)


@require_POST
@never_cache
def sheets_with_codes(request: HttpRequest, area_id: int, plan_id: int) -> HttpResponse:
    """The only time that a code is shown is on the sheet for which it is made."""
    plan = get_finished_plan(request, area_id, plan_id)
    only = asked_route(request, plan)
    routes = plan.routes.filter(number=only) if only else plan.routes.all()
    codes = []
    for van in plan.area.vans.filter(name__in=routes.values("van")):
        code, secret = DriverCode.issue(van, request.user.get_username())
        link = f"{request.build_absolute_uri(reverse('drive'))}#{secret}"
        picture = segno.make_qr(link, error="m").svg_data_uri(scale=3, border=2, light="#fff")
        codes.append({"code": code, "link": link, "picture": picture})
    request.driver_codes = codes  # type: ignore[attr-defined]
    return files.sheets(request, area_id, plan_id)
