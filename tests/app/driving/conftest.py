"""A Monday in Grid Town, on a clock that the tests set."""

from datetime import UTC, datetime, timedelta
from itertools import count
from zoneinfo import ZoneInfo

import pytest
from django.utils import timezone

from routing_app.day.week import put_in_use
from tests.app.town import make_plan

MONDAY = datetime(2026, 6, 15, tzinfo=ZoneInfo("Europe/Rome"))
_TESTS = count()


@pytest.fixture
def set_clock(monkeypatch):
    # Plans are cached by their id and the time that they were made, so no two may share both.
    midnight = MONDAY + timedelta(microseconds=next(_TESTS))

    def set_to(hour, minute=0, second=0):
        moment = midnight + timedelta(hours=hour, minutes=minute, seconds=second)
        monkeypatch.setattr(timezone, "now", lambda: moment.astimezone(UTC))
        return timezone.now()

    set_to(8)
    return set_to


@pytest.fixture
def drive(set_clock, planner, town):
    """Puts a plan in use. Each box is posted for 09:00, unless the test has given it a time."""

    def put(**options):
        town.boxes.filter(posted_times="").update(posted_times="Mo-Su 09:00")
        town.boxes.update(load=1)
        usual = {"day": "mon", "traffic": "none", "margin_minutes": 0, "start_time": "08:30"}
        plan = make_plan(planner, town, **usual | options)
        put_in_use(town, "mon", plan)
        return plan

    return put
