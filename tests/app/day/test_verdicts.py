"""Each record's verdict, and the count of how the collections went."""

from collections import Counter
from datetime import date, datetime, timedelta
from random import Random
from uuid import uuid4

import pytest

from routing_app.day.recording import Entry, store_records
from routing_app.models import Plan, PlanInUse, Record
from tests.app.day.depot import ROME

pytestmark = pytest.mark.sqlite_only

VERDICTS = ("on_time", "late", "early", "missed")


@pytest.mark.parametrize(
    ("times", "cases"),
    [
        (
            "Mo-Su 17:00",
            [
                ("2025-10-13 16:59:59", "early"),
                ("2025-10-13 17:00:00", "on_time"),
                ("2025-10-13 18:00:00", "on_time"),
                ("2025-10-13 18:00:01", "late"),
                # The same time in UTC, on the last day of summer time and the first of winter's.
                ("2025-10-25T15:30Z", "on_time"),
                ("2025-10-26T15:30Z", "early"),
                ("2026-03-28T16:30Z", "on_time"),
                ("2026-03-29T16:30Z", "late"),
            ],
        ),
        (
            "Su 02:30",
            [
                # Shown twice: the first counts, and the hour allowed is a real hour.
                ("2025-10-26T02:29+02:00", "early"),
                ("2025-10-26T02:10+01:00", "on_time"),
                ("2025-10-26T02:31+01:00", "late"),
                # Never shown: it is 03:30.
                ("2026-03-29T03:10+02:00", "early"),
                ("2026-03-29T03:31+02:00", "on_time"),
            ],
        ),
    ],
)
def test_edges_and_daylight_saving(desk, times, cases):
    """A verdict goes by the area's clocks on that date, whatever offset the time is sent in."""
    desk.post_times(times, "G1")
    assert [(at, desk.record("G1", at)["verdict"]) for at, _ in cases] == cases


def test_against_an_independent_count(desk, clock):
    """Two weeks of random visits, with holidays, a change of the clocks, and changed boxes."""
    desk.post_times("Mo-Sa 09:00,17:00; Su 12:00")
    monday = desk.use("mon", lateness_minutes=30)
    for day in ("tue", "wed", "thu", "fri", "sat", "sun"):
        PlanInUse.objects.create(area=desk.area, day=day, plan=monday)
    desk.api("put", "dates/2025-10-22", {"runs_as": None})
    desk.api("put", "dates/2025-10-28", {"runs_as": "sun"})
    clock("2025-10-24 03:00")
    desk.post_times("Mo-Su 15:00", "G2")
    clock("2025-10-27 12:00")
    desk.api("delete", f"boxes/{desk.area.boxes.get(ref='G3').pk}", status=204)
    clock("2025-10-29 23:00")
    desk.edit("G4", active=False)

    def hours(box, when):
        if when == date(2025, 10, 22) or (box == "G4" and when > date(2025, 10, 29)):
            return []
        if box == "G3" and when >= date(2025, 10, 27):
            return [9] if when.day == 27 else []
        if box == "G2" and when >= date(2025, 10, 24):
            return [15]
        return [12] if when.weekday() == 6 or when == date(2025, 10, 28) else [9, 17]

    luck, expected, entries = Random(1), Counter(), []
    for when in (date(2025, 10, 20) + timedelta(days) for days in range(14)):
        for box in (f"G{number}" for number in range(1, 9)):
            for hour in hours(box, when):
                minutes = [luck.randint(-40, 70) for _ in range(luck.choice([0, 1, 1, 1, 2]))]
                posted = datetime(when.year, when.month, when.day, hour, tzinfo=ROME)
                entries += [Entry(uuid4(), box, posted + timedelta(minutes=one)) for one in minutes]
                if any(0 <= one <= 30 for one in minutes):
                    expected[box, "on_time"] += 1
                elif minutes:
                    expected[box, "late" if max(minutes) > 30 else "early"] += 1
                else:
                    expected[box, "missed"] += 1
    luck.shuffle(entries)
    # Some arrive before their dates are closed, and the others long after.
    store_records(desk.area, entries[:100], "test", "api")
    clock("2025-11-03 12:01")
    desk.post_times("Mo-Su 06:00")
    desk.report()
    store_records(desk.area, entries, "test", "api")

    lines = desk.report(first="2025-10-20", last="2025-11-02")
    found = Counter({(box, one): line[one] for box, line in lines.items() for one in VERDICTS})
    assert +found == expected
    assert {verdict for _, verdict in expected} == set(VERDICTS)
    assert Record.objects.count() == len(entries)
    for by in ("van", "date"):
        lines = desk.report(by, first="2025-10-20", last="2025-11-02").values()
        assert sum(line["due"] for line in lines) == expected.total()


def test_a_night_round(desk, clock):
    """Its collections belong to the evening's date, numbered as the plan numbers them."""
    desk.post_times("Mo-Su 02:00,23:00")
    desk.area.vans.update(shift_start_seconds=22 * 3600, shift_end_seconds=4 * 3600)
    plan = desk.use("mon")
    assert len(plan.assignments()) == 16
    for box, collection, _, van in plan.assignments():
        stop = plan.routes.get(van=van).stops.get(box=box, collection=collection)
        at = datetime(2025, 10, 13) + timedelta(seconds=stop.seconds)
        found = desk.record(box, at.isoformat())
        assert (found["date"], found["collection"]) == ("2025-10-13", collection)
        assert (found["van"], found["verdict"]) == (van, "on_time")
    clock("2025-10-14 12:01")
    [line] = desk.report("date").values()
    assert (line["due"], line["on_time"]) == (16, 16)


def test_a_renamed_box(desk, clock):
    """The plan in use still has its old id. Either id is judged, and neither is then missed."""
    desk.post_times("Mo-Fr 17:00")
    desk.use("mon")
    clock("2025-10-12 10:00")
    desk.edit("G1", ref="New 1")
    desk.edit("G2", ref="New 2")
    assert desk.record("G1", "2025-10-13 16:00")["verdict"] == "early"
    assert desk.record("New 2", "2025-10-13 17:05")["van"] in ("Red", "Blue")
    assert desk.record("G2", "2025-10-10 18:30")["verdict"] == "late"
    clock("2025-10-14 12:01")
    lines = desk.report(first="2025-10-13")
    assert [lines[ref]["missed"] for ref in ("New 1", "New 2", "G3")] == [0, 0, 1]
    assert len(lines) == 8


def test_missed_only_once_the_date_is_over(desk, clock):
    """Nor on a day with no plan, nor before the first plan was in use. A late record mends it."""
    desk.post_times("Mo-Fr 17:00")
    clock("2025-10-10 19:00")
    desk.use("fri")
    clock("2025-10-18 11:59")
    assert desk.report() == {}
    clock("2025-10-18 12:01")
    assert desk.report("date")["2025-10-17"]["unrecorded"] == 8
    desk.record("G1", "2025-10-17 17:10")
    assert desk.record("G2", "2025-10-17 17:10", outcome="not_emptied")["verdict"] == "missed"
    [line] = desk.report("date").values()
    assert (line["on_time"], line["missed"], line["unrecorded"]) == (1, 7, 6)


def test_only_added_to(desk):
    """A key stores once. A correction counts in its place, by the window that it had then."""
    desk.post_times("Mo-Fr 17:00")
    desk.use("mon", lateness_minutes=30)
    first = desk.record("G1", "2025-10-13 16:00", fill=0.5)
    again = desk.record("G2", "2025-10-13 17:00", key=first["key"], status=200)
    assert (again["box"], again["verdict"], Record.objects.count()) == ("G1", "early", 1)
    Plan.objects.update(lateness_minutes=60)
    second = desk.record("G1", "2025-10-13 17:45", corrects=first["key"])
    assert (second["verdict"], second["author"]) == ("late", "planner")
    twice = desk.record("G1", "2025-10-13 17:00", corrects=first["key"], status=422)
    assert "corrected already" in twice["detail"]
    listed = desk.api("get", "collections?date=2025-10-13")["items"]
    assert [(one["verdict"], one["corrected"]) for one in listed] == [
        ("early", True),
        ("late", False),
    ]
    assert desk.report()["G1"]["late"] == 1
    desk.record("G1", "2025-10-13 18:00", outcome="withdrawn", corrects=second["key"])
    assert desk.report() == {}
    record = Record.objects.first()
    for change in (record.save, record.delete, Record.objects.all().delete, Record.objects.update):
        with pytest.raises(TypeError, match="only added to"):
            change()
    desk.api("delete", f"boxes/{desk.area.boxes.get(ref='G1').pk}", status=204)
    assert desk.api("get", "collections?box=G1")["count"] == 2
    desk.area.delete()
    assert not Record.objects.exists()


def test_bad_records_are_refused(desk):
    """Each with its cause, and a position is dropped unless the area keeps them."""
    good = {"key": str(uuid4()), "box": "G1", "at": "2025-10-06T17:00Z", "outcome": "emptied"}
    for change, cause in [
        ({"box": "Nowhere"}, "no box with the id"),
        ({"box": "G\0"}, "null"),
        ({"at": "2025-10-13T17:00"}, "timezone"),
        ({"at": "0001-01-01T00:00+14:00"}, "years"),
        ({"key": "7"}, "UUID"),
        ({"fill": 50}, "less than"),
        ({"outcome": "withdrawn"}, "which record"),
        ({"corrects": str(uuid4())}, "not stored"),
    ]:
        assert cause in str(desk.api("post", "collections", good | change, status=422))
    assert Record.objects.count() == 0
    assert desk.api("post", "collections", good | {"lat": 45, "lon": 7}, status=201)["lat"] is None
