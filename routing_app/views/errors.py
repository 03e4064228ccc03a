"""Answers to requests that went wrong: a page, or JSON under /api/."""

import sys

from django.conf import settings
from django.core.exceptions import DisallowedHost, RequestDataTooBig
from django.db import OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string

from routing_app.middleware import Handler
from routing_app.tasks.failures import DISK_FULL, UNEXPECTED, is_disk_full


def refuse_null_characters(get_response: Handler) -> Handler:
    """PostgreSQL cannot even search for one. Forms refuse them in what is posted."""

    def middleware(request: HttpRequest) -> HttpResponse:
        values = (value for _, values in request.GET.lists() for value in values)
        if "\0" in request.path or any("\0" in value for value in values):
            return error_answer(request, 400, "Bad address", "It holds a null character.")
        return get_response(request)

    return middleware


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    cause = "It is damaged, or has too many fields."
    if isinstance(exception, RequestDataTooBig):
        cause = f"It is too large: the limit is {settings.DATA_UPLOAD_MAX_MEMORY_SIZE:,} bytes."
    elif isinstance(exception, DisallowedHost):
        cause = "It names a host that is not in POSTROUND_HOSTS."
    return error_answer(request, 400, "This request cannot be read", cause)


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    cause = str(exception) or "Your account does not allow that. Ask whoever runs Postround."
    context = {"title": "You may not do that", "cause": cause}
    return render(request, "postround/error.html", context, status=403)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    title, cause = "There is no such page", "It may have been deleted, or the address mistyped."
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": "There is no such address."}, status=404)
    return render(request, "postround/error.html", {"title": title, "cause": cause}, status=404)


def server_error(request: HttpRequest) -> HttpResponse:
    failure = sys.exception()
    if is_disk_full(failure):
        return error_answer(request, 507, "The disk is full", DISK_FULL)
    if isinstance(failure, OperationalError):
        cause = "The database is busy or cannot be reached. Try again in a moment."
        return error_answer(request, 503, "Postround is not available", cause)
    return error_answer(request, 500, "Something went wrong", UNEXPECTED)


def error_answer(request: HttpRequest, status: int, title: str, cause: str) -> HttpResponse:
    """It needs no database, which may be what failed."""
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": f"{title}. {cause}"}, status=status)
    page = render_to_string("postround/error.html", {"title": title, "cause": cause})
    return HttpResponse(page, status=status)
