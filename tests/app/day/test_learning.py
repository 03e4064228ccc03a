"""What is learned from simulated records, whose truth is known."""

from datetime import datetime, timedelta
from random import Random
from uuid import uuid4

import pytest

from routing_app.day.recording import Entry, store_records
from routing_app.models import Route
from routing_app.roads import Luck
from tests.app.day.depot import ROME
from tests.app.town import url, words, work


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

    assert words(desk.get("traffic")).count("Assumed.") == 7
    desk.post("lessons-traffic")
    work()
    assert "Learned from 6 days" in words(desk.get("traffic"))
    assert desk.api("get", "traffic")["luck"] == vars(Luck())
    waiting = desk.api("get", "traffic/learning")
    accepted = desk.post("traffic-decide", learning=waiting["id"], accept="")
    assert "boxes have a new time to empty" in words(accepted)
    assert "Mostly assumed: the records show 0 hold-ups" in words(accepted)
    stored = dict(desk.area.boxes.values_list("ref", "service_seconds"))
    assert waiting["proposal"]["times_to_empty"].items() < stored.items()
    plan = desk.plan("mon")
    luck = plan.traffic_profile.traffic().luck
    assert luck == Luck(**waiting["proposal"]["luck"])
    assert luck.emptying_spread < Luck.emptying_spread
    assert {s.box: s.service_seconds for s in plan.routes.get().stops.all()} == stored

    # Nothing of the profile overrides what a planner then types.
    desk.edit(rests, service_seconds=33)
    desk.api("put", "traffic", desk.api("get", "traffic"))
    assert desk.area.boxes.get(ref=rests).service_seconds == 33


def test_nothing_to_learn_from(desk):
    """The page says so, and so does the job."""
    assert "Nothing to propose" in words(desk.get("lessons", full_load=1))
    desk.post("lessons-traffic")
    work()
    assert "time no drive yet" in words(desk.get("traffic"))
    assert "Enter a number" in words(desk.get("lessons", full_load="nan"))
