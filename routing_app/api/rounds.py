"""A plan's rounds: importing them, renaming one, and giving one to another van."""

from typing import Any
from uuid import UUID

from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from ninja import Router, Schema, Status
from pydantic import Field, create_model

from routing_app import planning
from routing_app.api.answers import REFUSALS, Refused, check_valid, locked_area
from routing_app.api.plans import PlanOut, option_fields
from routing_app.api.schemas import Body
from routing_app.forms.plans.new import ListedRoundsForm
from routing_app.forms.plans.rounds import RoundForm
from routing_app.models import Plan, PlanInUse
from routing_app.views.plans.lookup import get_finished_plan

router = Router()
_ALL = "/{int:area_id}/plans/{int:plan_id}/rounds"


class GivenRound(Body):
    name: str
    van: int | None = Field(None, description="A van's id. With none, it gets a spare van.")
    boxes: list[str] = Field(min_length=1, description="Their refs, in the order of the stops.")


GivenRounds: Any = create_model(
    "GivenRounds",
    __base__=Body,
    name=(str | None, None),
    rounds=(list[GivenRound], Field(min_length=1)),
    **option_fields("day"),
)


class RoundChange(Body):
    name: str | None = None
    van: int | None = Field(None, description="The id of a van that has no round in this plan.")


class RoundOut(Schema):
    key: UUID = Field(description="It stays the same through renaming and re-planning.")
    name: str
    van: int | None = Field(description="The van's id, or null if it has been deleted.")
    stops: int


class ChangedRound(RoundOut):
    plan: int = Field(description="The plan that has it so. Another van makes a new one.")
    in_use: list[str] = Field(description="The weekdays on which that plan is in use.")
    faults: list[str] = Field(description="Rules that the van breaks. They keep it out of use.")


def _rounds(plan: Plan) -> dict[UUID, dict[str, Any]]:
    vans = dict(plan.area.vans.values_list("key", "pk"))
    rows = plan.routes.values_list("round_key", "round", "van_key", "stop_count")
    return {
        key: {"key": key, "name": name, "van": vans.get(van), "stops": stops}
        for key, name, van, stops in rows
    }


@router.post("/{int:area_id}/plans/import", response={202: PlanOut} | REFUSALS)
def import_rounds(request: HttpRequest, area_id: int, given: GivenRounds) -> Status:
    """Queues the costing of the rounds that are driven today. Poll it like any plan."""
    with locked_area(request, area_id) as area:
        form = ListedRoundsForm(given.given(), area=area, user=request.user)
        check_valid(form)
        return Status(202, form.save())


@router.get(_ALL, response={200: list[RoundOut]} | REFUSALS)
def list_rounds(request: HttpRequest, area_id: int, plan_id: int) -> list[dict[str, Any]]:
    """404 unless the plan is done."""
    return list(_rounds(get_finished_plan(request, area_id, plan_id)).values())


@router.patch(_ALL + "/{uuid:round_key}", response={200: ChangedRound} | REFUSALS)
def change_round(
    request: HttpRequest, area_id: int, plan_id: int, round_key: UUID, change: RoundChange
) -> dict[str, Any]:
    """A name holds in every plan. Another van makes a new plan, which takes this one's place."""
    plan = get_finished_plan(request, area_id, plan_id)
    route = get_object_or_404(plan.routes, round_key=round_key)
    data = {"name": route.round} | change.model_dump(exclude_none=True)
    form = RoundForm(data, route=route, user=request.user)
    check_valid(form)
    try:
        form.save()
    except planning.InputError as error:
        raise Refused(409, f"{error}.") from None
    days = set(PlanInUse.objects.filter(plan=form.plan).values_list("day", flat=True))
    return _rounds(form.plan)[round_key] | {
        "plan": form.plan.pk,
        "in_use": [day for day in planning.DAYS if day in days],
        "faults": form.faults,
    }
