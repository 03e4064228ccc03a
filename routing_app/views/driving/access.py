"""Which van a request may see the round of. A driver's code opens nothing else."""

from collections.abc import Callable
from typing import NamedTuple

from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from routing_app.models import Driver, DriverCode, Van
from routing_app.views.access import visible_areas

CODE_COOKIE = "postround_driver"

Handler = Callable[[HttpRequest], HttpResponse]


class Driving(NamedTuple):
    van: Van
    author: str


def driving(request: HttpRequest) -> Driving | None:
    """A code that was scanned comes before the account's own van."""
    secret = request.COOKIES.get(CODE_COOKIE)
    if secret and (code := DriverCode.of_secret(secret)):
        return Driving(code.van, request.user.get_username() or str(code))
    if driver := _drivers(request).select_related("van__area__road_map").first():
        return Driving(driver.van, request.user.get_username())
    return None


def confine_drivers(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        phone = reverse("drive")
        has_code_only = CODE_COOKIE in request.COOKIES and not request.user.is_authenticated
        if has_code_only and not request.path.startswith(phone):
            raise Http404
        is_home = request.path == reverse("areas")
        if is_home and _drivers(request).exists() and not visible_areas(request).exists():
            return redirect(phone)
        return get_response(request)

    return middleware


def _drivers(request: HttpRequest) -> QuerySet[Driver]:
    return Driver.objects.filter(user=request.user.pk or 0)
