"""The home page agrees with each area's own pages, or says how old it is."""

from datetime import date

import pytest
from django.contrib.auth.models import User
from django.db import connection
from django.test.utils import CaptureQueriesContext

from routing_app.day import outlooks
from routing_app.day.week import put_in_use, set_special_date
from routing_app.models import Area, Costing, Grant, Outlook, Role, Scenario
from routing_app.tasks import day as jobs
from tests.app.day.depot import Desk
from tests.app.driving.office import board, share
from tests.app.driving.phone import Phone
from tests.app.town import ask, edit_box, url, words, work

WEEK = 7 * 24


def stored(planner):
    return planner.get("/").context["rows"][0]


def renewed(planner):
    row = ask(planner, "/").context["rows"][0]
    assert row.is_current
    return row


def add_area(name, zone, cost=None):
    """One with no plans, whose week may have been costed."""
    area = Area.objects.create(name=name, chosen_time_zone=zone)
    Grant.objects.create(area=area, user=User.objects.get(username="planner"), role=Role.VIEWER)
    if cost is not None:
        Costing.objects.create(area=area, status="done", revision=0, week_cost=cost)
    return area


def test_the_risks_are_the_boards_or_are_marked_as_old(drive, planner, town, set_clock):
    """Through a day of silence, taps, a breakdown, an edit and a holiday."""
    town.depots.update(dispatch_seconds=[10 * 3600])
    drive(lateness_minutes=30)
    red, seen = Phone(town, "Red"), set()
    assert "Not yet known" in words(planner.get("/"))
    renewed(planner)
    set_clock(8, 15)
    assert stored(planner).is_current  # No van is out yet.
    for change in (
        lambda: set_clock(9, 2),
        lambda: red.empty(red.stops[0]),
        lambda: set_clock(9, 59),
        lambda: share(planner, town, "Red", only_record=""),
        lambda: edit_box(planner, town, red.stops[-1]["box"], posted_times="Su 09:00"),
    ):
        change()
        assert not stored(planner).is_current
        outlook, own = renewed(planner).outlook, board(planner, town)
        figures = outlook.boxes_at_risk, outlook.dispatches_at_risk, outlook.in_no_round
        assert figures == (
            own["at_risk"]["count"],
            len(own["dispatches"]),
            own["unplaced"]["count"],
        )
        seen.add(figures)
    assert all(map(any, zip(*seen, strict=True)))
    set_clock(10, 6)
    assert "in no round 7 min ago" in words(planner.get("/"))
    set_clock(WEEK + 8)
    assert stored(planner).outlook is None and renewed(planner).outlook.has_rounds
    set_special_date(town, date(2026, 6, 22), "")
    assert not stored(planner).is_current and not renewed(planner).outlook.has_rounds


def test_last_week_and_the_cost_are_the_reports(drive, planner, town, set_clock):
    """What nobody recorded is missed, and a record that comes a week late still counts."""
    plan = drive()
    red = Phone(town, "Red")
    set_clock(9, 2)
    red.empty(*red.stops[:2])
    assert renewed(planner).share is None
    set_clock(WEEK + 8)
    assert renewed(planner).share == 2 / 8
    Desk(planner, town).record(red.stops[2]["box"], "2026-06-15 09:05")
    assert not stored(planner).is_current
    row = renewed(planner)
    report = planner.get(f"{url('report', town)}?{row.period}").context
    assert row.share == report["total"].share_on_time == 3 / 8
    assert row.cost == report["week"]["cost"] == plan.cost


def test_plans_out_of_date_are_never_behind(drive, planner, town, set_clock):
    """A closure that begins counts, as an edit does. No outlook is needed for either."""
    plan = drive()
    closure = town.closures.create(lat=45, lon=7, bearing=0, first_date=date(2026, 6, 20))
    assert stored(planner).out_of_date == 0
    set_clock(24 + 8)
    assert stored(planner).out_of_date == 1 and town.plans.get().is_out_of_date
    closure.delete()
    edit_box(planner, town, "G1", load=2)
    page = planner.get("/")
    assert "1 day, before changes" in words(page) and url("plan", town, plan) in page.text
    put_in_use(town, "mon", None)
    assert (stored(planner).out_of_date, stored(planner).cost) == (0, None)


def test_totals_order_and_queries(drive, planner, town):
    """Only costs in one currency are added. Scenarios and other people's areas are left out."""
    plan = drive()
    Scenario.make(town, "Trial")
    Area.objects.create(name="Not mine")
    renewed(planner)
    with CaptureQueriesContext(connection) as for_one:
        planner.get("/")
    expected = len(for_one)
    add_area("Porto", "Europe/Lisbon", 1000)
    add_area("Portland", "America/Los_Angeles", 20)
    add_area("Empty", "")
    Area.objects.filter(pk=add_area("Columbus", "America/New_York", 300).pk).update(revision=1)
    with CaptureQueriesContext(connection) as for_five:
        page = planner.get("/", {"sort": "-cost"})
    assert len(for_five) == expected
    totals = page.context["totals"]["costs"]
    assert totals == [("Euro area", pytest.approx(1000 + plan.cost), 2), ("United States", 320, 2)]
    names = [row.area.name for row in page.context["rows"]]
    assert names == ["Porto", "Grid Town", "Columbus", "Portland", "Empty"]
    assert words(page).count("before changes") == 1
    assert "4 areas are still being worked out" in words(page)
    for order in ("name", "-on_time", "risks", "-out_of_date", "--", "nonsense"):
        assert len(planner.get("/", {"sort": order}).context["rows"]) == 5


def test_a_worker_renews_in_turns_and_passes_over_a_fault(planner, monkeypatch):
    """Each turn has time for one area here, and the first area always fails."""
    faulty, *others = (add_area(name, "") for name in "ABCD")
    real, spent = outlooks._outlook, [0]

    def slow(area, basis):
        assert area != faulty
        spent[0] += 10
        return real(area, basis)

    monkeypatch.setattr(outlooks, "_outlook", slow)
    monkeypatch.setattr(outlooks, "monotonic", lambda: spent[0])
    jobs.queue_outlooks()
    work()
    assert {one.area for one in Outlook.objects.all()} == set(others)
