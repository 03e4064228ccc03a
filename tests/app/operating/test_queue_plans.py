"""`postround queue-plans`."""

from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from django_tasks_db.models import DBTaskResult

from routing_app import planning, tasks
from routing_app.models import Plan
from tests.app.town import new_area, queue_plan


def queue(*arguments):
    output = StringIO()
    call_command("queue_plans", *arguments, stdout=output, stderr=output)
    return output.getvalue()


def test_every_area_and_weekday_once(planner, town):
    """An area that cannot be planned is named, and a planner's own plan goes first."""
    empty = new_area(planner)
    output = queue("--time-limit=3")
    assert f"Skipped area {empty.pk}, 'Grid Town': A plan needs" in output
    queued = Plan.objects.values_list("area", "day", "time_limit")
    assert sorted(queued) == sorted((town.pk, day, 3) for day in planning.DAYS)
    assert "Plans queued: 0" in queue()
    urgent = queue_plan(planner, town)
    assert DBTaskResult.objects.ready().first().args_kwargs["args"] == [urgent.pk]


def test_only_outdated(town):
    """A day is planned again only once its area has changed."""
    monday = ("--only-outdated", "--day=mon", f"--area={town.pk}")
    assert "Plans queued: 1" in queue(*monday)
    Plan.objects.update(status="done")
    assert "Plans queued: 0" in queue(*monday)
    tasks.area_changed(town)
    assert "Plans queued: 1" in queue(*monday)
    with pytest.raises(CommandError, match="no area with the id 0"):
        queue("--area=0")
