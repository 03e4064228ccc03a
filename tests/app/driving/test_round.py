"""What a phone is told of its round, and what becomes of its taps."""

import re
from datetime import UTC, datetime
from urllib.parse import urljoin

from routing_app.day.recording import Entry, key_for, store_records
from routing_app.day.week import put_in_use
from routing_app.models import Logbook, Record
from tests.app.driving.phone import Phone
from tests.app.town import edit_box


def test_the_round_is_the_plans_with_the_boxes_present_times(drive, planner, town):
    """A posted time or a note that changed after planning reaches the driver all the same."""
    route = drive().routes.get(van="Red")
    phone = Phone(town, "Red")
    assert [stop["box"] for stop in phone.stops] == [stop.box for stop in route.stops.all()]
    assert phone.stops[0]["not_before"] == datetime(2026, 6, 15, 7, tzinfo=UTC).timestamp() * 1000
    assert phone.state()["version"] == phone.round["version"]
    old = phone.stops[0]
    edit_box(planner, town, old["box"], posted_times="Mo-Su 09:30", notes="New key")
    assert phone.state()["version"] != phone.round["version"]
    phone.fetch()
    assert phone.stops[0]["not_before"] - old["not_before"] == 30 * 60_000
    assert phone.stops[0]["notes"] == "New key"


def test_breaks_and_calls_come_in_their_turn(drive, town):
    """Each halt's time follows the one before."""
    town.vans.filter(name="Blue").delete()
    town.vans.update(capacity=5, breaks="10:30-11:00")
    town.boxes.filter(ref__in=["G1", "G2", "G3", "G4"]).update(posted_times="Mo-Su 12:00")
    town.depots.update(unload_seconds=120)
    drive()
    halts = Phone(town, "Red").round["halts"]
    kinds = [halt["kind"] for halt in halts]
    assert (kinds[0], kinds[-1]) == ("start", "end")
    assert [kinds.count(kind) for kind in ("stop", "break", "call")] == [8, 1, 1]
    assert [halt["time"] for halt in halts] == sorted(halt["time"] for halt in halts)


def test_a_round_that_runs_past_midnight_keeps_its_date(drive, town, set_clock):
    """Until three hours after its planned end."""
    town.boxes.update(posted_times="Mo-Su 23:00")
    drive(start_time="22:30")
    phone = Phone(town, "Red")
    set_clock(25)
    assert phone.fetch()["date"] == "2026-06-15"
    set_clock(27)
    assert (phone.fetch()["date"], phone.stops) == ("2026-06-16", [])


def test_sending_twice_stores_once(drive, town, set_clock):
    """With the verdict, the author and how wrong the phone's clock was."""
    drive()
    phone = Phone(town, "Red")
    set_clock(8, 59, 59)
    early = phone.tap(phone.stops[0], fill=0.5)
    set_clock(9)
    taps = early, phone.tap(phone.stops[1]), phone.tap(phone.stops[2], outcome="not_emptied")
    for _ in range(2):
        assert phone.send(*taps, fast_by=90) == ["", "", ""]
    stored = Record.objects.values_list("verdict", "van", "author", "clock_error_seconds")
    who = "Red", str(phone.code), 90
    assert list(stored) == [("early", *who), ("on_time", *who), ("missed", *who)]
    assert [record["key"] for record in phone.state()["records"]] == [tap["key"] for tap in taps]


def test_a_driver_records_only_the_vans_own_stops(drive, town):
    """A refused tap holds up no other, and a change of plan does not undo a stop that was given."""
    drive()
    red, blue = Phone(town, "Red"), Phone(town, "Blue")
    own, theirs = red.stops[0], blue.stops[0]
    put_in_use(town, "mon", None)
    bad = [red.tap(theirs), red.tap(own, box=theirs["box"]), red.tap(own, round_date="2026-06-08")]
    unreadable = [red.tap(own, at="09:00"), red.tap(own, lat=91), red.tap(own, fill=2), 7, {}]
    unreadable += [red.tap(own, at="0001-01-01T00:00:00+14:00")]
    *refusals, last = red.send(*bad, *unreadable, red.tap(own))
    assert refusals[:3] == ["Nothing shows that the van was given this stop."] * 3
    assert all(refusals)
    assert (last, Record.objects.get().box) == ("", own["box"])
    assert red.post(blue.tap(theirs), van=blue.van.pk).json()["held"] == [True]
    assert red.client.post("/drive/taps/", "[", "application/json").status_code == 400


def test_a_driver_takes_back_only_the_vans_own_taps(drive, town, set_clock):
    """Not another van's, nor the desk's, even after sending a tap with that record's key."""
    drive()
    red, blue, now = Phone(town, "Red"), Phone(town, "Blue"), set_clock(9, 5)
    [theirs], stop = blue.empty(blue.stops[0]), red.stops[0]
    at_desk = Entry(key_for("desk"), stop["box"], now, van="Red")
    store_records(town, [at_desk], "planner", Record.Source.DESK)
    for key in (theirs["key"], str(at_desk.key)):
        refusals = red.send(
            red.tap(stop, key=key), red.tap(stop, outcome="withdrawn", corrects=key)
        )
        assert "Only the office" in refusals[1]
    wrong = red.tap(red.stops[1])
    assert red.send(wrong, red.tap(red.stops[1], outcome="withdrawn", corrects=wrong["key"])) == [
        "",
        "",
    ]
    assert [(one["box"], one["is_own"]) for one in red.state()["records"]] == [(stop["box"], False)]


def test_a_position_is_kept_only_where_the_area_asks_for_it(drive, town):
    """Even if a phone sends one."""
    drive()
    phone = Phone(town, "Red")
    for keeps, stop in zip((False, True), phone.stops, strict=False):
        Logbook.objects.filter(area=town).update(keeps_positions=keeps)
        assert phone.state()["keeps_positions"] == keeps
        phone.send(phone.tap(stop, lat=45.001, lon=7.001))
    assert [record.lat for record in Record.objects.all()] == [None, 45.001]


def test_the_worker_keeps_all_that_the_page_loads(client):
    """Following every import, so that a new script cannot be forgotten."""
    kept = client.get("/drive/worker.js").text.partition("\n")[0]
    wanted = re.findall(r'"(/static/\S+\.(?:js|css|svg))"', client.get("/drive/").text)
    for address in wanted:
        assert f'"{address}"' in kept
        source = b"".join(client.get(address).streaming_content).decode()
        imported = {
            urljoin(address, one) for one in re.findall(r'(?:from |import\()"(\S+)"', source)
        }
        wanted += imported - set(wanted)
    assert len(wanted) > 15
