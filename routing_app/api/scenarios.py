"""Scenarios: copies of an area, to try a change on."""

from django.http import HttpRequest
from ninja import Router, Schema, Status

from routing_app.api.answers import REFUSALS
from routing_app.api.schemas import Body
from routing_app.models import Scenario
from routing_app.views.access import get_area

router = Router()


class NewScenario(Body):
    name: str


class ScenarioOut(Schema):
    id: int
    name: str


@router.post("/{int:area_id}/scenarios", response={201: ScenarioOut} | REFUSALS)
def add_scenario(request: HttpRequest, area_id: int, fields: NewScenario) -> Status:
    """Its id is an area's, on which the routes for boxes, depots, vans and plans work."""
    return Status(201, Scenario.make(get_area(request, area_id), fields.name).area)
