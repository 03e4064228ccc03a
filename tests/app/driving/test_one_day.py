"""Whatever changes in the course of a date, the phone, sheet, board and report agree on it."""

from datetime import UTC, date, datetime

import pytest
from django.utils import timezone

from routing_app.day.closing import close_dates
from routing_app.day.report import report
from routing_app.day.week import put_in_use
from routing_app.models import DayEvent, Sharing
from tests.app.day.depot import Desk
from tests.app.driving.office import act, alone, board, boxes, progress_of, share, still_to_do
from tests.app.driving.phone import Phone
from tests.app.town import BOX, VAN, edit_box, make_plan, submit, url, words, work

pytestmark = pytest.mark.sqlite_only

MONDAY = date(2026, 6, 15)
ALL = [f"G{number}" for number in range(1, 9)]


@pytest.fixture
def desk(planner, town):
    return Desk(planner, town)


def closed(town, set_clock, by="box"):
    set_clock(37)
    close_dates(town)
    return {line.name: line for line in report(town, MONDAY, MONDAY, by)}


def rename_van(desk, old, new):
    desk.api("patch", f"vans/{desk.area.vans.get(name=old).pk}", {"name": new})


def delete(desk, kind, **which):
    desk.api("delete", f"{kind}/{getattr(desk.area, kind).get(**which).pk}", status=204)


def add_spare(planner, town):
    submit(planner, url("van-new", town), VAN | {"name": "Spare", "depot": town.depots.get().pk})


def test_renaming_vans_changes_nothing_else(drive, planner, town, desk, set_clock):
    """Even when two swap their names, after a sharing out."""
    drive()
    red = Phone(town, "Red")
    set_clock(9, 2)
    [tap] = red.empty(red.stops[0])
    share(planner, town)
    before = still_to_do(planner, town)
    for old, new in (("Red", "Other"), ("Blue", "Red"), ("Other", "Blue")):
        rename_van(desk, old, new)
    assert still_to_do(planner, town) == {"Blue": before["Red"], "Red": before["Blue"]}
    assert [stop.box for stop in progress_of(planner, town, "Blue").carried] == [tap["box"]]
    assert red.send(red.tap(red.stops[0], outcome="withdrawn", corrects=tap["key"])) == [""]
    red.empty(red.stops[0])
    lines = closed(town, set_clock, "van")
    assert {van: line.on_time for van, line in lines.items() if van} == {"Blue": 1, "Red": 0}


def test_a_deleted_vans_round_asks_for_a_van(drive, planner, town, desk):
    """A new van of the same name is another van, and sharing out gives the deleted one nothing."""
    name = drive().routes.get(van="Red").round
    before = still_to_do(planner, town)
    delete(desk, "vans", name="Red")
    submit(planner, url("van-new", town), VAN | {"name": "Red", "depot": town.depots.get().pk})
    assert still_to_do(planner, town) == {"Blue": before["Blue"], None: before["Red"]}
    assert f"Round {name} asks for a van" in words(planner.get(url("today", town)))
    share(planner, town)
    assert still_to_do(planner, town) == {"Blue": ALL}


def test_a_box_with_a_new_id_is_one_box(drive, planner, town, set_clock):
    """A phone with no signal still sends the old id."""
    drive()
    red = Phone(town, "Red")
    set_clock(9, 1)
    red.empty(red.stops[0])
    first, second, third = old = red.stops[:3]
    set_clock(9, 2)
    for stop in old:
        box = town.boxes.get(ref=stop["box"])
        Desk(planner, town).edit(box.ref, ref=f"New {box.ref}", notes="Stiff lock")
    set_clock(9, 3)
    red.empty(second)
    assert still_to_do(planner, town)["Red"][-1] == f"New {third['box']}"
    red.fetch()
    assert [stop["lasting_id"] for stop in red.stops[:3]] == [stop["lasting_id"] for stop in old]
    assert red.stops[2]["notes"] == "Stiff lock"
    lines = closed(town, set_clock)
    assert len(lines) == 8
    assert [lines[f"New {stop['box']}"].on_time for stop in (first, second, third)] == [1, 1, 0]


def test_two_boxes_swap_their_ids(drive, planner, town, desk, set_clock):
    """A tap is for the box that the phone showed."""
    drive()
    red, blue = Phone(town, "Red"), Phone(town, "Blue")
    own, other = red.stops[0]["box"], blue.stops[0]["box"]
    for old, new in ((own, "Third"), (other, own), ("Third", other)):
        desk.edit(old, ref=new)
    set_clock(9, 1)
    red.empty(red.stops[0])
    left = still_to_do(planner, town)
    assert (len(left["Red"]), len(left["Blue"])) == (len(red.stops) - 1, len(blue.stops))
    assert closed(town, set_clock)[other].on_time == 1


@pytest.mark.parametrize("change", [None, {"active": False}, {"closed_days": "Mon"}])
def test_a_box_that_is_taken_out_is_not_due(drive, planner, town, desk, set_clock, change):
    """The directions still lead past it, and a tap that was on its way is no miss."""
    drive()
    red = Phone(town, "Red")
    gone, following = red.stops[1:3]
    set_clock(9, 1)
    desk.edit(gone["box"], **change) if change else delete(desk, "boxes", ref=gone["box"])
    assert red.state()["version"] != red.round["version"]
    left = still_to_do(planner, town)
    assert sorted(left["Red"] + left["Blue"]) == [box for box in ALL if box != gone["box"]]
    assert f"Leaves out {gone['title']}" in words(planner.get(url("today-sheets", town)))
    assert red.send(red.tap(gone, outcome="not_emptied", note="Box is gone")) == [""]
    red.fetch()
    assert red.stops[1]["steps"] == gone["steps"][:-1] + following["steps"]
    assert board(planner, town)["went_wrong"]["count"] == 0
    assert gone["box"] not in closed(town, set_clock)


def test_a_miss_stays_when_its_box_goes(drive, planner, town, desk, set_clock):
    """It had been missed by then."""
    drive()
    set_clock(10, 1)
    desk.edit("G1", active=False)
    assert [row["box"] for row in board(planner, town)["went_wrong"]["rows"]] == ["G1"]
    assert board(planner, town)["to_do"] == 7
    assert closed(town, set_clock)["G1"].missed == 1


def test_a_new_box_is_listed_and_can_be_fitted_in(drive, planner, town, set_clock):
    """But not one whose time was over before it was entered."""
    drive()
    set_clock(9, 1)
    for ref, time in (("N1", "09:00"), ("N2", "07:00")):
        submit(planner, url("box-new", town), BOX | {"ref": ref, "posted_times": f"Mo-Su {time}"})
    assert still_to_do(planner, town)[None] == ["N1"]
    assert "(N1), which is new" in share(planner, town)
    left = still_to_do(planner, town)
    assert sorted(box for van in left for box in left[van] if van) == [*ALL, "N1"]
    assert set(closed(town, set_clock)) == {*ALL, "N1"}


def test_a_new_time_does_not_pass_for_one_that_is_done(drive, planner, town, set_clock):
    """The label's first time is now the evening's, and the morning's record is not for that."""
    alone(town)
    town.boxes.filter(ref="G1").update(posted_times="Mo-Su 09:00,17:00")
    drive()
    red = Phone(town, "Red")
    set_clock(9, 10)
    red.empty(*red.stops[:-1])
    edit_box(planner, town, "G1", posted_times="Mo-Su 17:00")
    assert still_to_do(planner, town) == {"Red": ["G1"]}
    share(planner, town)
    set_clock(17, 1)
    red.fetch()
    red.empty(red.stops[-1])
    assert still_to_do(planner, town) == {}
    assert closed(town, set_clock)["G1"].on_time == 2


def test_a_breakdown_with_no_other_van_is_recorded(drive, planner, town, set_clock):
    """With its boxes and its mail. Once the van is mended, it has its round again."""
    alone(town)
    drive()
    red = Phone(town, "Red")
    set_clock(9, 2)
    red.empty(*red.stops[:2])
    left = sorted(boxes(red.stops[2:]))
    page = share(planner, town, "Red")
    assert "Red has broken down with the mail of 2 boxes" in page
    assert "No van is left" in page
    assert still_to_do(planner, town) == {None: left}
    assert red.fetch()["is_out"]
    share(planner, town, only_record="")
    assert still_to_do(planner, town) == {"Red": left}


def test_a_breakdown_on_the_way_home(drive, planner, town, set_clock):
    """It is reported after the van should have been back, and its mail is still on board."""
    town.depots.update(dispatch_seconds=[12 * 3600])
    drive()
    red, blue = Phone(town, "Red"), Phone(town, "Blue")
    set_clock(9, 10)
    red.empty(*red.stops)
    blue.empty(*blue.stops)
    set_clock(9, 30)
    assert 'name="broken" value="Red"' in planner.get(url("today", town)).text
    share(planner, town, "Red", only_record="")
    set_clock(11, 30)
    [dispatch] = board(planner, town)["dispatches"]
    assert dispatch == ("Red", 12 * 3600, None, len(red.stops), "Yard")


@pytest.mark.parametrize("unloading", [{"unload_seconds": 300}, {}])
def test_mail_on_board_keeps_its_dispatch(drive, planner, town, set_clock, unloading):
    """The van goes in before noon, and is out again for the afternoon's boxes. Twice over."""
    town.depots.update(dispatch_seconds=[12 * 3600, 19 * 3600], **unloading)
    town.boxes.update(posted_times="Mo-Su 15:00")
    town.boxes.filter(ref__in=ALL[:4]).update(posted_times="Mo-Su 10:00")
    drive(objective="cost")
    van = next(van for van, left in still_to_do(planner, town).items() if "G1" in left)
    other, phone = {"Red": "Blue", "Blue": "Red"}[van], Phone(town, van)
    set_clock(10, 15)
    phone.empty(*phone.stops[:4])
    for _ in range(2):
        share(planner, town, other, called=[van])
        assert still_to_do(planner, town) == {van: ALL[4:]}
        assert len(progress_of(planner, town, van).carried) == 4
        [call] = [halt for halt in phone.fetch()["halts"] if halt["kind"] == "call"]
        assert call["time"] <= "12:00"
        assert board(planner, town)["dispatches"] == []
    set_clock(14)
    assert progress_of(planner, town, van).carried == ()
    share(planner, town, other)
    assert "call" not in [halt["kind"] for halt in phone.fetch()["halts"]]


def test_mail_that_is_in_stays_in(drive, planner, town, set_clock):
    """Though the van breaks down hours after its call, and loses its round."""
    town.depots.update(dispatch_seconds=[12 * 3600, 19 * 3600], unload_seconds=300)
    town.boxes.update(posted_times="Mo-Su 15:00")
    town.boxes.filter(ref__in=ALL[:4]).update(posted_times="Mo-Su 10:00")
    drive(vans_left_out=["Blue"])
    red = Phone(town, "Red")
    set_clock(10, 15)
    red.empty(*red.stops[:4])
    set_clock(14)
    assert "still on board" not in share(planner, town, "Red", called=["Blue"])
    assert still_to_do(planner, town) == {"Blue": ALL[4:]}


def test_a_new_plan_starts_from_what_is_done(drive, planner, town, set_clock):
    """The breakdown stays, and so do the shared rounds until the worker has the new ones."""
    drive()
    red, blue = Phone(town, "Red"), Phone(town, "Blue")
    set_clock(9, 2)
    done = boxes(red.empty(red.stops[0]) + blue.empty(blue.stops[0]))
    share(planner, town, "Red")
    shared = still_to_do(planner, town)
    add_spare(planner, town)
    new = make_plan(planner, town, day="mon", traffic="none", start_time="08:30")
    put_in_use(town, "mon", new)
    assert still_to_do(planner, town) == shared
    work()
    left = still_to_do(planner, town)
    assert left.keys() <= {"Blue", "Spare"}
    assert sorted([*left.get("Blue", ()), *left.get("Spare", ()), *done]) == ALL
    assert "Red has broken down with the mail of 1 box" in words(planner.get(url("today", town)))
    assert [stop.box for stop in progress_of(planner, town, "Blue").carried] == done[1:]
    assert DayEvent.objects.last().plan == new
    set_clock(7 * 24 + 8)
    assert still_to_do(planner, town).keys() == {"Red", "Blue", "Spare"}


def test_a_spare_van_takes_over_a_round(drive, planner, town, set_clock):
    """Under the round's name, from its depot, even on its day off. No other round changes."""
    name = drive().routes.get(van="Red").round
    add_spare(planner, town)
    town.vans.filter(name="Spare").update(days="Sat")
    red, blue = Phone(town, "Red"), Phone(town, "Blue")
    set_clock(9, 2)
    red.empty(red.stops[0])
    before, halts = still_to_do(planner, town), blue.round["halts"]
    assert "That van is not free" in act(planner, town, "today-take-over", van="Red", spare="Blue")
    page = act(planner, town, "today-take-over", van="Red", spare="Spare")
    assert "Spare must now leave Yard at 09:02" in page
    assert still_to_do(planner, town) == {"Spare": before["Red"], "Blue": before["Blue"]}
    assert Phone(town, "Spare").round["title"] == f"{name} (Spare)"
    assert blue.fetch()["halts"] == halts
    assert len(progress_of(planner, town, "Red").carried) == 1
    assert Desk(planner, town).record(before["Red"][0], "2026-06-15 09:02")["van"] == "Spare"


def test_sheets_are_todays_with_the_changes_whole(drive, planner, town):
    """However many boxes a driver gains. The plan's own sheets point to them."""
    for number in range(10):
        place = {"ref": f"N{number}", "lon": 7.0022 + number / 50_000, "address": f"{number} Row"}
        submit(planner, url("box-new", town), BOX | place)
    plan = drive(vans_left_out=[town.vans.get(name="Blue").name])
    assert "Today's differ" not in words(planner.get(url("plan-sheets", town, plan)))
    share(planner, town, "Red", called=["Blue"])
    page = planner.post(url("today-sheets", town))
    [sheet] = page.context["sheets"]
    assert (sheet["route"].van, len(sheet["route"].stops)) == ("Blue", 18)
    assert all(f"{stop.address} ({stop.box})" in words(page) for stop in sheet["route"].stops)
    assert page.context["phones"]["codes"][0]["secret"] in words(page)
    assert "Today's differ" in words(planner.get(url("plan-sheets", town, plan)))


def test_sharing_out_runs_in_a_worker(drive, planner, town, desk, set_clock):
    """The breakdown holds at once, and the worker goes by the day as it finds it."""
    drive()
    before, blue = still_to_do(planner, town), Phone(town, "Blue")
    fields = {"version": board(planner, town)["day"].version, "broken": "Red"}
    assert "being worked out" in words(planner.post(url("today-share", town), fields, follow=True))
    assert still_to_do(planner, town) == {"Blue": before["Blue"], None: before["Red"]}
    set_clock(9, 1)
    [tap] = blue.empty(blue.stops[0])
    rename_van(desk, "Blue", "Navy")
    work()
    assert Sharing.objects.get().status == "done"
    assert still_to_do(planner, town) == {"Navy": [box for box in ALL if box != tap["box"]]}


def test_the_night_when_the_clocks_go_forward(drive, planner, town, monkeypatch):
    """02:55 is 03:55 that night, so the stops of 03:30 come after 03:55. All three say so."""
    alone(town)
    town.boxes.update(posted_times="Mo-Su 03:30")
    town.boxes.filter(ref="G1").update(posted_times="Mo-Su 02:55")
    put_in_use(
        town, "sun", make_plan(planner, town, day="sun", start_time="01:30", lateness_minutes=20)
    )
    monkeypatch.setattr(timezone, "now", lambda: datetime(2027, 3, 28, 0, 30, tzinfo=UTC))
    planner.force_login(town.grants.get().user)
    red = Phone(town, "Red")
    times = [halt["time"] for halt in red.round["halts"]]
    assert times == sorted(times)
    assert (red.stops[0]["box"], red.stops[0]["time"]) == ("G1", "03:55")
    expected = [
        f"{at // 3600:02}:{at // 60 % 60:02}"
        for _, at in progress_of(planner, town, "Red").stops_ahead
    ]
    assert expected == [stop["time"] for stop in red.stops]
    assert "02:5" not in words(planner.get(url("today-sheets", town)))


def test_a_box_that_is_put_back_too_late_is_not_missed(drive, planner, town, desk, set_clock):
    """G1 comes back next morning, and G3 was never due. G2 was, and is back on the same date."""
    town.boxes.filter(ref="G3").update(active=False)
    drive()
    for ref in ("G1", "G2"):
        desk.edit(ref, active=False)
    for hour, ref in ((11, "G2"), (12, "G3"), (24 + 8, "G1")):
        set_clock(hour)
        desk.edit(ref, active=True)
    assert sorted(closed(town, set_clock)) == ["G2", *ALL[3:]]


def test_a_stop_does_not_pass_for_one_that_another_van_made(drive, planner, town, desk, set_clock):
    """Blue was given the evening's collection. When that goes, the morning's is not Blue's."""
    town.boxes.filter(ref="G1").update(posted_times="Mo-Su 09:00,17:00")
    drive(vans_left_out=["Blue"])
    red = Phone(town, "Red")
    set_clock(9, 10)
    red.empty(*red.stops[:-1])
    set_clock(9, 11)
    share(planner, town, "Red", called=["Blue"])
    desk.edit("G1", posted_times="Mo-Su 09:00")
    assert Phone(town, "Blue").stops == []


@pytest.mark.parametrize("by_another", [False, True])
def test_a_van_turns_for_home_when_its_last_stop_goes(
    drive, planner, town, desk, set_clock, by_another
):
    """It had waited for that stop for hours, with the morning's mail on board."""
    town.boxes.filter(ref="G1").update(posted_times="Mo-Su 15:00")
    drive(vans_left_out=["Blue"])
    red = Phone(town, "Red")
    set_clock(9, 20)
    red.empty(*red.stops[:-1])
    set_clock(15)
    if by_another:
        desk.record("G1", "2026-06-15 15:00", van="Blue")
    else:
        delete(desk, "boxes", ref="G1")
    set_clock(15, 5)
    assert "with the mail of 7 boxes" in share(planner, town, "Red", only_record="")


def test_mail_of_a_late_tap_is_on_board(drive, planner, town, desk, set_clock):
    """Nothing had been heard of the van, so its new round begins at the depot."""
    drive()
    red = Phone(town, "Red")
    set_clock(9, 1)
    tap = red.tap(red.stops[0])
    set_clock(9, 2)
    desk.edit(tap["box"], active=False)
    share(planner, town)
    set_clock(9, 3)
    red.send(tap)
    assert "with the mail of 1 box" in share(planner, town, "Red", only_record="")


def test_a_held_tap_keeps_its_box_and_its_van(drive, planner, town, desk, set_clock):
    """By the time that it is placed, both the id and the name are another's."""
    drive()
    red, other = Phone(town, "Red"), Phone(town, "Blue").stops[0]["box"]
    own = red.stops[0]["box"]
    for old, new in ((own, "Third"), (other, own)):
        desk.edit(old, ref=new)
    set_clock(9, 1)
    delete(desk, "vans", name="Red")
    rename_van(desk, "Blue", "Red")
    red.send(red.tap(red.stops[0]), van_name="Red")
    desk.post("held-taps", tap=town.held_taps.get().pk)
    assert desk.report().keys() == {"Third"}
    assert "Red (deleted) has left the fleet with the mail of 1 box" in words(desk.get("today"))


def test_stranded_mail_is_on_the_board_until_it_is_fetched(drive, planner, town, desk, set_clock):
    """Even next day, when no plan is in use and Monday has another."""
    town.depots.update(dispatch_seconds=[12 * 3600])
    drive()
    red, blue = Phone(town, "Red"), Phone(town, "Blue")
    set_clock(9, 2)
    red.empty(*red.stops[:2])
    blue.empty(blue.stops[0])
    share(planner, town, "Red", "Blue", only_record="")
    mail = {one.van: one.key for one in board(planner, town)["stranded"]}
    assert "Blue has broken" not in words(desk.post("today-fetched", mail=mail["Blue"]))
    assert [one.van for one in board(planner, town)["dispatches"]] == ["Red"]
    set_clock(24 + 8)
    put_in_use(town, "mon", None)
    assert "mail of 2 boxes from Monday 15 June" in words(desk.get("today"))
    assert "on board" not in words(desk.post("today-fetched", mail=mail["Red"]))


def test_a_shared_round_begins_at_the_last_stop(drive, planner, town, desk, set_clock):
    """That is no depot, and the phone numbers only the stops that the new sheet has."""
    drive()
    blue = Phone(town, "Blue")
    set_clock(9, 2)
    blue.empty(blue.stops[0])
    share(planner, town, "Red")
    page = desk.get("today-sheets")
    [sheet] = page.context["sheets"]
    assert "Go on from your last stop" in words(page)
    assert len(sheet["map"]["depots"]) == 1
    blue.fetch()
    numbered = [stop["box"] for stop in blue.stops if "is_earlier" not in stop]
    assert numbered == [entry.what.box for entry in sheet["entries"] if entry.kind == "stop"]
