"""An area's traffic, and learning it from tracks."""

from typing import Any

from django.core.exceptions import ValidationError
from django.http import HttpRequest
from django.utils.datastructures import MultiValueDict
from ninja import Body, File, Form, Router, Schema, Status, UploadedFile
from pydantic import Field

from routing_app.api.answers import REFUSALS, Refused, check_valid
from routing_app.forms.areas.traffic import TracksForm, traffic_of
from routing_app.models import Job, Learning
from routing_app.tasks.traffic import accept_learning, set_traffic
from routing_app.views.access import get_area

router = Router()
_TRAFFIC, _LEARNING = "/{int:area_id}/traffic", "/{int:area_id}/traffic/learning"

Profile = dict[str, Any]


class LearningOut(Schema):
    id: int
    status: Job.Status
    stage: str
    progress: float
    error: str
    report: list[str] = Field(validation_alias="findings")
    proposal: Profile | None = Field(description="The learned traffic.json, once it is done.")


@router.get(_TRAFFIC, response={200: Profile} | REFUSALS)
def read_traffic(request: HttpRequest, area_id: int) -> Profile:
    """The area's traffic.json."""
    return get_area(request, area_id).traffic().to_json()


@router.put(_TRAFFIC, response={200: Profile} | REFUSALS)
def replace_traffic(request: HttpRequest, area_id: int, profile: Body[Profile]) -> Profile:
    """The body is a traffic.json. Its times to empty are stored on the boxes."""
    area = get_area(request, area_id)
    try:
        traffic = traffic_of(profile)
    except ValidationError as error:
        raise Refused(422, " ".join(error.messages)) from None
    set_traffic(area, traffic, request.user)
    return read_traffic(request, area_id)


@router.delete(_TRAFFIC, response={204: None} | REFUSALS)
def reset_traffic(request: HttpRequest, area_id: int) -> Status:
    """Goes back to typical traffic."""
    set_traffic(get_area(request, area_id), None)
    return Status(204, None)


@router.post(_LEARNING, response={202: LearningOut} | REFUSALS)
def send_tracks(
    request: HttpRequest,
    area_id: int,
    tracks: File[list[UploadedFile] | None] = None,
    time_zone: Form[str] = "",
) -> Status:
    """GPX or CSV files, which are deleted once they are used. 409 while it is still learning."""
    files = MultiValueDict({"tracks": tracks or []})
    form = TracksForm(get_area(request, area_id), data={"time_zone": time_zone}, files=files)
    check_valid(form)
    return Status(202, form.save())


@router.get(_LEARNING, response={200: LearningOut | None} | REFUSALS)
def read_learning(request: HttpRequest, area_id: int) -> Learning | None:
    """Poll it until it is done or failed. Null if there is none."""
    return Learning.objects.filter(area=get_area(request, area_id)).first()


@router.post(f"{_LEARNING}/accept", response={200: Profile} | REFUSALS)
def accept_learned_traffic(request: HttpRequest, area_id: int, id: int | None = None) -> Profile:
    """Puts the result in use. 409 if there is none, or if it is not the one with this `id`."""
    accept_learning(get_area(request, area_id), request.user, id)
    return read_traffic(request, area_id)


@router.delete(_LEARNING, response={204: None} | REFUSALS)
def discard_learning(request: HttpRequest, area_id: int) -> Status:
    """Cancels the job, or discards its result."""
    Learning.objects.filter(area=get_area(request, area_id)).delete()
    return Status(204, None)
