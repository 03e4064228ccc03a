"""A town of six boxes with plans in use from Monday to Wednesday, on the model's clock."""

from datetime import UTC, timedelta
from itertools import count

import pytest
from django.utils import timezone

from tests.app.day.depot import ROME
from tests.app.day.machine.model import DATES, DISPATCHES, IDS, NAMES, Box, Model, Van, on
from tests.app.day.machine.people import Office


class Clock:
    """The model's time. It also ticks at each look, so that no two events of any run share one."""

    def __init__(self, model):
        self.model, self.ticks = model, count()

    def __call__(self):
        tick = timedelta(microseconds=next(self.ticks))
        return (self.model.now + tick).replace(tzinfo=ROME).astimezone(UTC)


@pytest.fixture(params=["5", ""], ids=["unloading", "no unloading"])
def monday(request, planner, monkeypatch):
    """The office, the model and the clock at 09:00. Two vans have rounds, and a third is spare."""
    hours = [(10,), (10,), (10,), (10, 15), (10, 15), (15,)]
    boxes = [Box(f"{at + 1} Post Row", IDS[at], times) for at, times in enumerate(hours)]
    model = Model(on(DATES[0] - timedelta(3), 9), boxes, [Van(name) for name in NAMES[:3]])
    clock = Clock(model)
    monkeypatch.setattr(timezone, "now", clock)
    dispatches = ", ".join(f"{hour}:00" for hour in DISPATCHES)
    office = Office(planner, {"dispatch_seconds": dispatches, "unload_seconds": request.param})
    for number, box in enumerate(boxes):
        office.add_box(box, number)
    for van in model.vans:
        office.add_van(van)
    model.now = on(DATES[0], 0)
    for when in DATES:
        office.use_new_plan(when, vans_left_out=[NAMES[2]])
    model.now = on(DATES[0], 9)
    return office, model, clock
