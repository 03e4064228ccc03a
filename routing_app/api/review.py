"""Starting, polling and accepting proposals."""

from datetime import datetime
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest
from ninja import Field, Router, Schema, Status
from ninja.pagination import paginate

from routing_app import tasks
from routing_app.api.answers import REFUSALS, Pages, Refused, locked_area
from routing_app.api.schemas import Body, Day
from routing_app.forms.review.queueing import ProposalForm
from routing_app.models import Job, Proposal
from routing_app.views.access import get_area
from routing_app.views.review.proposals import get_proposal

router = Router()
_ALL, _ONE = "/{int:area_id}/proposals", "/{int:area_id}/proposals/{int:proposal_id}"


class ProposalOut(Schema):
    id: int
    name: str
    kind: Proposal.Kind
    status: Job.Status
    stage: str
    progress: float
    error: str
    created_at: datetime
    day: Day
    policy: dict[str, Any]
    summary: str
    is_out_of_date: bool
    is_in_force: bool = Field(description="It was accepted, and that has not been undone.")
    accepted_choice: int | None
    accepted_at: datetime | None


class Acceptance(Body):
    choice: int | None = Field(None, description="An index in `choices`. Null: the recommended.")


def queue(request: HttpRequest, area_id: int, kind: type[ProposalForm], body: Body) -> Status:
    with locked_area(request, area_id) as area:
        form = kind(body.given(), area=area, user=request.user)
        if not form.is_valid():
            raise Refused.of_form(form)
        return Status(202, form.save())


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


@router.post(f"{_ONE}/accept", response={200: ProposalOut} | REFUSALS)
def accept_proposal(
    request: HttpRequest, area_id: int, proposal_id: int, body: Acceptance
) -> Proposal:
    """Changes the boxes, as one change in the history. 409 if any was edited meanwhile."""
    with locked_area(request, area_id) as area:
        proposal = _finished(request, area_id, proposal_id)
        choice = proposal.result["recommended"] if body.choice is None else body.choice
        proposal.accept(choice, request.user)
        tasks.area_changed(area)
    return get_proposal(request, area_id, proposal_id)
