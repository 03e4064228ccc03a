"""What is learned from simulated records, whose truth is known."""

from datetime import datetime, timedelta
from random import Random
from uuid import uuid4

import numpy as np
import pytest

from routing_app.day.calendar import Calendar
from routing_app.day.learning.fitting import Gap, fit_gaps
from routing_app.day.learning.lessons import Lessons
from routing_app.day.recording import Entry, store_records
from routing_app.models import Learning, Route
from routing_app.roads import drive_between
from tests.app.day.depot import ROME
from tests.app.town import url, words, work


@pytest.mark.parametrize("pace", [0.8, 1.0, 1.5])
def test_driving_and_emptying_are_told_apart(pace):
    """On one fixed round, with slow legs, five very slow boxes, and one gap in ten held up."""
    luck = np.random.default_rng(1)
    drives, emptying = luck.lognormal(4.7, 0.7, 150), luck.uniform(40, 140, 150)
    emptying[:5] = 400
    legs = drives * pace * luck.lognormal(0, 0.1, 150)
    gaps = []
    for _ in range(20):
        seconds = legs * luck.lognormal(0, 0.15, 150) + emptying * luck.lognormal(0, 0.15, 150)
        seconds += (luck.random(150) < 0.1) * luck.uniform(200, 900, 150)
        gaps += [Gap(box, str(box), drives[box], seconds[box]) for box in range(150)]
    fit = fit_gaps(gaps)
    errors = np.abs([fit.emptying[str(box)] for box in range(150)] - emptying)
    taken = np.array([gap.seconds for gap in gaps]).reshape(20, 150)
    plain = np.abs(taken.mean(axis=0) - drives - emptying)
    assert fit.pace == pytest.approx(pace, abs=0.08)
    assert errors.mean() < min(15, plain.mean() / 2)
    assert errors[:5].max() < (400 - 90) / 2  # Nearer to their own time than to the usual.


def test_from_records_to_boxes_and_traffic(desk, clock):
    """Waits and breaks are left out. Accepting is one change that can be undone."""
    desk.post_times("Mo 17:00")
    desk.area.vans.filter(name="Blue").delete()
    plan = desk.use("mon")
    stops = list(plan.routes.get().stops.all())
    waits, rests = stops[3].box, stops[5].box
    desk.post_times("Mo 17:40", waits)
    Route.objects.update(breaks=[{"position": 5, "seconds": 0, "end_seconds": 300}])
    luck, entries = Random(1), []
    truth = {stop.box: luck.choice([45, 60, 200]) for stop in stops}
    for week in range(6):
        at = datetime(2025, 10, 13, 17, tzinfo=ROME) + timedelta(weeks=week)
        for stop in stops:
            at += timedelta(seconds=stop.drive_seconds + 300 * (stop.box == rests))
            at = max(at, at.replace(minute=40, second=0)) if stop.box == waits else at
            at += timedelta(seconds=truth[stop.box] + luck.gauss(0, 4))
            entries.append(Entry(uuid4(), stop.box, at, fill=0.25 + week % 2 / 2))
            entries.append(Entry(uuid4(), stop.box, at + timedelta(1), fill=0.25))
    desk.post_times("Mo,Tu 17:00", *set(truth) - {waits})
    clock("2025-11-20 09:00")
    store_records(desk.area, entries, "test", "api")

    before = {box.ref: box.values() for box in desk.area.boxes.all()}
    shown = desk.get("lessons", full_load=8)
    assert "6 with a break" in words(shown)
    assert "6 where the van may have waited" in words(shown)
    seen = shown.context["form"].digest()
    assert "nothing was accepted" in words(desk.post("lessons", full_load=9, seen=seen))
    assert "Changed 8 boxes" in words(desk.post("lessons", full_load=8, seen=seen))
    for box in desk.area.boxes.all():
        is_timed = box.ref not in (stops[0].box, waits, rests)
        assert box.service_seconds == pytest.approx(truth[box.ref] if is_timed else 120, abs=20)
        loads = [box.as_input(day).load for day in ("mon", "tue", "wed")]
        assert loads == ([4, 4, 4] if box.ref == waits else [4, 2, 3])
    assert "Nothing to propose" in words(desk.get("lessons", full_load=8))
    batch = desk.area.box_changes.first().batch
    desk.client.post(f"{url('boxes', desk.area)}history/{batch}/undo/")
    assert {box.ref: box.values() for box in desk.area.boxes.all()} == before

    network = desk.area.road_map.network()
    drives = Lessons(Calendar(desk.area)).drives(network)
    usual = [drive_between(network, *drive[:4]).seconds for drive in drives]
    assert sum(drive.taken_seconds for drive in drives) == pytest.approx(sum(usual), rel=0.3)
    desk.post("lessons-traffic")
    work()
    assert f"Read {len(drives)} timed drives" in " ".join(Learning.objects.get().findings)


def test_nothing_to_learn_from(desk):
    """The page says so, and so does the job."""
    assert "Nothing to propose" in words(desk.get("lessons", full_load=1))
    desk.post("lessons-traffic")
    work()
    assert "time no drive yet" in words(desk.get("traffic"))
    assert "Enter a number" in words(desk.get("lessons", full_load="nan"))
