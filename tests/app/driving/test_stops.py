"""Windows, boxes that are emptied on delivery and split loads, in the course of a date."""

import pytest

from routing_app.models import Record
from tests.app.day.depot import Desk
from tests.app.driving.office import progress_of, share, still_to_do
from tests.app.driving.phone import Phone
from tests.app.driving.test_one_day import closed
from tests.app.town import url, words

pytestmark = pytest.mark.sqlite_only


@pytest.fixture
def desk(planner, town):
    return Desk(planner, town)


def verdict(desk, box, time, **fields):
    return desk.record(box, f"2026-06-15T{time}", **fields)["verdict"]


def stops_at(town, box):
    phones = [Phone(town, van.name) for van in town.vans.all()]
    return [(phone, stop) for phone in phones for stop in phone.stops if stop["box"] == box]


def test_each_stop_is_judged_by_its_own_window(drive, planner, town, desk, set_clock):
    """The sheet and the phone give the closing time, and the board and the report keep it."""
    desk.edit("G1", kind="counter", posted_times="Mo-Fr 09:15-09:30")
    desk.edit("G2", late_minutes=20)
    desk.edit("G3", late_minutes=1440)
    drive()
    sheets = words(planner.get(url("today-sheets", town)))
    assert "Counter" in sheets and "not before 09:15, by 09:30" in sheets
    assert sheets.count(", by ") == 2
    [(phone, stop)] = stops_at(town, "G1")
    assert (stop["what"], stop["by"] - stop["not_before"]) == ("Counter", 15 * 60_000)
    set_clock(9, 31)
    assert "G1" in [stop.box for stop, _ in progress_of(planner, town, phone.van.name).late_stops()]
    times = {"G1": "09:31", "G2": "09:21", "G3": "23:00", "G4": "09:59"}
    assert [verdict(desk, *pair) for pair in times.items()] == [
        "late",
        "late",
        "on_time",
        "on_time",
    ]
    lines = closed(town, set_clock)
    assert [lines[box].late for box in times] == [1, 1, 0, 0]


def test_a_new_closing_time_holds_unless_the_old_one_has_passed(drive, town, desk, set_clock):
    desk.post_times("Mo 09:15-09:30", "G1", "G2")
    drive()
    set_clock(9, 20)
    desk.post_times("Mo 09:15-09:50", "G1")
    [(_, stop)] = stops_at(town, "G1")
    assert stop["by"] - stop["not_before"] == 35 * 60_000
    set_clock(9, 35)
    desk.post_times("Mo 09:15-09:50", "G2")
    assert [verdict(desk, box, "09:40") for box in ("G1", "G2")] == ["on_time", "late"]


def test_a_box_on_delivery_takes_records_and_is_never_missed(drive, planner, town, desk, set_clock):
    """One that is so marked in mid-day leaves its round at once."""
    desk.edit("G1", on_delivery=True)
    drive()
    set_clock(8, 40)
    desk.edit("G2", on_delivery=True)
    left = [box for boxes in still_to_do(planner, town).values() for box in boxes]
    assert sorted(left) == [f"G{number}" for number in range(3, 9)]
    assert verdict(desk, "G1", "09:30") == "on_time"
    lines = closed(town, set_clock)
    assert (lines["G1"].on_time, lines["G3"].missed) == (1, 1) and "G2" not in lines


@pytest.fixture
def big_customer(drive, town):
    """G1 has a load of 25. Red holds 10 and Blue 4, and both can unload at the depot."""
    town.depots.update(unload_seconds=60)
    for name, capacity in (("Red", 10), ("Blue", 4)):
        town.vans.filter(name=name).update(capacity=capacity)
    town.boxes.filter(ref="G1").update(
        kind="customer", day_loads={"mon": 25}, posted_times="Mo 09:00-12:00"
    )
    return drive()


def test_every_visit_of_a_split_load_is_owed(big_customer, planner, town, desk, set_clock):
    """A scan with no number is taken for the next visit, and one that is not made is missed."""
    visits = stops_at(town, "G1")
    assert sorted(int(stop["takes"].split()[-1]) for _, stop in visits) == [5, 10, 10]
    assert words(planner.get(url("today-sheets", town))).count("Split load") == 3
    set_clock(9, 30)
    visits[0][0].empty(visits[0][1])
    assert verdict(desk, "G1", "09:30") == "on_time"
    numbers = Record.objects.order_by("pk").values_list("collection", flat=True)
    assert list(numbers) == [stop["collection"] for _, stop in visits[:2]]
    assert still_to_do(planner, town)["Red"].count("G1") == 1
    line = closed(town, set_clock)["G1"]
    assert (line.on_time, line.missed) == (2, 1)


def test_smaller_vans_take_over_a_split_load(big_customer, planner, town, desk, set_clock):
    """The new visits keep their numbers when a time is added, and when work is shared out again."""
    set_clock(9, 10)
    phone, first = stops_at(town, "G1")[0]
    phone.empty(first)
    share(planner, town, "Red")

    def left():
        stops = [stop for stop, _ in progress_of(planner, town, "Blue").stops_ahead]
        return {stop.collection: stop.takes for stop in stops if stop.box == "G1" and stop.takes}

    before = left()
    assert sum(before.values()) == 25 - int(first["takes"].split()[-1])
    assert max(before.values()) == 4 and None not in still_to_do(planner, town)
    set_clock(9, 20)
    desk.post_times("Mo 09:00-12:00,16:00", "G1")
    assert left() == before
    set_clock(9, 25)
    share(planner, town, "Red")
    assert left().items() >= before.items() and sum(left().values()) == sum(before.values()) + 25
    blue = Phone(town, "Blue")
    blue.empty(*blue.stops)
    assert not still_to_do(planner, town)
