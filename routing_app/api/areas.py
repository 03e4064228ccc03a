"""Areas, their rules and their maps."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import QuerySet
from django.forms import model_to_dict
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.utils.datastructures import MultiValueDict
from ninja import File, Form, Router, Status, UploadedFile
from ninja.pagination import paginate

from routing_app import tasks
from routing_app.api.answers import REFUSALS, Pages, Refused, check_valid, locked_area, save
from routing_app.api.schemas import AreaChange, AreaOut, MapSource, NewArea
from routing_app.forms.areas.area import AreaForm
from routing_app.forms.areas.road_rules import RulesForm
from routing_app.models import Area
from routing_app.roads import InputError
from routing_app.views.access import (
    get_area,
    get_area_to_delete,
    get_live_area,
    grant_admin,
    may_create_areas,
    visible_areas,
)

router = Router()


@router.get("", response={200: list[AreaOut]} | REFUSALS)
@paginate(Pages)
def list_areas(request: HttpRequest) -> QuerySet[Area]:
    areas = visible_areas(request).select_related("road_map", "offered_map", "previous_map")
    return areas.prefetch_related("road_maps").order_by("pk")


@router.post("", response={201: AreaOut} | REFUSALS)
def add_area(
    request: HttpRequest, fields: Form[NewArea], map_file: File[UploadedFile | None] = None
) -> Status:
    """Send a map file, or name a place or a rectangle. You become the area's admin."""
    if not may_create_areas(request.user):
        raise PermissionDenied("Your account may not add areas.")
    with transaction.atomic():
        area = _save_area(Area(), fields.model_dump(), map_file)
        grant_admin(request.user, area)
    return Status(201, get_area(request, area.pk))


@router.get("/{int:area_id}", response={200: AreaOut} | REFUSALS)
def read_area(request: HttpRequest, area_id: int) -> Area:
    return get_area(request, area_id)


@router.patch("/{int:area_id}", response={200: AreaOut} | REFUSALS)
def change_area(request: HttpRequest, area_id: int, changes: AreaChange) -> Area:
    """A new driving side or time zone has the map read again."""
    with locked_area(request, area_id) as area:
        save(RulesForm(model_to_dict(area) | changes.given(), instance=area), area)
        _save_area(area, changes.given(), None)
    return get_area(request, area_id)


@router.delete("/{int:area_id}", response={204: None} | REFUSALS)
def delete_area(request: HttpRequest, area_id: int) -> Status:
    """For admins, or for planners if it is a scenario. All that it has goes with it."""
    get_area_to_delete(request, area_id)
    with locked_area(request, area_id) as area:
        area.delete()
    return Status(204, None)


@router.post("/{int:area_id}/map", response={202: AreaOut} | REFUSALS)
def replace_map(
    request: HttpRequest,
    area_id: int,
    source: Form[MapSource],
    map_file: File[UploadedFile | None] = None,
) -> Status:
    """The area keeps its present map until the new one has been read."""
    get_live_area(request, area_id)
    with locked_area(request, area_id) as area:
        if not map_file and not any(value.strip() for value in source.model_dump().values()):
            raise Refused(422, "Send a map_file, or name a place or a rectangle.")
        _save_area(area, source.model_dump(), map_file)
    return Status(202, get_area(request, area_id))


@router.post("/{int:area_id}/maps/{int:map_id}/use", response={200: AreaOut} | REFUSALS)
def use_map(request: HttpRequest, area_id: int, map_id: int) -> Area:
    """Takes the offered map or the previous one. Naming the present one declines the offer."""
    area = get_area(request, area_id)
    try:
        tasks.use_map(area, get_object_or_404(area.road_maps.all(), pk=map_id).pk)
    except InputError as error:
        raise Refused(409, str(error)) from None
    return get_area(request, area_id)


def _save_area(area: Area, changes: dict[str, Any], map_file: Any) -> Area:
    files = MultiValueDict({"map_file": [map_file]})
    form = AreaForm(model_to_dict(area) | changes, files, instance=area)
    check_valid(form)
    return form.save()
