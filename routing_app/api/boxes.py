"""An area's boxes. Each change is recorded under the name of the token's owner."""

from typing import Annotated, Any, Literal

from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from ninja import Field, File, Form, Router, Schema, Status, UploadedFile
from ninja.pagination import paginate

from routing_app import tasks
from routing_app.api.answers import REFUSALS, Pages, Refused, locked_area, save
from routing_app.api.lists import ListIn, ListOut, import_list
from routing_app.api.schemas import BoxChange, BoxOut, NewBox
from routing_app.forms.boxes.box import BoxApiForm
from routing_app.forms.boxes.importing import KEEP, TAKE, BoxImportForm
from routing_app.models import Area, PostBox
from routing_app.models.box import claim_boxes, delete_boxes
from routing_app.models.gazetteer import locator
from routing_app.planning.inputs import MAX_NAME_LENGTH
from routing_app.roads import InputError
from routing_app.views.access import get_area

router = Router()
_ALL, _ONE = "/{int:area_id}/boxes", "/{int:area_id}/boxes/{int:box_id}"


class BoxListIn(ListIn):
    keep: list[str] = Field([], description="The ids of conflicts in which the stored value stays.")
    take: list[str] = Field([], description="The ids of conflicts in which the list's is taken.")
    conflicts: Literal["", "keep", "take"] = Field("", description="For all other conflicts.")
    overrule: bool = Field(False, description="Replace the `corrections` with the list's values.")
    deactivate: list[str] = Field([], description="Of those that are `gone`.")
    deactivate_all: bool = False
    restore: list[str] = Field([], description="Of those that are `deleted`.")
    restore_all: bool = False


class DifferenceOut(Schema):
    id: str
    ref: str
    here: dict[str, Any]
    listed: dict[str, Any]


class BoxListOut(ListOut):
    conflicts: list[DifferenceOut] = Field(description="Changed both here and in the list.")
    corrections: list[DifferenceOut] = Field(description="Changed only here.")
    gone: list[str] = Field(description="The active boxes that have left the list.")
    deleted: list[str] = Field(description="The rows whose boxes were deleted here.")


@router.post(f"{_ALL}/import", response={200: BoxListOut} | REFUSALS)
def import_boxes(
    request: HttpRequest,
    area_id: int,
    choices: Form[BoxListIn],
    file: File[UploadedFile | None] = None,
) -> dict[str, Any]:
    """A list changes only what has changed in it. 409 while a conflict is not settled."""
    data = choices.model_dump()
    data |= {f"choice-{one}": choice for choice in (KEEP, TAKE) for one in data[choice]}
    form, answer = import_list(request, get_area(request, area_id), BoxImportForm, file, data)
    return answer | {
        "conflicts": [conflict for conflict, _ in form.all_conflicts()],
        "corrections": form.corrections(),
        "gone": [box.ref for box in form.gone()],
        "deleted": [match.said["ref"] for match in form.deleted()],
    }


@router.get(_ALL, response={200: list[BoxOut]} | REFUSALS)
@paginate(Pages)
def list_boxes(
    request: HttpRequest,
    area_id: int,
    ref: str = "",
    depot: Annotated[int, Field(ge=0, lt=2**63)] = 0,
) -> QuerySet[PostBox]:
    """With `ref`, only the box that has this id of yours. With `depot`, only that depot's."""
    boxes = get_area(request, area_id).boxes.prefetch_related("vans", "pickups").order_by("pk")
    boxes = boxes.filter(depot=depot) if depot else boxes
    return boxes.filter(ref=ref) if ref else boxes


@router.post(_ALL, response={201: BoxOut} | REFUSALS)
def add_box(request: HttpRequest, area_id: int, fields: NewBox) -> Status:
    """With an `address` and no position, it is placed from the map, unless that is in doubt."""
    values = fields.given()
    if not values.keys() >= {"lat", "lon"}:
        values |= _position_from_address(get_area(request, area_id), values)
    with locked_area(request, area_id) as area:
        form = BoxApiForm(values, instance=PostBox(area=area), user=request.user, partial=True)
        return Status(201, save(form, area))


def _position_from_address(area: Area, values: dict[str, Any]) -> dict[str, float]:
    missing = [name for name in ("lat", "lon") if name not in values]
    locate, address = locator(area), values.get("address", "")[:MAX_NAME_LENGTH]
    if len(missing) == 1 or not address.strip() or locate is None:
        raise Refused.of_fields({name: ["Field required."] for name in missing})
    try:
        found = locate(address)
    except InputError as error:
        raise Refused.of_fields({"address": [str(error)]}) from None
    if found is None:
        raise Refused.of_fields({"address": ["It is not on the map. Send lat and lon."]})
    lat, lon, doubt = found
    if doubt:
        cause = f"It may be at {lat:.6f}, {lon:.6f} ({doubt}). Check that, and send lat and lon."
        raise Refused.of_fields({"address": [cause]})
    return {"lat": lat, "lon": lon}


@router.get(_ONE, response={200: BoxOut} | REFUSALS)
def read_box(request: HttpRequest, area_id: int, box_id: int) -> PostBox:
    return get_object_or_404(get_area(request, area_id).boxes.all(), pk=box_id)


@router.patch(_ONE, response={200: BoxOut} | REFUSALS)
def change_box(request: HttpRequest, area_id: int, box_id: int, changes: BoxChange) -> PostBox:
    """409 if the box has changed since the version that you read."""
    with locked_area(request, area_id) as area:
        box = get_object_or_404(area.boxes.all(), pk=box_id)
        claim_boxes(area, {box.pk: changes.given()["version"]})
        form = BoxApiForm(changes.given(), instance=box, user=request.user, partial=True)
        return save(form, area)


@router.delete(_ONE, response={204: None} | REFUSALS)
def delete_box(
    request: HttpRequest, area_id: int, box_id: int, version: int | None = None
) -> Status:
    """With `version`, 409 if the box has changed since. The history page can undo it."""
    with locked_area(request, area_id) as area:
        box = get_object_or_404(area.boxes.all(), pk=box_id)
        delete_boxes(area, {box.pk: box.version if version is None else version}, request.user)
        tasks.area_changed(area)
    return Status(204, None)
