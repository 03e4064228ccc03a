"""An area's coverage: its rule, its homes, the shares and the gaps."""

from typing import Any, Literal

from django.http import HttpRequest
from django.utils.datastructures import MultiValueDict
from ninja import Field, File, Form, Router, Schema, Status, UploadedFile
from ninja.pagination import paginate

from routing_app.api.answers import REFUSALS, Pages, Refused, check_valid
from routing_app.api.schemas import Body, Seconds
from routing_app.forms.review.coverage import HomesForm, RuleForm
from routing_app.models import Area, Coverage
from routing_app.planning import InputError
from routing_app.review.coverage.rule import Rule
from routing_app.views.access import get_area, get_live_area
from routing_app.views.review.coverage import measured

router = Router()
_COVERAGE = "/{int:area_id}/coverage"


class CoverageRule(Body):
    """Shares are from 0 to 1. Leaving a field out gives its default."""

    share: float = Rule.share
    metres: float = Rule.metres
    on_foot: bool = Rule.on_foot
    late_from_seconds: Seconds | None = Field(None, description="Null: no rule for late boxes.")
    late_share: float = Rule.late_share
    late_metres: float = Rule.late_metres


class HomesOut(Schema):
    source: Literal["map", "list"]
    list_name: str | None
    count: int
    guessed: int = Field(description="Buildings that only their size shows to be homes.")
    too_few: str | None = Field(description="Why no share can be given, if none can.")
    notes: list[str]


class ShareOut(Schema):
    boxes: int
    covered: int
    needed: int
    share: float
    holds: bool
    holds_at_metres: int | None = Field(description="The least distance at which it would hold.")


class CoverageOut(Schema):
    rule: dict[str, Any]
    homes: HomesOut
    notes: list[str]
    overall: ShareOut | None
    late: ShareOut | None


class GapOut(Schema):
    lat: float
    lon: float
    without_box: int
    without_late_box: int


def _measured(area: Area) -> dict[str, Any]:
    try:
        return measured(area)
    except InputError as error:
        raise Refused(409, str(error)) from None


@router.get(_COVERAGE, response={200: CoverageOut} | REFUSALS)
def read_coverage(request: HttpRequest, area_id: int) -> dict[str, Any]:
    """The active boxes against the area's rule. 409 if the area has no map."""
    return _measured(get_area(request, area_id))


@router.get(f"{_COVERAGE}/gaps", response={200: list[GapOut]} | REFUSALS)
@paginate(Pages)
def list_gaps(request: HttpRequest, area_id: int) -> list[dict[str, Any]]:
    """The homes with no box, or no late box, nearby: by squares of 100 m, the fullest first."""
    return _measured(get_area(request, area_id))["gaps"]


@router.get(f"{_COVERAGE}/rule", response={200: CoverageRule} | REFUSALS)
def read_coverage_rule(request: HttpRequest, area_id: int) -> CoverageRule:
    return CoverageRule(**Coverage.of(get_area(request, area_id)).rule)


@router.put(f"{_COVERAGE}/rule", response={200: CoverageRule} | REFUSALS)
def replace_coverage_rule(request: HttpRequest, area_id: int, rule: CoverageRule) -> CoverageRule:
    form = RuleForm(rule.given(), area=get_area(request, area_id))
    check_valid(form)
    form.save()
    return rule


@router.post(f"{_COVERAGE}/homes", response={200: HomesOut} | REFUSALS)
def import_homes(
    request: HttpRequest,
    area_id: int,
    file: File[UploadedFile | None] = None,
    coordinates: Form[str] = "",
) -> dict[str, Any]:
    """A list of homes, in place of the map's or of an earlier list."""
    area = get_live_area(request, area_id)
    files = MultiValueDict({"file": [file] if file else []})
    form = HomesForm({"coordinates": coordinates}, files, area=area)
    check_valid(form)
    form.save()
    return _measured(area)["homes"]


@router.delete(f"{_COVERAGE}/homes", response={204: None} | REFUSALS)
def remove_homes(request: HttpRequest, area_id: int) -> Status:
    """Goes back to the map's homes."""
    Coverage.set_list(get_live_area(request, area_id), [], "", [])
    return Status(204, None)
