"""Grid Town with posted times, on a clock that the test sets."""

from datetime import UTC, datetime, timedelta

import pytest
from django.utils import timezone

from tests.app.day.depot import ROME, Desk
from tests.app.town import build_town


@pytest.fixture
def clock(planner, monkeypatch):
    """Call it with a time in Rome. It ticks a little at each look, so that events keep order."""
    now = [timezone.now()]

    def tick():
        now[0] += timedelta(microseconds=1)
        return now[0]

    def set_to(text):
        now[0] = datetime.fromisoformat(text).replace(tzinfo=ROME).astimezone(UTC)

    monkeypatch.setattr(timezone, "now", tick)
    set_to("2025-10-10 08:00")
    return set_to


@pytest.fixture
def desk(planner, clock):
    """It is the morning of Friday 10 October 2025. The clocks go back on the 26th."""
    return Desk(planner, build_town(planner))
