"""The demo is stored at once, and its map and plan follow behind the first page."""

import pytest
from django.urls import reverse
from django_tasks_db.models import DBTaskResult

from routing_app import demo, tasks
from routing_app.models import Area, PlanInUse, Record
from tests.app.town import words, work

pytestmark = pytest.mark.sqlite_only


def test_progress_and_then_the_plan(admin_client):
    """Even if it is started twice, and its map comes last, each day has one plan, in use."""
    assert admin_client.get(reverse("demo")).status_code == 404
    area = demo.begin()
    page = words(admin_client.get(reverse("demo")))
    assert "Waiting for the worker" in page
    assert "are made up" in page
    DBTaskResult.objects.filter(task_path=tasks.read_map.module_path).delete()
    demo.begin()
    tasks.read_map.enqueue(area.road_maps.get().pk)
    work()
    assert Area.objects.get(live__is_demo=True).name == "No Saturdays"
    assert "Saves" in words(admin_client.get(reverse("review", args=[area.pk])))
    plan = Area.objects.get(live=None).plans.get(day="mon")
    assert admin_client.get(reverse("demo")).url == plan.get_absolute_url()
    assert (plan.served, plan.vans_used) == (25, 2)
    assert area.boxes.filter(kind="counter").count() == 3
    for route in plan.outcome().routes:
        assert route.hand_in_after(route.stops[-1]).depot == "Railway mail centre"
        assert route.paid_seconds >= max(2 * 3600, route.duration_seconds + 600)
    assert PlanInUse.objects.count() == area.plans.count() == 6
    assert all(one.served == one.boxes for one in area.plans.all())
    assert set(Record.objects.values_list("source", flat=True)) == {"simulated"}
    for name in ("records", "report", "lessons"):
        assert "records are simulated" in words(admin_client.get(reverse(name, args=[area.pk])))

    mapped = {str(box.osm_id): box for box in plan.road_map.network().post_boxes}
    for box in area.boxes.filter(kind="box"):
        said = dict(box.extra)
        real = mapped[said["OpenStreetMap node"]]
        assert (box.lat, box.lon) == (real.lat, real.lon)
        is_real = box.posted_times == real.tags.get("collection_times")
        assert said["Posted times are"] == ("From OpenStreetMap" if is_real else "Made up")
