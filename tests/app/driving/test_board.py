"""Today's board, and sharing out what is left."""

import pytest

from routing_app.models import DayEvent, Record
from tests.app.driving.office import alone, board, boxes, progress_of, share
from tests.app.driving.phone import Phone
from tests.app.town import ask, submit, url, words

pytestmark = pytest.mark.sqlite_only


def test_a_delay_is_carried_along_the_round_until_a_wait_absorbs_it(
    drive, planner, town, set_clock
):
    """The morning's other boxes are at risk, and those of noon are not."""
    alone(town)
    town.boxes.filter(ref__in=["G1", "G2", "G3", "G4"]).update(posted_times="Mo-Su 12:00")
    stops, phone = list(drive().routes.get().stops.all()), Phone(town, "Red")
    assert board(planner, town)["at_risk"]["count"] == 0
    set_clock(1, 0, stops[0].seconds + stops[0].service_seconds)
    phone.empty(phone.stops[0])
    expected = [at for _, at in progress_of(planner, town, "Red").stops_ahead]
    delays = [at - stop.seconds for at, stop in zip(expected, stops[1:], strict=True)]
    assert delays == [3600] * 3 + [0] * 4
    at_risk = {risk["stop"].box for risk in board(planner, town)["at_risk"]["rows"]}
    assert at_risk == {stop.box for stop in stops[1:4]}
    assert "1 h 00 min behind" in words(ask(planner, url("today", town)))


def test_silence_counts_as_delay_and_puts_the_dispatch_at_risk(drive, planner, town, set_clock):
    """The mail on board counts with that still to come."""
    alone(town)
    town.depots.update(dispatch_seconds=[10 * 3600])
    drive()
    phone = Phone(town, "Red")
    set_clock(9, 1)
    phone.empty(phone.stops[0])
    assert board(planner, town)["dispatches"] == []
    set_clock(9, 55)
    [dispatch] = board(planner, town)["dispatches"]
    assert (dispatch.van, dispatch.due, dispatch.boxes) == ("Red", 10 * 3600, 8)


def test_a_skipped_stop_does_not_make_the_rest_look_late(drive, planner, town, set_clock):
    """It is expected last. A wrong clock on the phone is allowed for."""
    alone(town)
    stops, phone = list(drive().routes.get().stops.all()), Phone(town, "Red")
    for at in (0, 2, 3):
        fast = set_clock(1, 0, stops[at].seconds + stops[at].service_seconds)
        set_clock(0, 0, stops[at].seconds + stops[at].service_seconds)
        phone.send(phone.tap(phone.stops[at], at=fast.isoformat()), fast_by=3600)
    van = progress_of(planner, town, "Red")
    assert van.delay == 0
    assert [stop.box for stop, _ in van.stops_ahead] == [one.box for one in (*stops[4:], stops[1])]


def test_spare_vans_come_after_those_with_work(drive, planner, town):
    """A large fleet would otherwise push the day's rounds off the screen."""
    drive(vans_left_out=["Red"])
    assert [row["progress"].van for row in board(planner, town)["vans"]] == ["Blue", "Red"]
    assert "0 of 0" not in words(planner.get(url("today", town)))


def test_a_report_stays_until_it_is_dealt_with(drive, planner, town, set_clock):
    """Also on later days, and as text."""
    drive()
    phone = Phone(town, "Red")
    phone.send(phone.tap(phone.stops[0], outcome="fault", note="<b>Door"))
    set_clock(48)
    assert "&lt;b&gt;Door" in words(planner.get(url("today", town)))
    submit(planner, url("record-settle", town, Record.objects.get()))
    assert "Door" not in words(planner.get(url("today", town)))


def test_a_broken_vans_boxes_go_to_the_others(drive, planner, town, set_clock):
    """From where they are, with their load. A tap that the broken van sends late still counts."""
    drive()
    red, blue = Phone(town, "Red"), Phone(town, "Blue")
    set_clock(9, 2)
    red.empty(red.stops[0])
    blue.empty(blue.stops[0])
    unsent, left = red.tap(red.stops[1]), boxes(red.stops[1:] + blue.stops[1:])
    old, first = board(planner, town)["day"].version, blue.stops[0]
    page = share(planner, town, "Red")
    assert "Red has broken down with the mail of 1 box still on board" in page
    assert "Blue: Gains" in page
    assert "Stays at the depot" not in page
    assert "must now leave" not in page
    assert red.fetch()["is_out"]
    blue.fetch()
    assert (blue.stops[0]["box"], sorted(boxes(blue.stops[1:]))) == (first["box"], sorted(left))
    [route] = board(planner, town)["day"].present.routes
    assert [stop.load for stop in route.stops] == [2, 3, 4, 5, 6, 7]
    assert list(route.geometry[0]) == pytest.approx(first["to"])
    assert red.send(unsent) == [""]
    assert unsent["key"] in [record["key"] for record in blue.state()["records"]]
    assert "The rounds have changed since" in share(planner, town, version=old)
    assert DayEvent.objects.filter(kind="shared_out").count() == 1


def test_a_second_handover_follows_on_from_the_first(drive, planner, town, set_clock):
    """The load adds up, and a stop that was taken back in between gets a van again."""
    drive()
    blue = Phone(town, "Blue")
    set_clock(9, 2)
    _, wrong = blue.empty(*blue.stops[:2])
    share(planner, town, "Red")
    blue.fetch()
    set_clock(9, 5)
    blue.send(blue.tap(blue.stops[1], outcome="withdrawn", corrects=wrong["key"]))
    assert [entry.box for entry in board(planner, town)["day"].unplaced] == [wrong["box"]]
    blue.empty(blue.stops[2])
    share(planner, town, "Red")
    [route] = board(planner, town)["day"].present.routes
    assert wrong["box"] in [stop.box for stop in route.stops]
    assert [stop.load for stop in route.stops] == [3, 4, 5, 6, 7, 8]


def test_a_van_that_is_home_sets_out_again_empty(drive, planner, town, set_clock):
    """Only if the planner calls it out, as its driver may have gone."""
    drive()
    blue = Phone(town, "Blue")
    set_clock(9, 10)
    blue.empty(*blue.stops)
    set_clock(9, 30)
    assert "could not be changed at 09:30. No van is left" in share(planner, town, "Red")
    assert "Blue must now leave Yard at 09:30" in share(planner, town, "Red", called=["Blue"])
    [route] = board(planner, town)["day"].present.routes
    assert (route.depot.name, route.stops[0].load) == ("Yard", 1)
    assert "start" in [halt["kind"] for halt in blue.fetch()["halts"]]
