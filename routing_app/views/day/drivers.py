"""Drivers' accounts, and the codes on the sheets."""

from uuid import UUID

import segno
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.http.request import split_domain_port
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from routing_app.day.calendar import Calendar
from routing_app.forms.accounts import resettable
from routing_app.forms.day.drivers import DriverForm, LogbookForm
from routing_app.models import Area, Driver, DriverCode, Logbook
from routing_app.models.day.drivers import CODE_DAYS
from routing_app.views.access import get_live_area
from routing_app.views.day.pages import day_page
from routing_app.views.editing import save_account
from routing_app.views.plans import files
from routing_app.views.plans.lookup import asked_route, get_finished_plan

_THIS_MACHINE = ("localhost", "127.0.0.1", "[::1]")


@never_cache
def index(request: HttpRequest, area_id: int) -> HttpResponse:
    area = get_live_area(request, area_id, admin=request.method == "POST", edit=True)
    form = DriverForm(request.POST or None, area=area, granter=request.user)
    driver, newcomer = save_account(form, area), form.newcomer()
    if newcomer:
        form = DriverForm(area=area, granter=request.user)
    elif driver:
        messages.success(request, f"From now on, {driver}.")
        return redirect("drivers", area.pk)
    drivers = Driver.objects.filter(van__area=area).select_related("user", "van")
    return day_page(
        request,
        Calendar(area),
        "today",
        "drivers",
        form=form,
        newcomer=newcomer,
        resettable=resettable(area, request.user).values_list("pk", flat=True),
        logbook=LogbookForm(instance=Logbook.of(area)),
        drivers=drivers.order_by("van", "user__username"),
        codes=DriverCode.valid().filter(van__area=area).select_related("van"),
        code_days=CODE_DAYS,
        **_phone_address(request),
    )


@require_POST
def set_positions(request: HttpRequest, area_id: int) -> HttpResponse:
    area = get_live_area(request, area_id, admin=True)
    form = LogbookForm(request.POST, instance=Logbook.of(area))
    if form.is_valid():
        kept = "recorded at each tap" if form.save().keeps_positions else "not recorded"
        messages.success(request, f"From now on, positions are {kept}.")
    return redirect("drivers", area.pk)


@require_POST
def remove(request: HttpRequest, area_id: int, driver_id: int) -> HttpResponse:
    driver = get_object_or_404(Driver, van__area=get_live_area(request, area_id), pk=driver_id)
    driver.delete()
    messages.success(
        request, f"The account {driver.user} no longer opens the round of {driver.van}."
    )
    return redirect("drivers", area_id)


@require_POST
def revoke(request: HttpRequest, area_id: int, code_id: int) -> HttpResponse:
    code = get_object_or_404(DriverCode, van__area=get_live_area(request, area_id), pk=code_id)
    messages.success(request, f"{code} is revoked.")
    code.delete()
    return redirect("drivers", area_id)


@require_POST
@never_cache
def sheets_with_codes(request: HttpRequest, area_id: int, plan_id: int) -> HttpResponse:
    """The only time that a code is shown is on the sheet for which it is made."""
    plan = get_finished_plan(request, get_live_area(request, area_id).pk, plan_id)
    only, calendar = asked_route(request, plan), Calendar(plan.area)
    routes = plan.routes.filter(number=only) if only else plan.routes.all()
    phone = codes_for(request, plan.area, dict(routes.values_list("van_key", "van")))
    phone["is_in_use"] = plan in calendar.week.values()
    with timezone.override(calendar.zone):
        return files.sheets(request, area_id, plan_id, phone)


def codes_for(request: HttpRequest, area: Area, vans: dict[UUID, str]) -> dict[str, object]:
    """New codes for the vans with these keys, each under the name that its sheet has."""
    phone, codes = _phone_address(request), []
    for van in area.vans.filter(key__in=vans):
        code, secret = DriverCode.issue(van, request.user.get_username())
        square = segno.make_qr(f"{phone['address']}#{secret}", error="m")
        picture = square.svg_data_uri(scale=3, light="#fff")
        codes.append({"code": code, "secret": secret, "picture": picture, "van": vans[van.key]})
    return phone | {"codes": codes, "vans": [one["van"] for one in codes], "is_in_use": True}


def _phone_address(request: HttpRequest) -> dict[str, object]:
    return {
        "address": request.build_absolute_uri(reverse("drive")),
        "is_local": split_domain_port(request.get_host())[0] in _THIS_MACHINE,
        "is_secure": request.is_secure(),
    }
