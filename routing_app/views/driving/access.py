"""Which van a request may see the round of. A driver's code opens nothing else."""

from collections.abc import Callable
from datetime import datetime
from functools import wraps
from typing import NamedTuple

from django.conf import settings
from django.contrib import auth
from django.contrib.auth.decorators import login_not_required
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.debug import sensitive_post_parameters, sensitive_variables
from django.views.decorators.http import require_POST

from routing_app.middleware import Handler
from routing_app.models import Driver, DriverCode, Van
from routing_app.views.access import visible_areas

# Django's error reports hide a cookie whose name says that it is a secret.
CODE_COOKIE = "postround_driver_secret"


class Driving(NamedTuple):
    van: Van
    author: str
    until: datetime | None = None  # When the code expires.


def for_drivers(view: Callable[[HttpRequest, Driving], HttpResponse]) -> Handler:
    @login_not_required
    @wraps(view)
    def guarded(request: HttpRequest) -> HttpResponse:
        if driving := driving_of(request):
            return view(request, driving)
        response = JsonResponse({"shut_out": True, "user": request.user.get_username()}, status=403)
        if CODE_COOKIE in request.COOKIES:  # A dead code would still hide the sign-in page.
            response.delete_cookie(CODE_COOKIE, samesite="Lax")
        return response

    return guarded


@login_not_required
@require_POST
@sensitive_post_parameters()
@sensitive_variables()
def enter(request: HttpRequest) -> HttpResponse:
    """The QR code has its secret after a "#", which no browser sends and so no log can hold."""
    secret = request.POST.get("code", "")
    code = DriverCode.of_secret(secret)
    response = JsonResponse({"entered": code is not None})
    if code:
        response.set_cookie(
            CODE_COOKIE,
            secret,
            max_age=code.expires_at - timezone.now(),
            secure=settings.SESSION_COOKIE_SECURE,
            httponly=True,
            samesite="Lax",
        )
    return response


@login_not_required
@require_POST
def leave(request: HttpRequest) -> HttpResponse:
    auth.logout(request)
    response = JsonResponse({})
    response.delete_cookie(CODE_COOKIE, samesite="Lax")
    return response


def confine_drivers(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        phone = reverse("drive")
        has_only_a_code = request.COOKIES.get(CODE_COOKIE) and not request.user.is_authenticated
        if has_only_a_code and not request.path.startswith(phone):
            return render(request, "postround/driving/elsewhere.html", status=404)
        is_home = request.path == reverse("areas")
        if is_home and _drivers(request).exists() and not visible_areas(request).exists():
            return redirect(phone)
        return get_response(request)

    return middleware


@sensitive_variables()
def driving_of(request: HttpRequest) -> Driving | None:
    """A code that was scanned comes before the account's own van."""
    name, secret = request.user.get_username(), request.COOKIES.get(CODE_COOKIE)
    if secret and (code := DriverCode.of_secret(secret)):
        return Driving(code.van, name or str(code), code.expires_at)
    driver = _drivers(request).select_related("van__area__road_map").first()
    return Driving(driver.van, name) if driver else None


def _drivers(request: HttpRequest) -> QuerySet[Driver]:
    user = request.user.pk
    return Driver.objects.filter(user=user) if user else Driver.objects.none()
