"""The week, the records and the report."""

import datetime as dt
from typing import Annotated, Literal
from uuid import UUID

from django.db.models import QuerySet
from django.http import HttpRequest
from ninja import Field, Router, Schema, Status
from ninja.pagination import paginate
from pydantic import AwareDatetime

from routing_app import planning
from routing_app.api.answers import REFUSALS, Pages, Refused
from routing_app.api.schemas import Body, Weekday
from routing_app.day.calendar import Calendar
from routing_app.day.closing import close_dates
from routing_app.day.labels import boxes_called
from routing_app.day.recording import LONGEST_NOTE, Entry, store_records
from routing_app.day.report import Line, report
from routing_app.day.week import put_in_use, set_special_date
from routing_app.models import Area, Record, SpecialDate, Verdict
from routing_app.views.access import get_live_area

router = Router()

_Text = Field(strict=False)  # JSON has no type for it, so it comes as text.


class DayChange(Body):
    plan: Annotated[int, Field(ge=0, lt=2**63)] | None = Field(description="Null: no plan.")


class DayOut(Schema):
    day: Weekday
    plan: int | None
    out_of_date: bool = Field(description="The area has changed since the plan was made.")


class DateChange(Body):
    runs_as: Weekday | None = Field(description="Whose rounds are driven. Null: no collection.")
    name: str = Field("", max_length=100, pattern=r"^[^\x00]*$")


class DateOut(Schema):
    date: dt.date
    runs_as: Weekday | None
    name: str

    @staticmethod
    def resolve_runs_as(special: SpecialDate) -> str | None:
        return special.runs_as or None


class NewRecord(Body):
    key: Annotated[UUID, _Text] = Field(description="Sending a key again stores nothing new.")
    box: str = Field(description="Its ref.", max_length=100)
    at: Annotated[AwareDatetime, _Text]
    outcome: Annotated[Record.Outcome, _Text]
    fill: float | None = Field(None, ge=0, le=1, description="How full it was.")
    note: str = Field("", max_length=LONGEST_NOTE, description="Such as why it was not emptied.")
    van: str = Field("", max_length=100, description="Left out: the van that the plan gives it.")
    collection: int | None = Field(None, ge=1, le=99, description="Left out: the nearest in time.")
    lat: float | None = Field(None, ge=-90, le=90, description="Kept only if the area allows it.")
    lon: float | None = Field(None, ge=-180, le=180)
    corrects: Annotated[UUID, _Text] | None = Field(None, description="An earlier record's key.")


class RecordOut(Schema):
    key: UUID
    box: str
    date: dt.date = Field(description="Of the round, which may go on past midnight.")
    collection: int = Field(description="Which of the box's that day. 0 if none was due.")
    van: str
    outcome: Record.Outcome
    verdict: Verdict | None = Field(description="Null for a fault, and for a taking back.")
    at: dt.datetime = Field(description="By the sender's clock.")
    received_at: dt.datetime
    posted_at: dt.datetime | None = Field(description="Before this it is early.")
    late_after: dt.datetime | None
    fill: float | None
    note: str
    lat: float | None
    lon: float | None
    author: str
    source: Record.Source
    corrects: UUID | None
    corrected: bool = Field(description="A later record replaces it, so it no longer counts.")

    @staticmethod
    def resolve_verdict(record: Record) -> str | None:
        return record.verdict or None

    @staticmethod
    def resolve_corrects(record: Record) -> UUID | None:
        return record.corrects.key if record.corrects else None

    @staticmethod
    def resolve_corrected(record: Record) -> bool:
        return bool(record.corrections.all())


class LineOut(Schema):
    name: str | dt.date = Field(description="A box's ref, a van's or depot's name, or a date.")
    due: int
    on_time: int
    late: int
    early: int
    missed: int
    unrecorded: int = Field(description="Those of the missed that have no record.")
    share_on_time: float | None
    mean_fill: float | None
    overflows: bool = Field(description="Of a box: it was full a fifth of the time or more.")
    stays_empty: bool = Field(description="Of a box: it was nearly always nearly empty.")


@router.get("/{int:area_id}/week", response={200: list[DayOut]} | REFUSALS)
def read_week(request: HttpRequest, area_id: int) -> list[dict]:
    calendar = Calendar(get_live_area(request, area_id))
    return [_day_out(calendar, day) for day in planning.DAYS]


@router.put("/{int:area_id}/week/{day}", response={200: DayOut} | REFUSALS)
def use_plan(request: HttpRequest, area_id: int, day: Weekday, change: DayChange) -> dict:
    """Puts a finished plan in use. It must have been made for that day of the week."""
    area = get_live_area(request, area_id)
    plan = area.plans.filter(pk=change.plan).first()
    if change.plan is not None and plan is None:
        raise Refused.of_fields({"plan": ["This area has no such plan."]})
    try:
        put_in_use(area, day, plan)
    except planning.InputError as error:
        raise Refused.of_fields({"plan": [str(error)]}) from None
    return _day_out(Calendar(area), day)


@router.get("/{int:area_id}/dates", response={200: list[DateOut]} | REFUSALS)
@paginate(Pages)
def list_special_dates(request: HttpRequest, area_id: int) -> QuerySet[SpecialDate]:
    """The dates with no collection, or with another day's rounds."""
    return SpecialDate.objects.filter(area=get_live_area(request, area_id))


@router.put("/{int:area_id}/dates/{date}", response={200: DateOut} | REFUSALS)
def set_date(request: HttpRequest, area_id: int, date: dt.date, change: DateChange) -> SpecialDate:
    area = get_live_area(request, area_id)
    _set_date(area, date, change.runs_as or "", change.name)
    return SpecialDate.objects.get(area=area, date=date)


@router.delete("/{int:area_id}/dates/{date}", response={204: None} | REFUSALS)
def clear_date(request: HttpRequest, area_id: int, date: dt.date) -> Status:
    _set_date(get_live_area(request, area_id), date, None)
    return Status(204, None)


@router.post("/{int:area_id}/collections", response={200: RecordOut, 201: RecordOut} | REFUSALS)
def add_record(request: HttpRequest, area_id: int, fields: NewRecord) -> Status:
    """201 with the new record, or 200 with the one that is stored under this key."""
    area, author = get_live_area(request, area_id), request.user.get_username()
    [receipt] = store_records(area, [Entry(**fields.given())], author, Record.Source.API)
    if receipt.record is None:
        raise Refused(422, receipt.refusal)
    return Status(201 if receipt.is_new else 200, receipt.record)


@router.get("/{int:area_id}/collections", response={200: list[RecordOut]} | REFUSALS)
@paginate(Pages)
def list_records(
    request: HttpRequest,
    area_id: int,
    date: dt.date | None = None,
    box: str | None = None,
    outcome: Record.Outcome | None = None,
) -> QuerySet[Record]:
    """In the order of their times. Faults and takings back are listed only by their `outcome`."""
    area = get_live_area(request, area_id)
    records = Record.objects.filter(area=area, **({"date": date} if date else {}))
    if box is not None:
        records = records.filter(box_key__in=boxes_called(area, box))
    records = records.filter(outcome=outcome) if outcome else records.judged()
    return records.select_related("corrects").prefetch_related("corrections")


@router.get("/{int:area_id}/report", response={200: list[LineOut]} | REFUSALS)
@paginate(Pages)
def read_report(
    request: HttpRequest,
    area_id: int,
    first: dt.date | None = None,
    last: dt.date | None = None,
    by: Literal["box", "van", "depot", "date"] = "box",
    depot: Annotated[int, Field(ge=0, lt=2**63, description="Only this depot's, by its id.")] = 0,
) -> list[Line]:
    """How the collections went. Those with no record count once their date is over."""
    area = get_live_area(request, area_id)
    close_dates(area)
    return report(area, first or dt.date.min, last or dt.date.max, by, depot)


def _day_out(calendar: Calendar, day: str) -> dict:
    plan = calendar.week.get(day)
    return {"day": day, "plan": plan and plan.pk, "out_of_date": bool(plan and plan.is_out_of_date)}


def _set_date(area: Area, when: dt.date, runs_as: str | None, name: str = "") -> None:
    try:
        set_special_date(area, when, runs_as, name)
    except planning.InputError as error:
        raise Refused(422, str(error)) from None
