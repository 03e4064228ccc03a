"""Workers share out the parts of a week."""

import re
import signal
from contextlib import ExitStack
from datetime import timedelta

from django.utils import timezone
from django_tasks_db.models import DBTaskResult

from routing_app import planning
from routing_app.models import Costing, Part, Worker
from routing_app.tasks import recovery
from routing_app.tasks.costing import ask_for_costing, cost_week, plan_part
from tests.app.server import PATIENCE, launch, wait_for
from tests.app.town import work


def test_two_workers_plan_each_part_once_though_one_is_killed(here, town):
    """There are two depots and three unlike days. One worker dies in the middle of a part."""
    depot = town.depots.create(name="East", lat=45.0, lon=7.002)
    town.vans.filter(name="Blue").update(depot=depot)
    for at, box in enumerate(town.boxes.all()):
        box.depot = town.depots.all()[at % 2]
        box.posted_times = "Mo-Th 17:00; Fr 16:00; Sa 11:00"
        box.save()
    ask_for_costing(town, "quick")
    here |= {"POSTROUND_LEASE_SECONDS": "8", "POSTROUND_VERBOSE": "1"}
    with ExitStack() as running:

        def start(crash=None):
            worker = launch("worker", crash=crash, **here)
            running.callback(worker.kill)
            return worker

        doomed = start(("SIGKILL", 'UPDATE "routing_app_part" SET "stage"'))
        doomed.wait(timeout=PATIENCE)
        left = Part.objects.get(status="running")
        its_lease = Worker.objects.filter(pk=Worker.objects.get().pk)
        its_lease.update(seen_at=timezone.now() + timedelta(hours=1))
        workers = [start(), start()]
        wait_for(lambda: Part.objects.filter(status="done").count() == 5)
        assert Costing.objects.get().status == Part.objects.get(pk=left.pk).status == "running"
        its_lease.update(seen_at=timezone.now() - timedelta(hours=1))
        wait_for(Costing.objects.filter(status="done").exists)
        for worker in workers:
            worker.terminate()
        logs = [worker.communicate(timeout=60)[0] for worker in (doomed, *workers)]
    assert doomed.returncode == -signal.SIGKILL
    planned = [int(pk) for pk in re.findall(r"Part (\d+) done", "".join(logs))]
    assert sorted(planned) == sorted(part.pk for part in Part.objects.all())
    assert len(planned) == 6 and f"Part {left.pk} was interrupted" in "".join(logs)
    week = Costing.objects.get().result["week"]
    one_day = planning.plan_rounds(
        town.road_map.network(), town.box_inputs(), town.van_inputs(), planning.Options(day="sat")
    )
    assert (week["duties"], week["collections"]) == (12, 6 * one_day.summary.stops)


def test_a_week_that_waits_is_left_alone_until_nobody_would_wake_it(posted):
    """Here the worker dies after storing the last part, and before queueing the adding up."""
    costing = ask_for_costing(posted, "quick")
    cost_week.call(costing.pk)
    DBTaskResult.objects.filter(task_path=cost_week.module_path).delete()
    recovery.recover()
    assert {one.task_path for one in DBTaskResult.objects.all()} == {plan_part.module_path}
    for part in Part.objects.all():
        plan_part.call(part.pk)
    DBTaskResult.objects.all().delete()
    recovery.recover()
    work()
    assert Costing.objects.get().status == "done"
