"""The phone's page, and what makes it an app that opens with no signal. None holds any data."""

import hashlib
import json
from functools import cache
from pathlib import Path

from django.conf import settings
from django.contrib import auth
from django.contrib.auth.decorators import login_not_required
from django.contrib.staticfiles import finders
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.templatetags.static import static
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import ensure_csrf_cookie
from django.views.decorators.http import require_GET, require_POST

from routing_app.models import DriverCode
from routing_app.views.driving.access import CODE_COOKIE

_PAGE = "postround/driving/index.html"
_ICON_SIZES = (192, 512)
_FILES = [
    *("postround/base.css", "postround/page.js", "postround/logo.svg"),
    *(f"postround/driving/{name}.js" for name in ("drive", "outbox", "screen", "server")),
    "postround/driving/drive.css",
]


@login_not_required
@require_GET
@ensure_csrf_cookie
def page(request: HttpRequest) -> HttpResponse:
    return render(request, _PAGE)


@login_not_required
@require_POST
def enter(request: HttpRequest) -> HttpResponse:
    """The QR code has its secret after a "#", which no browser sends and so no log can hold."""
    secret = request.POST.get("code", "")
    if (code := DriverCode.of_secret(secret)) is None:
        return JsonResponse({"error": "This code has expired or was revoked. Ask for a new sheet."})
    response = JsonResponse({})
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
    if CODE_COOKIE not in request.COOKIES:
        auth.logout(request)
    response = JsonResponse({})
    response.delete_cookie(CODE_COOKIE, samesite="Lax")
    return response


@login_not_required
@require_GET
def manifest(request: HttpRequest) -> HttpResponse:
    icons = [
        {"src": static(f"postround/driving/icon-{size}.png"), "sizes": f"{size}x{size}"}
        for size in _ICON_SIZES
    ]
    content = {
        "name": "Postround",
        "start_url": reverse("drive"),
        "display": "standalone",
        "background_color": "#f6f5f1",
        "theme_color": "#17233a",
        "icons": icons,
    }
    return JsonResponse(content, content_type="application/manifest+json")


@login_not_required
@require_GET
@never_cache
def worker(request: HttpRequest) -> HttpResponse:
    """A service worker acts only below its own address, so it cannot be a static file."""
    return HttpResponse(_worker_script(), content_type="text/javascript")


@cache
def _worker_script() -> str:
    """It changes whenever the page or one of its files does, which makes phones fetch them anew."""
    content = render_to_string(_PAGE).encode() + b"".join(map(_read, _FILES))
    kept = {
        "name": f"page-{hashlib.sha256(content).hexdigest()[:16]}",
        "addresses": [reverse("drive"), *map(static, _FILES)],
    }
    return f"const KEPT = {json.dumps(kept)};\n{_read('postround/driving/worker.js').decode()}"


def _read(name: str) -> bytes:
    return Path(str(finders.find(name))).read_bytes()
