"""Imports of scans: what they teach, taking them back, and a worker that stops half way."""

from datetime import datetime, timedelta

import pytest
from django.db import connection

from routing_app.day import importing
from routing_app.models import Record, Result, ScanImport
from routing_app.tasks import scans
from tests.app.town import upload, words, work


@pytest.fixture
def posted(desk, clock, monkeypatch):
    monkeypatch.setattr(importing, "BATCH", 3)
    desk.post_times("Mo-Su 17:00")
    clock("2025-11-04 09:00")
    return desk


def send(desk, rows):
    table = "\n".join(["box,time", *(f"{box},{at}" for box, at in rows)])
    return words(desk.post("record-import", file=upload("scans.csv", table)))


EIGHT = [(f"G{number}", f"2025-10-13 17:0{number}") for number in range(1, 9)]


def test_scans_from_before_any_plan_count_once_one_is_in_use(posted):
    """Until then the page says why they do not. Two vans' scans are told apart by the plan."""
    plan, rows = posted.plan("mon", objective="even"), [("G1", "2025-06-02 17:00")]
    assert plan.routes.count() == 2
    for week in range(4):
        for route in plan.routes.all():
            at = datetime(2025, 10, 13, 17) + timedelta(weeks=week)
            for stop in route.stops.all():
                at += timedelta(seconds=stop.drive_seconds + 200)
                rows.append((stop.box, at))
    send(posted, rows)
    work()
    page = words(posted.get("lessons"))
    assert "32 with no plan in use for their weekday" in page
    assert "1 scanned before these dates" in page
    posted.api("put", "week/mon", {"plan": plan.pk})
    shown = posted.get("lessons")
    assert "no plan in use" not in words(shown)
    learnt = [lesson.after["service_seconds"] for lesson in shown.context["page"]]
    # A round's first box is not timed.
    assert learnt == pytest.approx([200] * 6, abs=10)


def test_an_import_is_withdrawn_and_made_again(posted):
    """A planner's correction stays, and so does a record that came another way."""
    posted.record("G1", "2025-10-14 17:00")
    assert "Waiting for the worker" in send(posted, EIGHT)
    assert Record.objects.count() == 1
    work()
    job, wrong = ScanImport.objects.get(), Record.objects.get(box="G2")
    fields = {"box": "G2", "outcome": "emptied", "date": "2025-10-13", "time": "17:30"}
    posted.post("record-correct", wrong, note="Misread", **fields)
    assert "8" in words(posted.get("scan-withdraw", job))
    for _ in range(2):
        posted.post("scan-withdraw", job)
        work()
    assert "8 of 8 stored. 7 withdrawn by planner" in words(posted.get("scan-imports"))
    counted = Result.objects.exclude(record=None).values_list("box", "record__source")
    assert sorted(counted) == [("G1", "api"), ("G2", "desk")]
    assert "Importing 7 new scans" in send(posted, EIGHT)
    work()
    assert counted.all().count() == 9


def test_an_import_that_is_withdrawn_half_way_stores_no_more(posted, monkeypatch):
    """Its worker finds out between two batches."""
    send(posted, EIGHT)
    address = f"scan-imports/{ScanImport.objects.get().pk}"
    monkeypatch.setattr(
        scans, "give_way", lambda: posted.api("post", f"{address}/withdraw", status=202)
    )
    work()
    work()
    job = posted.api("get", address)
    assert (job["status"], job["stored"], job["withdrawn"]) == ("done", 3, 3)
    assert not Result.objects.exclude(record=None).exists()


def test_taps_go_on_between_the_batches_of_an_import(posted, monkeypatch):
    """Its worker has no transaction open there, so it holds no lock."""
    depth, stored = len(connection.savepoint_ids), []

    def between():
        assert len(connection.savepoint_ids) == depth
        stored.append(Record.objects.count())

    monkeypatch.setattr(scans, "give_way", between)
    send(posted, EIGHT)
    work()
    assert stored == [3, 6]


def test_a_scan_is_stored_once_under_either_id_of_its_box(posted):
    """A scanner may go on exporting the old id, or export the same scans under the new one."""
    posted.edit("G1", ref="H1")
    for box, new in [("G1", 1), ("G1", 0), ("H1", 0)]:
        assert f"Importing {new} new scan" in send(posted, [(box, "2025-10-13 17:01")])
        work()
    assert Record.objects.count() == 1
