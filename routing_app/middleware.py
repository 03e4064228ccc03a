"""What is done for every request."""

import logging
import time
from collections.abc import Callable
from contextlib import suppress
from ipaddress import IPv6Address
from urllib.parse import urlsplit

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.encoding import escape_uri_path

logger = logging.getLogger(__name__)

Handler = Callable[[HttpRequest], HttpResponse]

_OWN_FILES_ONLY = "default-src 'self'; object-src 'none'; form-action 'self'"
# folium writes its scripts and styles into the page. In exchange, that page may fetch nothing.
_SELF_CONTAINED = (
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; form-action 'none'"
)
_SELF_CONTAINED_PAGES = {"plan-map"}


def content_security_policy(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        page = request.resolver_match and request.resolver_match.url_name
        self_contained = page in _SELF_CONTAINED_PAGES and response.status_code == 200
        rules = [
            _SELF_CONTAINED if self_contained else _OWN_FILES_ONLY,
            f"img-src 'self' data: {_tile_source()}".strip(),
            "base-uri 'none'; frame-ancestors 'self'",
        ]
        response.headers.setdefault("Content-Security-Policy", "; ".join(rules))
        return response

    return middleware


def _tile_source() -> str:
    address = urlsplit(settings.MAP_TILES or "")
    return address.netloc and f"{address.scheme or 'https'}://{address.netloc.replace('{s}', '*')}"


def plain_client_address(get_response: Handler) -> Handler:
    """Waitress reads a forwarded ::ffff:192.0.2.7 as ::ffff and a port, the same for everyone."""

    def middleware(request: HttpRequest) -> HttpResponse:
        address, port = request.META.get("REMOTE_ADDR", ""), request.META.get("REMOTE_PORT", "")
        with suppress(ValueError):
            whole = IPv6Address(f"{address}:{port}" if "." in str(port) else address)
            request.META["REMOTE_ADDR"] = str(whole.ipv4_mapped or whole)
        return get_response(request)

    return middleware


def keep_signed_in(get_response: Handler) -> Handler:
    """A session's two weeks run from when it was last saved, so one in use is saved daily.

    Saving it at every request would keep SQLite's one writer busy.
    """

    def middleware(request: HttpRequest) -> HttpResponse:
        if request.method == "GET" and request.user.is_authenticated:
            today = timezone.now().date().isoformat()
            if request.session.get("renewed") != today:
                request.session["renewed"] = today
        return get_response(request)

    return middleware


def log_requests(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        began = time.perf_counter()
        response = get_response(request)
        if logger.isEnabledFor(logging.INFO):
            logger.info(
                "%s %s %d %.0f ms from %s",
                request.method,
                escape_uri_path(request.path),
                response.status_code,
                (time.perf_counter() - began) * 1000,
                request.META.get("REMOTE_ADDR"),
            )
        return response

    return middleware
