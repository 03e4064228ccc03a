"""Starting, polling, stopping and fetching plans."""

from datetime import datetime
from typing import Any, Literal

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from ninja import Router, Schema, Status
from ninja.pagination import paginate
from pydantic import Field, create_model

from routing_app import exchange, planning
from routing_app.api.answers import REFUSALS, Pages, Refused, check_valid, locked_area
from routing_app.api.schemas import Body
from routing_app.day import pruning
from routing_app.exchange.exports.problem import PROBLEM_MEDIA_TYPES
from routing_app.forms.plans.new import PlanForm
from routing_app.models import Job, Plan
from routing_app.planning.inputs.options import NO_WEEKDAY, OPTIONS, STORED_OPTIONS, Option
from routing_app.views.access import get_area
from routing_app.views.plans.lookup import get_plan
from routing_app.views.plans.problem import problem_response

router = Router()
_ALL, _ONE = "/{int:area_id}/plans", "/{int:area_id}/plans/{int:plan_id}"

_Format = Literal["json", *exchange.PLAN_FORMATS]  # type: ignore[valid-type]
_FILES = {exchange.MEDIA_TYPES[kind]: {} for kind in exchange.PLAN_FORMATS} | {  # type: ignore[var-annotated]
    "application/json": {"schema": {"type": "object"}}
}
Day = Literal["", *planning.DAYS]  # type: ignore[valid-type]
AskedDay = Literal["", NO_WEEKDAY, *planning.DAYS]  # type: ignore[valid-type]
_TYPES = {"minutes": int, "seconds": int, "percent": float, "time": str, "names": list[str]}
_KEEP = "The id of a finished plan whose rounds it keeps."


def _type_of(option: Option) -> Any:
    if option.kind == "choice":
        return Literal[*([""] if option.blank else []), *option.choices]
    return _TYPES[option.kind] | None if option.default is None else _TYPES[option.kind]


def _asked_type(option: Option) -> Any:
    return AskedDay if option.key == "day" else _type_of(option)


def _describe(option: Option) -> str:
    written = " It is written HH:MM." if option.kind == "time" else ""
    return f"{option.help}{written} Default: {option.left_out or option.default or option.blank}."


def option_fields(*groups: str) -> dict[str, Any]:
    """For `create_model`: the options of these groups. Null, or leaving one out, is the default."""
    return {
        key: (_asked_type(option) | None, Field(None, description=_describe(option)))
        for key, option in OPTIONS.items()
        if option.group in groups
    }


NewPlan: Any = create_model(
    "NewPlan",
    __base__=Body,
    name=(str | None, None),
    keep=(int | None, Field(None, description=_KEEP)),
    **option_fields("day", "search", "plan"),
)
_STORED: dict[str, Any] = {
    option.key: (_type_of(option), Field(description=_describe(option)))
    for option in STORED_OPTIONS
}
_StoredOptions: Any = create_model("StoredOptions", **_STORED)


class PlanOut(_StoredOptions, Schema):
    id: int
    kind: str
    name: str
    created_at: datetime
    status: Job.Status
    stage: str
    progress: float = Field(description="From 0 to 1.")
    best_cost: float | None = Field(description="So far, while it is running.")
    error: str
    is_out_of_date: bool
    boxes: int = Field(description="This and the figures below are 0 until the plan is done.")
    served: int
    vans_used: int
    drive_seconds: int
    metres: int
    cost: float
    duration_seconds: int = Field(description="Worked on the rounds, by `vans_used` duties.")
    paid_seconds: int = Field(description="With signing on and guaranteed hours.")
    warnings: list[str] = Field(description="Show them. They are complete once the plan is done.")
    on_time_share: float | None = Field(description="As simulated, from 0 to 1, once it is done.")
    method_text: str = Field(description="What made it, once it is done.")
    keep: int | None = Field(validation_alias="kept_from_id", description=_KEEP)

    @staticmethod
    def resolve_traffic(plan: Plan) -> str:
        return plan.traffic or "none"

    @staticmethod
    def resolve_start_time(plan: Plan) -> str | None:
        return None if plan.start_time is None else f"{plan.start_time:%H:%M}"


@router.get(_ALL, response={200: list[PlanOut]} | REFUSALS)
@paginate(Pages)
def list_plans(
    request: HttpRequest,
    area_id: int,
    status: Job.Status | None = None,
    day: AskedDay | None = None,
) -> QuerySet[Plan]:
    """The newest first."""
    day = "" if day == NO_WEEKDAY else day
    wanted = {name: one for name, one in {"status": status, "day": day}.items() if one is not None}
    plans = get_area(request, area_id).plans.filter(**wanted)
    return plans.defer(None).defer("inputs", "start_rounds")  # The findings hold the warnings.


@router.post(_ALL, response={202: PlanOut} | REFUSALS)
def start_plan(request: HttpRequest, area_id: int, options: NewPlan) -> Status:
    """Queues a plan of the area as it is now. Poll it until it is done, failed or cancelled."""
    with locked_area(request, area_id) as area:
        form = PlanForm(options.given(), area=area, user=request.user)
        check_valid(form)
        return Status(202, form.save())


@router.get(_ONE, response={200: PlanOut} | REFUSALS)
def read_plan(request: HttpRequest, area_id: int, plan_id: int) -> Plan:
    return get_plan(request, area_id, plan_id)


@router.delete(_ONE, response={204: None} | REFUSALS)
def delete_plan(request: HttpRequest, area_id: int, plan_id: int) -> Status:
    """409 if it is in use or has records."""
    if obstacle := pruning.delete_plan(get_plan(request, area_id, plan_id)):
        raise Refused(409, obstacle)
    return Status(204, None)


@router.post(f"{_ONE}/cancel", response={200: PlanOut} | REFUSALS)
def cancel_plan(request: HttpRequest, area_id: int, plan_id: int) -> Plan:
    """Ends a waiting or running plan with no result. 409 if it has ended already."""
    plan = get_plan(request, area_id, plan_id)
    if not plan.cancel():
        raise Refused(409, "This plan has ended already.")
    return plan


@router.post(f"{_ONE}/stop", response={202: PlanOut} | REFUSALS)
def stop_plan(request: HttpRequest, area_id: int, plan_id: int) -> Status:
    """Ends the search early and keeps the best so far. 409 if the plan has ended already."""
    plan = get_plan(request, area_id, plan_id)
    if not plan.request_stop():
        raise Refused(409, "This plan has ended already.")
    return Status(202, plan)


@router.get(
    f"{_ONE}/result",
    response={200: Any} | REFUSALS,
    openapi_extra={"responses": {200: {"content": _FILES}}},
)
def fetch_result(
    request: HttpRequest, area_id: int, plan_id: int, format: _Format = "json"
) -> HttpResponse:
    """The plan's plan.json, or one of its exports. 409 unless the plan is done."""
    plan = get_plan(request, area_id, plan_id)
    if plan.status != Job.Status.DONE:
        raise Refused(409, f"This plan is {plan.status}, so it has no result. {plan.error}".strip())
    if format == "json":
        return JsonResponse(plan.result)
    content = exchange.export_plan(plan.outcome(), format)
    return HttpResponse(content, content_type=exchange.MEDIA_TYPES[format])


@router.get(
    f"{_ONE}/problem",
    response={200: Any} | REFUSALS,
    openapi_extra={
        "responses": {200: {"content": {kind: {} for kind in PROBLEM_MEDIA_TYPES.values()}}}
    },
)
def fetch_problem(
    request: HttpRequest, area_id: int, plan_id: int, format: Literal["fleet", "gtsplib"] = "fleet"
) -> HttpResponseBase:
    """The plan's problem, for `gtsp solve`. 409 for GTSPLIB unless the day is one tour."""
    try:
        return problem_response(get_plan(request, area_id, plan_id), format)
    except planning.InputError as error:
        raise Refused(409, f"{error}.") from None
