"""Builds Grid Town through the app's own pages."""

import re
from pathlib import Path

from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django_tasks_db.models import DBTaskResult

from routing_app.forms.boxes.box import BoxForm
from routing_app.models import Area

FIXTURES = Path(__file__).parents[2] / "fixtures"
DEPOT = {"name": "Yard", "lat": "44.9999", "lon": "7.0007"}
VAN = {"speed_factor": 1, "cost_per_hour": 30, "cost_per_km": 0, "fixed_cost": 0}
BOX = {"ref": "N1", "lat": "45.00007", "lon": "7.0022", "service_seconds": 60, "active": "on"}
PLAN = {"name": "Monday", "objective": "even", "start_time": "07:30", "time_limit": 1}


def url(name, *records):
    return reverse(name, args=[record.pk for record in records])


def upload(name, content=None):
    """A file with this content, or else the fixture of this name."""
    return SimpleUploadedFile(name, content.encode() if content else (FIXTURES / name).read_bytes())


def ask(client, address, data=None):
    """A request as the pages' scripts make it: a POST if there is data."""
    send = client.get if data is None else client.post
    return send(address, data, headers={"X-Requested-With": "fetch"})


def words(response):
    """A page's text, without its tags."""
    assert response.status_code == 200
    return " ".join(re.sub(r"<[^>]*>", " ", response.text).split())


def box_fields(box, **changes):
    """What the panel of a stored box submits."""
    form = BoxForm(instance=box)
    return {one.name: "" if one.value() is None else one.value() for one in form} | changes


def edit_box(client, area, ref, **changes):
    """Save a box's panel with some changes, let the worker catch up, and return the box."""
    box = area.boxes.get(ref=ref)
    submit(client, url("box", area, box), box_fields(box, **changes))
    work()
    return area.boxes.get(pk=box.pk)


def selection(boxes):
    return " ".join(f"{box.pk}:{box.version}" for box in boxes)


def work():
    """Run the queued jobs, and those that they queue."""
    while job := DBTaskResult.objects.order_by("enqueued_at").first():
        job.delete()
        job.task.call(*job.args_kwargs["args"])


def submit(client, address, data=None):
    """Post a form that must be accepted."""
    response = client.post(address, data)
    assert response.status_code == 302, response.context["form"].errors
    return response


def new_area(client, map_file=None):
    fields = {"name": "Grid Town", "driving_side": "right"}
    submit(client, url("area-new"), fields | {"map_file": map_file or upload("grid-town.osm")})
    work()
    return Area.objects.latest("pk")


def build_town(client):
    area = new_area(client)
    submit(client, url("box-import", area), {"file": upload("grid-town-boxes.csv")})
    submit(client, url("depot-new", area), DEPOT)
    for name in ("Red", "Blue"):
        submit(client, url("van-new", area), VAN | {"name": name, "depot": area.depots.get().pk})
    work()
    area.refresh_from_db()
    return area


def queue_plan(client, area, **changes):
    submit(client, url("plan-new", area), PLAN | changes)
    return area.plans.first()


def make_plan(client, area, **changes):
    queue_plan(client, area, **changes)
    work()
    return area.plans.first()
