"""Records that do not come one by one: the taps that the office checks, and imports of scans."""

import datetime as dt
from typing import Annotated
from uuid import UUID

from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.utils.datastructures import MultiValueDict
from ninja import Field, File, Form, Router, Schema, Status, UploadedFile
from ninja.pagination import paginate
from pydantic import AwareDatetime

from routing_app.api.answers import REFUSALS, Pages, Refused, check_valid
from routing_app.api.day import RecordOut
from routing_app.api.schemas import Body
from routing_app.day.taps import checking
from routing_app.forms.day.importing import ScanImportForm
from routing_app.models import HeldTap, Job, Record, ScanImport
from routing_app.tasks.scans import withdraw_import
from routing_app.views.access import get_live_area

router = Router()
_TAPS, _IMPORTS = "/{int:area_id}/held-taps", "/{int:area_id}/scan-imports"


class HeldTapOut(Schema):
    id: int
    key: UUID = Field(description="Its record gets the same.")
    state: HeldTap.State
    kind: HeldTap.Kind
    cause: str
    van: str = Field(validation_alias="van_now")
    author: str
    received_at: dt.datetime
    round_date: dt.date | None
    box: str
    collection: int | None
    at: dt.datetime | None
    outcome: str
    fill: float | None
    note: str
    settled_by: str


class Placing(Body):
    """Whatever is left out stays as the phone sent it."""

    box: str = Field("", max_length=100)
    at: Annotated[AwareDatetime, Field(strict=False)] | None = None
    outcome: Annotated[Record.Outcome, Field(strict=False)] | None = None


class ScanImportOut(Schema):
    id: int
    filename: str
    author: str
    created_at: dt.datetime
    status: Job.Status = Field(description="Of the withdrawing, once that was asked for.")
    progress: float
    error: str
    scans: int = Field(description="Those of the file that were new.")
    stored: int
    left_out: dict[str, int] = Field(description="How many were refused, by cause.")
    withdrawn_by: str
    withdrawn: int


@router.get(_TAPS, response={200: list[HeldTapOut]} | REFUSALS)
@paginate(Pages)
def list_held_taps(
    request: HttpRequest, area_id: int, state: HeldTap.State = HeldTap.State.WAITING
) -> QuerySet[HeldTap]:
    """The taps that could not become records as they came."""
    return get_live_area(request, area_id).held_taps.filter(state=state).select_related("van")


@router.post(_TAPS + "/{int:tap_id}/place", response={200: RecordOut, 201: RecordOut} | REFUSALS)
def place_tap(request: HttpRequest, area_id: int, tap_id: int, changes: Placing) -> Status:
    """201 with its record, or 200 with the one that it was given before."""
    tap = get_object_or_404(get_live_area(request, area_id).held_taps, pk=tap_id)
    given = {name: value for name, value in changes.given().items() if value}
    receipt = checking.place(tap, request.user.get_username(), **given)
    if receipt.record is None:
        raise Refused(422, receipt.refusal)
    return Status(201 if receipt.is_new else 200, receipt.record)


@router.post(_TAPS + "/{int:tap_id}/dismiss", response={200: HeldTapOut} | REFUSALS)
def dismiss_tap(request: HttpRequest, area_id: int, tap_id: int) -> HeldTap:
    """One that is placed stays so."""
    taps = HeldTap.objects.filter(area=get_live_area(request, area_id), pk=tap_id)
    checking.dismiss(taps, request.user.get_username())
    return get_object_or_404(taps)


@router.get(_IMPORTS, response={200: list[ScanImportOut]} | REFUSALS)
@paginate(Pages)
def list_scan_imports(request: HttpRequest, area_id: int) -> QuerySet[ScanImport]:
    """The newest first."""
    return get_live_area(request, area_id).scan_imports.all()


@router.post(_IMPORTS, response={202: ScanImportOut, 204: None} | REFUSALS)
def import_scans(
    request: HttpRequest,
    area_id: int,
    file: File[UploadedFile | None] = None,
    skip_bad_rows: Form[bool] = False,
) -> Status:
    """A scanner's export. 204 if all of it is stored already."""
    data, files = {"skip_bad_rows": skip_bad_rows}, MultiValueDict({"file": [file]})
    form = ScanImportForm(get_live_area(request, area_id), request.user, data=data, files=files)
    check_valid(form)
    form.save()
    return Status(202 if form.job else 204, form.job)


@router.get(_IMPORTS + "/{int:import_id}", response={200: ScanImportOut} | REFUSALS)
def read_scan_import(request: HttpRequest, area_id: int, import_id: int) -> ScanImport:
    """Poll it until it is done or failed."""
    return get_object_or_404(get_live_area(request, area_id).scan_imports, pk=import_id)


@router.post(_IMPORTS + "/{int:import_id}/withdraw", response={202: ScanImportOut} | REFUSALS)
def withdraw_scan_import(request: HttpRequest, area_id: int, import_id: int) -> Status:
    """Takes back each of its records that nobody has corrected."""
    job = read_scan_import(request, area_id, import_id)
    withdraw_import(job, request.user.get_username())
    return Status(202, job)
