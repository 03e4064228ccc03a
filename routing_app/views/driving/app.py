"""The phone's page, and what makes it an app that opens with no signal. None holds any data."""

import hashlib
import json
from functools import cache
from pathlib import Path

from django.contrib.auth.decorators import login_not_required
from django.contrib.staticfiles import finders
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.templatetags.static import static
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_GET

from routing_app.maps import PICTURE_SCRIPTS

_ICON_SIZES = (192, 512)
_SCRIPTS = ("drive", "asking", "notices", "progress", "screen", "sending", "store")
_FILES = (
    *("postround/base.css", "postround/page.js", "postround/logo.svg"),
    "postround/driving/drive.css",
    *(f"postround/driving/{name}.js" for name in _SCRIPTS),
    *PICTURE_SCRIPTS,
)


@login_not_required
@require_GET
def page(request: HttpRequest) -> HttpResponse:
    return HttpResponse(_page())


@login_not_required
@require_GET
def manifest(request: HttpRequest) -> HttpResponse:
    icons = [
        {
            "src": static(f"postround/driving/icon-{size}.png"),
            "sizes": f"{size}x{size}",
            "type": "image/png",
            "purpose": "any maskable",
        }
        for size in _ICON_SIZES
    ]
    content = {
        "name": "Postround",
        "start_url": reverse("drive"),
        "scope": "/",  # An installed app must reach the sign-in page.
        "display": "standalone",
        "background_color": "#ffffff",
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


def _page() -> str:
    """Without the request, as a phone keeps it for whoever drives next."""
    return render_to_string("postround/driving/index.html")


@cache
def _worker_script() -> str:
    """It changes whenever the page or one of its files does, which makes phones fetch them anew."""
    content = _page().encode() + b"".join(map(_read, _FILES))
    kept = {
        "name": f"page-{hashlib.sha256(content).hexdigest()[:16]}",
        "addresses": [reverse("drive"), *map(static, _FILES)],
    }
    return f"const KEPT = {json.dumps(kept)};\n{_read('postround/driving/worker.js').decode()}"


def _read(name: str) -> bytes:
    return Path(str(finders.find(name))).read_bytes()
