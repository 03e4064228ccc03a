"""Scenarios: making them, the usual questions, their differences, and adopting them."""

from datetime import datetime
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from ninja import Field, Router, Schema, Status
from ninja.pagination import paginate
from pydantic import create_model

from routing_app.api.answers import REFUSALS, Pages, Refused
from routing_app.api.review import Choices, ComparisonOut, accept, comparison_out
from routing_app.api.schemas import Body, Weekday
from routing_app.forms.review.accepting import AcceptForm
from routing_app.forms.review.questions import QUESTIONS, QuestionForm
from routing_app.models import Scenario
from routing_app.planning.inputs import OF_A_TYPE
from routing_app.views.access import get_area
from routing_app.views.editing import save_if_valid
from routing_app.views.review.scenarios import catch_up_with_live

router = Router()
_ALL, _ONE = "/{int:area_id}/scenarios", "/{int:area_id}/scenarios/{int:scenario_id}"
_ASK = "/{int:area_id}/questions"


class ScenarioOut(Schema):
    id: int = Field(validation_alias="area_id", description="It is an area's id too.")
    name: str
    created_at: datetime
    accepted_at: datetime | None = Field(description="When it was adopted, unless that is undone.")
    notes: list[str] = Field([], description="What a question did that you might not expect.")


class NewScenario(Body):
    name: str | None = Field(None, description="Of a new scenario. Null: one is made up.")


class DropDay(NewScenario):
    day: Weekday


class CloseDepot(NewScenario):
    depot: int = Field(description="Its id, in the area that is asked.")
    give_up_vans: bool = False


class ScaleLoads(NewScenario):
    factor: float


_FIGURES: dict[str, Any] = dict.fromkeys(OF_A_TYPE, (float | None, None))
SwapVans: Any = create_model(
    "SwapVans",
    __base__=NewScenario,
    old_type=(str, Field(description="Blank: the vans with no type.")),
    new_type=(str, ...),
    count=(int | None, Field(None, description="Null: all of them.")),
    **_FIGURES,
)
_MADE = {200: ScenarioOut, 201: ScenarioOut} | REFUSALS


def _ask(request: HttpRequest, area_id: int, question: str, body: Body) -> Status:
    area = get_area(request, area_id)
    form = QUESTIONS.get(question, QuestionForm)(area, request.user, data=body.given())
    if not (form.is_valid() and save_if_valid(form, area)):
        raise Refused.of_form(form)
    scenario: Any = Scenario.of(area.live_area).get(area=form.scenario)
    scenario.notes = form.notes
    return Status(200 if area.live_id else 201, scenario)


def _scenario(request: HttpRequest, area_id: int, scenario_id: int) -> Scenario:
    return get_object_or_404(Scenario.of(get_area(request, area_id)), area=scenario_id)


@router.get(_ALL, response={200: list[ScenarioOut]} | REFUSALS)
@paginate(Pages)
def list_scenarios(request: HttpRequest, area_id: int) -> QuerySet[Scenario]:
    """The newest first."""
    return Scenario.of(get_area(request, area_id))


@router.post(_ALL, response={201: ScenarioOut} | REFUSALS)
def add_scenario(request: HttpRequest, area_id: int, fields: NewScenario) -> Status:
    """Its id is an area's, on which the routes for boxes, depots, vans and plans work."""
    return _ask(request, area_id, "", fields)


@router.get(f"{_ONE}/differences", response={200: ComparisonOut} | REFUSALS)
def compare_scenario(request: HttpRequest, area_id: int, scenario_id: int) -> dict[str, Any]:
    """What adopting it would change in the live area."""
    return comparison_out(AcceptForm(_scenario(request, area_id, scenario_id), 0, request.user))


@router.post(f"{_ONE}/adopt", response={200: ScenarioOut} | REFUSALS)
def adopt_scenario(request: HttpRequest, area_id: int, scenario_id: int, body: Choices) -> Scenario:
    """Changes the live area, as one change in its history. 409 while a conflict has no choice."""
    accept(request, _scenario(request, area_id, scenario_id), 0, body)
    return _scenario(request, area_id, scenario_id)


@router.post(f"{_ONE}/catch-up", response={200: ScenarioOut} | REFUSALS)
def catch_up_scenario(request: HttpRequest, area_id: int, scenario_id: int) -> Scenario:
    """Brings in what has changed in the live area alone."""
    scenario = _scenario(request, area_id, scenario_id)
    catch_up_with_live(request, scenario.area)
    return scenario


@router.post(f"{_ASK}/drop-day", response=_MADE)
def drop_day(request: HttpRequest, area_id: int, fields: DropDay) -> Status:
    """Like each question, it changes a scenario, or makes one of a live area."""
    return _ask(request, area_id, "drop-day", fields)


@router.post(f"{_ASK}/close-depot", response=_MADE)
def close_depot(request: HttpRequest, area_id: int, fields: CloseDepot) -> Status:
    return _ask(request, area_id, "close-depot", fields)


@router.post(f"{_ASK}/scale-loads", response=_MADE)
def scale_loads(request: HttpRequest, area_id: int, fields: ScaleLoads) -> Status:
    return _ask(request, area_id, "scale-loads", fields)


@router.post(f"{_ASK}/swap-vans", response=_MADE)
def swap_vans(request: HttpRequest, area_id: int, fields: SwapVans) -> Status:
    """A figure that is left out is the new type's, or else the van's own."""
    return _ask(request, area_id, "swap-vans", fields)


@router.post(f"{_ASK}/choose-fleet", response=_MADE)
def choose_fleet(request: HttpRequest, area_id: int, fields: NewScenario) -> Status:
    """It works in the background. The vans are chosen once the scenario's costing is done."""
    return _ask(request, area_id, "choose-fleet", fields)
