"""Adding an area, its overview and its settings."""

from typing import cast

from django.contrib import messages
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from routing_app import tasks
from routing_app.forms.areas.area import AreaForm
from routing_app.roads import InputError
from routing_app.views.access import get_area, get_area_to_delete, grant_admin, may_create_areas
from routing_app.views.editing import save_if_valid, submitted


def create(request: HttpRequest) -> HttpResponse:
    if not may_create_areas(cast(User, request.user)):
        raise PermissionDenied("You may not add areas. Ask an administrator.")
    form = AreaForm(**submitted(request))
    if form.is_valid():
        with transaction.atomic():
            grant_admin(cast(User, request.user), form.save())
        return redirect(form.instance)
    return render(request, "postround/areas/new.html", {"form": form})


def overview(request: HttpRequest, area_id: int) -> HttpResponse:
    area = get_area(request, area_id)
    context = {
        "area": area,
        "tab": "area",
        "upload": area.road_maps.first(),
        "boxes": area.boxes.filter(active=True).count(),
        "depots": area.depots.count(),
        "vans": area.vans.count(),
        "plan": area.plans.first(),
    }
    return render(request, "postround/areas/overview.html", context)


def map_progress(request: HttpRequest, area_id: int) -> HttpResponse:
    upload = get_area(request, area_id).road_maps.first()
    if upload is None or not upload.is_pending:
        return HttpResponseClientRefresh()
    return render(request, "postround/parts/progress.html", {"job": upload})


@require_POST
def use_map(request: HttpRequest, area_id: int, map_id: int) -> HttpResponse:
    area = get_area(request, area_id)
    road_map = get_object_or_404(area.road_maps.all(), pk=map_id)
    try:
        tasks.use_map(area, road_map.pk)
    except InputError as error:
        messages.error(request, str(error))
    else:
        messages.success(request, f"{road_map} is in use.")
    return redirect(area)


def edit(request: HttpRequest, area_id: int) -> HttpResponse:
    # The form has a copy of its own, so that a refused name does not show in the heading.
    form = AreaForm(**submitted(request), instance=get_area(request, area_id))
    if save_if_valid(form, form.instance):
        messages.success(request, "Saved the settings.")
        return redirect(form.instance)
    context = {"area": get_area(request, area_id), "tab": "area-edit", "form": form}
    return render(request, "postround/areas/settings.html", context)


def delete(request: HttpRequest, area_id: int) -> HttpResponse:
    area = get_area_to_delete(request, area_id)
    if request.method == "POST":
        area.delete()
        messages.success(request, f"Deleted {area}.")
        return redirect("review", area.live_id) if area.live_id else redirect("areas")
    consequence = "Its map, boxes, depots, vans, plans and scenarios are deleted with it, for good."
    if area.live:
        consequence = f"This scenario is deleted for good. Nothing changes in {area.live}."
    context = {"area": area, "tab": "area-edit", "record": area, "consequence": consequence}
    return render(request, "postround/delete.html", context)
