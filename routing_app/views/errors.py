"""Answers to requests that went wrong: a page, or JSON under /api/."""

import sys

from django.db import OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string

from routing_app.tasks.failures import DISK_FULL, is_disk_full


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    cause = "It is too large or damaged, or it names a host that is not in POSTROUND_HOSTS."
    return _without_database(request, 400, "This request cannot be read", cause)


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
        return _without_database(request, 507, "The disk is full", DISK_FULL)
    if isinstance(failure, OperationalError):
        cause = "The database is busy or cannot be reached. Try again in a moment."
        return _without_database(request, 503, "Postround is not available", cause)
    cause = "Postround met an unexpected error. The server's log has the details."
    return _without_database(request, 500, "Something went wrong", cause)


def _without_database(request: HttpRequest, status: int, title: str, cause: str) -> HttpResponse:
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": f"{title}. {cause}"}, status=status)
    page = render_to_string("postround/error.html", {"title": title, "cause": cause})
    return HttpResponse(page, status=status)
