"""The demo: central Helsinki with real boxes, two vans, a week of plans, records and a scenario.

The map, and the boxes' positions and addresses, are © OpenStreetMap contributors, ODbL. The page's
note, in templates/postround/demo/, says what is made up.
"""

import json
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.utils.datastructures import MultiValueDict
from django_tasks import task

from routing_app import exchange, tasks
from routing_app.day.simulating import simulate
from routing_app.day.week import put_in_use
from routing_app.exchange.cells.kinds import stored_values
from routing_app.forms.areas.area import AreaForm
from routing_app.forms.boxes.importing import BoxImportForm
from routing_app.forms.day.planning import WeekPlanForm
from routing_app.forms.plans.new import PlanForm
from routing_app.forms.plans.queueing import missing_for_plan
from routing_app.forms.review.questions import DropDayForm
from routing_app.models import Area, EditConflict, Job, Plan, PlanInUse, RoadMap
from routing_app.planning.inputs import VAN_FIELDS
from routing_app.tasks.costing import ask_for_costing

_PLAN = {"name": "Monday rounds", "day": "mon", "objective": "cost", "time_limit": 2}
# These keep Monday's rounds, so the shortest search does.
_WEEK, _WEEK_SECONDS = {"days": ["mon", "tue", "wed", "thu", "fri", "sat"]}, 1
_SIMULATED_DAYS = 7
_WAIT_SECONDS = 0.5


class DemoError(Exception):
    """The demo could not be loaded. Nothing of it is kept."""


@transaction.atomic
def begin() -> Area:
    """Store the demo, unless it is there, and queue its jobs. It compiles nothing, so is quick."""
    area = Area.objects.filter(is_demo=True).first() or _store()
    if not area.plans.exists():
        queue_plan.enqueue(area.pk)
    return area


@transaction.atomic
def load() -> None:
    """Like `begin`, but run each job here instead of waiting for a worker."""
    area = _store()
    road_map = area.road_maps.get()
    tasks.read_map.call(road_map.pk)
    _check(road_map)
    tasks.refresh_pickups.call(area.pk)
    queue_plan.call(area.pk)
    for plan in area.plans.order_by("pk"):
        tasks.make_plan.call(plan.pk)
        _check(plan)
    run_week.call(area.pk, list(area.plans.values_list("pk", flat=True)))


def _store() -> Area:
    """Do what a planner would."""
    extract = settings.FIXTURES / "helsinki.osm.pbf"
    area = Area(is_demo=True)
    details = {"name": "Central Helsinki", "driving_side": "right"}
    _submit(AreaForm(details, _upload("map_file", extract), instance=area))
    boxes = _upload("file", settings.FIXTURES / "demo-boxes.csv")
    _submit(BoxImportForm(area, data={}, files=boxes))
    depot = area.depots.create(**json.loads((settings.FIXTURES / "demo-depot.json").read_bytes()))
    fleet = settings.FIXTURES / "demo-fleet.csv"
    for van in exchange.read_fleet(fleet.read_bytes(), fleet.name, depot.as_input()):
        area.vans.create(**stored_values(VAN_FIELDS, van) | {"depot": depot})
    return area


@task
def queue_plan(area_id: int) -> None:
    """A plan needs the map, so this goes to the back of the queue until that has been read."""
    if RoadMap.objects.filter(area=area_id, status__in=Job.PENDING).exists():
        time.sleep(_WAIT_SECONDS)
        queue_plan.enqueue(area_id)
        return
    with transaction.atomic():
        area = Area.objects.select_for_update().filter(pk=area_id).first()
        if area and not area.plans.exists() and not missing_for_plan(area):
            _submit(PlanForm(_PLAN, area=area))
            _submit(WeekPlanForm(_WEEK, area=area), time_limit=_WEEK_SECONDS)
            run_week.enqueue(area_id, list(area.plans.values_list("pk", flat=True)))
            cost_scenario.enqueue(area_id)


@task
def run_week(area_id: int, plan_ids: list[int]) -> None:
    """Once the plans are made, put them in use and simulate records, unless a planner was first."""
    plans = Plan.objects.filter(pk__in=plan_ids)
    if plans.filter(status__in=Job.PENDING).exists():
        time.sleep(_WAIT_SECONDS)
        run_week.enqueue(area_id, plan_ids)
        return
    with transaction.atomic():
        area = Area.objects.select_for_update().filter(pk=area_id).first()
        if area and not PlanInUse.objects.filter(area=area).exists():
            for plan in plans.filter(status=Job.Status.DONE):
                put_in_use(area, plan.day, plan)
            simulate(area, _SIMULATED_DAYS)
            with suppress(EditConflict):  # A planner may have dropped Saturdays already.
                _submit(DropDayForm(area, None, data={"day": "sat"}))


@task(priority=-5)  # It comes after the jobs that the demo's first page waits for.
def cost_scenario(area_id: int) -> None:
    """So that its answer is there by the time that a visitor looks."""
    if scenario := Area.objects.filter(live=area_id, live__costings=None).first():
        ask_for_costing(scenario, "quick")


def _upload(field: str, path: Path) -> MultiValueDict:
    return MultiValueDict({field: [SimpleUploadedFile(path.name, path.read_bytes())]})


def _submit(form: Any, **options: Any) -> Any:
    if not form.is_valid():
        raise DemoError(form.errors.as_text())
    return form.save(**options)


def _check(job: Job) -> None:
    job.refresh_from_db()
    if job.status != Job.Status.DONE:
        raise DemoError(job.error)
