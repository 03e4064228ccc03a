"""The address that a monitor polls. It needs no sign-in, so it says only yes or no."""

import shutil

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import Error
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from routing_app.models import Worker


@login_not_required
@never_cache
@require_safe
def health(request: HttpRequest) -> JsonResponse:
    try:
        checks = {"database": True, "worker": Worker.alive().exists()}
    except Error:
        checks = {"database": False, "worker": False}
    checks["disk"] = shutil.disk_usage(settings.HOME).free >= settings.MAX_MAP_BYTES
    return JsonResponse(checks, status=200 if all(checks.values()) else 503)
