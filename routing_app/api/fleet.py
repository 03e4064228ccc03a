"""An area's depots and vans."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from ninja import Field, File, Form, Router, Status, UploadedFile
from ninja.pagination import paginate

from routing_app import tasks
from routing_app.api.answers import REFUSALS, Pages, Refused, locked_area, save
from routing_app.api.lists import ListIn, ListOut, import_list
from routing_app.api.schemas import DepotChange, DepotOut, NewDepot, NewVan, VanChange, VanOut
from routing_app.forms.fleet.depot import DepotForm
from routing_app.forms.fleet.importing import FleetImportForm
from routing_app.forms.fleet.van import VanForm
from routing_app.models import Area, Depot, Van
from routing_app.views.access import get_area

router = Router()
_DEPOTS, _DEPOT = "/{int:area_id}/depots", "/{int:area_id}/depots/{int:depot_id}"
_VANS, _VAN = "/{int:area_id}/vans", "/{int:area_id}/vans/{int:van_id}"


@router.get(_DEPOTS, response={200: list[DepotOut]} | REFUSALS)
@paginate(Pages)
def list_depots(request: HttpRequest, area_id: int) -> QuerySet[Depot]:
    return get_area(request, area_id).depots.order_by("pk")


@router.post(_DEPOTS, response={201: DepotOut} | REFUSALS)
def add_depot(request: HttpRequest, area_id: int, fields: NewDepot) -> Status:
    with locked_area(request, area_id) as area:
        form = DepotForm(fields.given(), instance=Depot(area=area), partial=True)
        return Status(201, save(form, area))


@router.get(_DEPOT, response={200: DepotOut} | REFUSALS)
def read_depot(request: HttpRequest, area_id: int, depot_id: int) -> Depot:
    return get_object_or_404(get_area(request, area_id).depots.all(), pk=depot_id)


@router.patch(_DEPOT, response={200: DepotOut} | REFUSALS)
def change_depot(request: HttpRequest, area_id: int, depot_id: int, changes: DepotChange) -> Depot:
    """With `version`, 409 if the depot has changed since."""
    with locked_area(request, area_id) as area:
        depot = get_object_or_404(area.depots.all(), pk=depot_id)
        _check_version(depot, changes.given().get("version"))
        return save(DepotForm(changes.given(), instance=depot, partial=True), area)


@router.delete(_DEPOT, response={204: None} | REFUSALS)
def delete_depot(
    request: HttpRequest, area_id: int, depot_id: int, version: int | None = None
) -> Status:
    """409 while a van starts or ends there, or if it has changed since `version`."""
    with locked_area(request, area_id) as area:
        return _delete(area, get_object_or_404(area.depots.all(), pk=depot_id), version)


@router.get(_VANS, response={200: list[VanOut]} | REFUSALS)
@paginate(Pages)
def list_vans(request: HttpRequest, area_id: int) -> QuerySet[Van]:
    return get_area(request, area_id).vans.order_by("pk")


@router.post(_VANS, response={201: VanOut} | REFUSALS)
def add_van(request: HttpRequest, area_id: int, fields: NewVan) -> Status:
    with locked_area(request, area_id) as area:
        form = VanForm(fields.given(), instance=Van(area=area), partial=True)
        return Status(201, save(form, area))


class VanListIn(ListIn):
    depot: int = Field(0, description="For a new van whose row names none. By default, the first.")


@router.post(f"{_VANS}/import", response={200: ListOut} | REFUSALS)
def import_vans(
    request: HttpRequest,
    area_id: int,
    choices: Form[VanListIn],
    file: File[UploadedFile | None] = None,
) -> dict[str, Any]:
    """A row updates the van that has its name."""
    area = get_area(request, area_id)
    depot = choices.depot or area.depots.values_list("pk", flat=True).first()
    data = choices.model_dump() | {"depot": depot}
    return import_list(request, area, FleetImportForm, file, data)[1]


@router.get(_VAN, response={200: VanOut} | REFUSALS)
def read_van(request: HttpRequest, area_id: int, van_id: int) -> Van:
    return get_object_or_404(get_area(request, area_id).vans.all(), pk=van_id)


@router.patch(_VAN, response={200: VanOut} | REFUSALS)
def change_van(request: HttpRequest, area_id: int, van_id: int, changes: VanChange) -> Van:
    """With `version`, 409 if the van has changed since."""
    with locked_area(request, area_id) as area:
        van = get_object_or_404(area.vans.all(), pk=van_id)
        _check_version(van, changes.given().get("version"))
        return save(VanForm(changes.given(), instance=van, partial=True), area)


@router.delete(_VAN, response={204: None} | REFUSALS)
def delete_van(
    request: HttpRequest, area_id: int, van_id: int, version: int | None = None
) -> Status:
    """409 while it is the only van allowed at some box, or if it has changed since `version`."""
    with locked_area(request, area_id) as area:
        return _delete(area, get_object_or_404(area.vans.all(), pk=van_id), version)


def _check_version(record: Depot | Van, version: int | None) -> None:
    if version not in (None, record.version):
        raise Refused(409, f"Someone changed {record} after you read it, so it stays as it is.")


def _delete(area: Area, record: Depot | Van, version: int | None) -> Status:
    _check_version(record, version)
    if obstacle := record.obstacle_to_deleting():
        raise Refused(409, obstacle)
    record.delete()
    tasks.area_changed(area)
    return Status(204, None)
