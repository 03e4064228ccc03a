"""Planning and pricing the week of an area or a scenario."""

from datetime import datetime
from typing import Any, Literal

from django.http import HttpRequest
from ninja import Field, Router, Schema, Status

from routing_app.api.answers import REFUSALS, Refused
from routing_app.api.schemas import Body
from routing_app.day.fills import boxes_with_fills
from routing_app.forms.review.costing import CostingForm
from routing_app.models import Costing, Job
from routing_app.planning import EFFORTS
from routing_app.views.access import get_area

router = Router()
_COSTING = "/{int:area_id}/costing"


class NewCosting(Body):
    effort: Literal[*EFFORTS] | None = Field(  # type: ignore[valid-type]
        None, description="Null: that of the live area's last costing, or else normal."
    )


class Figures(Schema):
    cost: float = Field(description="Of the rounds, of owning the vans, and of the depots.")
    rounds_cost: float
    vans_cost: float
    depots_cost: float
    duties: int
    paid_seconds: int
    vans: int
    vans_out: int = Field(description="On the busiest day.")
    metres: int
    kwh: float
    co2_kg: float
    on_time_share: float | None
    collections: int = Field(description="That are made.")
    unserved: int = Field(description="Boxes that miss a collection on some day.")


class DepotFigures(Figures):
    depot: str


class DayFigures(Figures):
    day: str


class CoveredShares(Schema):
    overall: float | None
    late: float | None = None


class WeekCoverage(CoveredShares):
    depots: dict[str, CoveredShares] = Field({}, description="Of the homes nearest to its boxes.")


class ChangedVan(Schema):
    van: str
    days: list[str]


class AgainstLive(Schema):
    week_cost: float = Field(description="The scenario's less the live area's.")
    year_cost: float
    noise: float = Field(description="How much of `week_cost` may be the luck of the search.")
    is_within_noise: bool
    changed_vans: list[ChangedVan] = Field(description="The live vans whose rounds change.")


class WithNeighbours(Schema):
    boxes: list[str] = Field(description="The others.")
    week_cost: float = Field(description="What the week saves without all of them.")


class WithDuty(Schema):
    days: list[str]
    week_cost: float = Field(description="Of its whole duties on those days.")


class BoxCost(Schema):
    box: str
    week_cost: float = Field(description="What the week would save without this box alone.")
    duties: int = Field(description="How many fewer the week would then have.")
    with_neighbours: WithNeighbours | None = Field(description="If they save far more together.")
    with_duty: WithDuty | None = Field(description="If its time falls within guaranteed hours.")
    served_days: list[str]
    unserved_days: list[str]
    mean_fill: float | None = Field(description="From 0 to 1, in the latest weeks of records.")
    fills: int = Field(description="The records that this rests on.")
    homes_near: int | None
    homes_needing: int | None = Field(description="Those that no other box covers.")


class CostingOut(Schema):
    status: Job.Status
    progress: float
    error: str
    effort: str
    created_at: datetime
    is_out_of_date: bool
    week: Figures | None = None
    year: Figures | None = None
    depots: list[DepotFigures] = []
    days: list[DayFigures] = []
    coverage: WeekCoverage | None = None
    boxes: list[BoxCost] = Field([], description="Each active box, the dearest first.")
    against_live: AgainstLive | None = None


def _out(costing: Costing) -> dict[str, Any]:
    names = "status", "error", "effort", "created_at", "is_out_of_date"
    state = {name: getattr(costing, name) for name in names} | {"progress": costing.share_done}
    if costing.status != Job.Status.DONE:
        return state
    return state | costing.result | {"boxes": boxes_with_fills(costing)}


@router.post(_COSTING, response={202: CostingOut} | REFUSALS)
def cost_week(request: HttpRequest, area_id: int, asked: NewCosting) -> Status:
    """Plans and prices the week in the background. Poll it until it is done or failed.

    A scenario's costs the live week too, with the same effort. No plan in use changes.
    """
    form = CostingForm(asked.given(), area=get_area(request, area_id), user=request.user)
    if not form.is_valid():
        raise Refused.of_form(form)
    return Status(202, _out(form.save()))


@router.get(_COSTING, response={200: CostingOut} | REFUSALS)
def read_costing(request: HttpRequest, area_id: int) -> dict[str, Any]:
    """The latest. It has figures once it is done. 404 if none was asked for."""
    costing = Costing.objects.filter(area=get_area(request, area_id)).first()
    if costing is None:
        raise Refused(404, "This week has not been costed yet.")
    return _out(costing)
