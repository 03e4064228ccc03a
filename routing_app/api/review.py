"""Starting, polling and accepting proposals."""

from datetime import datetime
from typing import Any, Literal

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from ninja import Field, Router, Schema, Status
from ninja.pagination import paginate
from pydantic import create_model

from routing_app import exchange
from routing_app.api.answers import REFUSALS, Pages, Refused, check_valid
from routing_app.api.plans import Day, option_fields
from routing_app.api.schemas import Body, Seconds
from routing_app.forms.review.accepting import AcceptForm
from routing_app.forms.review.proposals import AIMS, BoxesForm, ProposalForm, TimesForm
from routing_app.models import Job, Proposal
from routing_app.models.box_change import Thing
from routing_app.models.changing.comparing import changed
from routing_app.models.changing.offer import Offer
from routing_app.review.choices import LIST_FORMATS
from routing_app.views.access import get_area
from routing_app.views.editing import save_if_valid
from routing_app.views.review.proposals import changes, get_proposal

router = Router()
_ALL, _ONE = "/{int:area_id}/proposals", "/{int:area_id}/proposals/{int:proposal_id}"
_LIST_FILES: dict[str, Any] = {exchange.MEDIA_TYPES[kind]: {} for kind in LIST_FORMATS}


class ProposalOut(Schema):
    id: int
    kind: Proposal.Kind
    name: str
    status: Job.Status
    stage: str
    progress: float
    error: str
    created_at: datetime
    day: Day
    policy: dict[str, Any]
    rule: dict[str, Any] | None = Field(description="Of coverage, if it is held to one.")
    summary: str
    is_out_of_date: bool
    is_in_force: bool = Field(description="It was accepted, and that has not been undone.")
    accepted_choice: int | None
    accepted_at: datetime | None


_OPTIONS = option_fields("day", "search")
del _OPTIONS["objective"]  # Only a proposal of times has a choice of aims.
NewProposal: Any = create_model("NewProposal", __base__=Body, name=(str | None, None), **_OPTIONS)


class NewTimes(NewProposal):
    objective: Literal[*AIMS] | None = None  # type: ignore[valid-type]
    earliest_seconds: Seconds | None = Field(None, description="Of a new time. Null: 09:00.")
    latest_seconds: Seconds | None = Field(None, description="Of a new time. Null: 17:00.")
    leave_from_seconds: Seconds | None = Field(
        None, description="Boxes this late stay as they are."
    )
    leave_boxes: list[str] | None = Field(None, description="The refs of more that stay.")
    step_seconds: Seconds | None = Field(None, description="Null: 15 minutes.")
    furthest_seconds: Seconds | None = Field(None, description="How far a time may move.")
    label_cost: float | None = Field(None, description="Paid once for each label. Null: 25.")
    hold_late_rule: bool | None = Field(
        None, description="False lifts the area's rule for late boxes. Null: a saved rule holds."
    )


class NewBoxes(NewProposal):
    yearly_box_cost: float | None = Field(None, description="Of each box's upkeep. Null: 250.")
    new_box_cost: float | None = Field(None, description="Paid once for each new box. Null: 500.")
    protected_boxes: list[str] | None = Field(None, description="The refs of boxes that stay.")
    well_used_fill: float | None = Field(None, description="Boxes this full stay. Null: 0.5.")
    new_posted_times: str | None = Field(None, description="Of new boxes. Null: the commonest.")


class ChangeOut(Schema):
    thing: Thing
    name: str
    before: dict[str, Any] = Field(description="Empty if it is new. Depots and vans are by name.")
    after: dict[str, Any] = Field(description="Empty if it is deleted.")


class ConflictOut(Schema):
    id: str
    thing: Thing
    name: str
    keep: dict[str, Any] = Field(description="What the area has now. Empty if it was deleted.")
    take: dict[str, Any] = Field(description="What is offered. Empty to delete it.")


class ComparisonOut(Schema):
    changes: list[ChangeOut]
    conflicts: list[ConflictOut]
    seen: str


class Choices(Body):
    choices: dict[str, Literal["keep", "take"]] = Field({}, description="By a conflict's id.")
    conflicts: Literal["keep", "take"] | None = Field(None, description="For all the others.")
    seen: str = Field("", description="From the differences. 409 if they have changed since.")


class Acceptance(Choices):
    choice: int | None = Field(None, description="An index in `choices`. Null: the recommended.")


def _finished(request: HttpRequest, area_id: int, proposal_id: int) -> Proposal:
    proposal = get_proposal(request, area_id, proposal_id)
    if proposal.status != Job.Status.DONE:
        cause = f"This proposal is {proposal.status}, so it has no result. {proposal.error}"
        raise Refused(409, cause.strip())
    return proposal


@router.get(_ALL, response={200: list[ProposalOut]} | REFUSALS)
@paginate(Pages)
def list_proposals(request: HttpRequest, area_id: int) -> QuerySet[Proposal]:
    """The newest first."""
    return get_area(request, area_id).proposals.all()


def _start(request: HttpRequest, area_id: int, asking: type[ProposalForm], body: Body) -> Status:
    form = asking(body.given(), area=get_area(request, area_id), user=request.user)
    check_valid(form)
    return Status(202, form.save())


@router.post(f"{_ALL}/times", response={202: ProposalOut} | REFUSALS)
def propose_times(request: HttpRequest, area_id: int, policy: NewTimes) -> Status:
    """Queues a proposal of posted times. Poll it until it is done, failed or cancelled."""
    return _start(request, area_id, TimesForm, policy)


@router.post(f"{_ALL}/boxes", response={202: ProposalOut} | REFUSALS)
def propose_boxes(request: HttpRequest, area_id: int, policy: NewBoxes) -> Status:
    """Queues a proposal of the boxes that meet the area's rule of coverage at the least cost."""
    return _start(request, area_id, BoxesForm, policy)


@router.get(_ONE, response={200: ProposalOut} | REFUSALS)
def read_proposal(request: HttpRequest, area_id: int, proposal_id: int) -> Proposal:
    return get_proposal(request, area_id, proposal_id)


@router.delete(_ONE, response={204: None} | REFUSALS)
def delete_proposal(request: HttpRequest, area_id: int, proposal_id: int) -> Status:
    """A waiting or running one ends. No box changes."""
    get_proposal(request, area_id, proposal_id).delete()
    return Status(204, None)


@router.post(f"{_ONE}/stop", response={202: ProposalOut} | REFUSALS)
def stop_proposal(request: HttpRequest, area_id: int, proposal_id: int) -> Status:
    """Ends the search early and keeps what it has. 409 if it has ended already."""
    proposal = get_proposal(request, area_id, proposal_id)
    if not proposal.request_stop():
        raise Refused(409, "This proposal has ended already.")
    return Status(202, proposal)


@router.get(f"{_ONE}/result", response={200: dict[str, Any]} | REFUSALS)
def fetch_proposal_result(request: HttpRequest, area_id: int, proposal_id: int) -> dict[str, Any]:
    """Its `summary`, its `choices` and which is `recommended`. 409 unless it is done."""
    return _finished(request, area_id, proposal_id).result


@router.get(
    f"{_ONE}/changes",
    response={200: Any} | REFUSALS,
    openapi_extra={"responses": {200: {"content": _LIST_FILES}}},
)
def fetch_proposal_changes(
    request: HttpRequest,
    area_id: int,
    proposal_id: int,
    choice: int | None = None,
    format: Literal["csv", "xlsx"] = "csv",
) -> HttpResponse:
    """The list of changes, as a file. By default it is that of the recommended choice."""
    _finished(request, area_id, proposal_id)
    return changes(request, area_id, proposal_id, format)  # It reads `choice` itself.


@router.get(f"{_ONE}/differences", response={200: ComparisonOut} | REFUSALS)
def compare_proposal(
    request: HttpRequest, area_id: int, proposal_id: int, choice: int | None = None
) -> dict[str, Any]:
    """What accepting a choice would change. By default it is the recommended one."""
    proposal = _finished(request, area_id, proposal_id)
    number = proposal.result["recommended"] if choice is None else choice
    return comparison_out(AcceptForm(proposal, number, request.user))


@router.post(f"{_ONE}/accept", response={200: ProposalOut} | REFUSALS)
def accept_proposal(
    request: HttpRequest, area_id: int, proposal_id: int, body: Acceptance
) -> Proposal:
    """Changes the boxes, as one change in the history. 409 if the proposal is stale."""
    proposal = _finished(request, area_id, proposal_id)
    number = proposal.result["recommended"] if body.choice is None else body.choice
    accept(request, proposal, number, body)
    return get_proposal(request, area_id, proposal_id)


def comparison_out(form: AcceptForm) -> dict[str, Any]:
    changes = []
    for thing, _, title, before, after in form.compared.lines():
        if before and after:
            before, after = changed(after, before), changed(before, after)
        changes.append({"thing": thing, "name": title, "before": before, "after": after})
    conflicts = [
        {"id": one.id, "thing": one.thing, "name": one.ref, "keep": one.here, "take": one.listed}
        for one in form.compared.conflicts
    ]
    return {"changes": changes, "conflicts": conflicts, "seen": form.digest()}


def accept(request: HttpRequest, offer: Offer, number: int, body: Choices) -> None:
    data: dict[str, str] = {
        f"choice-{conflict}": choice for conflict, choice in body.choices.items()
    }
    data |= {"conflicts": body.conflicts or "", "seen": body.seen}
    form = AcceptForm(offer, number, request.user, data=data)
    if not save_if_valid(form, offer.target):
        raise Refused.of_form(form)
