"""A driver knows a box by where it is, so sheets and lists say so."""

from dataclasses import replace

from django.utils import timezone

from routing_app import planning
from routing_app.models import Result
from routing_app.planning.explaining.changes import changes_of
from tests.app.day.depot import Desk
from tests.app.town import edit_box, make_plan, url, words


def test_the_short_sheet_names_the_street_to_stop_on(planner, town, monkeypatch):
    """Only an address that is on that street alone, away from a corner, makes it needless."""
    plan = make_plan(planner, town)
    result = plan.outcome()
    route = max(result.routes, key=lambda one: len(one.stops))
    mill, high = (replace(route.stops[0].pickup, street=name) for name in ("Mill St", "High St"))
    cases = [
        ("12 Mill Street", mill, (), False),
        ("Mill St near High St", mill, (), False),
        ("Mill St at 5th Ave", mill, (), True),
        ("12 Mill St", mill, (high,), True),
        ("High St at Mill St", mill, (), True),
        ("12 High St", mill, (), True),
    ]
    for address, pickup, others, is_named in cases:
        stop = replace(route.stops[0], address=address, pickup=pickup, unused_pickups=others)
        shown = replace(result, routes=(replace(route, stops=(stop,)),))
        monkeypatch.setattr(type(plan), "outcome", lambda _, shown=shown: shown)
        page = words(planner.get(url("plan-sheets", town, plan), {"short": 1}))
        assert ("Stop on Mill St" in page) == is_named, address


def test_a_driver_s_changes_are_on_the_sheet_whole(planner, town, monkeypatch):
    """However many there are, each with its address, even that of a box which has gone."""
    plan = make_plan(planner, town)
    result = plan.outcome()
    route = result.routes[0]
    stops = [replace(route.stops[0], box=f"N{n}", address=f"{n} Mill St") for n in range(30)]
    routes = (replace(route, stops=tuple(stops)),)
    earlier = planning.NamedRounds.of([(route.van, ["Old"], route.round)])
    earlier.addresses = {"Old": "9 High St"}
    result = replace(result, routes=routes, changes=changes_of(earlier, routes))
    monkeypatch.setattr(type(plan), "outcome", lambda _: result)
    for form in ({}, {"short": 1}):
        page = words(planner.get(url("plan-sheets", town, plan), form))
        assert all(f" {n} Mill St (N{n})" in page for n in range(30))
        assert "Loses 9 High St (Old)" in page


def test_lists_of_boxes_give_addresses(planner, town):
    """A box with none has its place on the map. A deleted or renamed one is still found."""
    before = make_plan(planner, town, day="mon")
    edit_box(planner, town, "G1", address="1 Mill St")
    town.boxes.filter(ref="G1").update(closed_days="Mo")
    after = make_plan(planner, town, day="mon")
    town.boxes.filter(ref="G1").update(ref="H1")
    assert "G1 1 Mill St" in words(planner.get(url("plan", town, after)))
    both = {"before": before.pk, "after": after.pk}
    assert "G1 1 Mill St" in words(planner.get(url("plan-compare", town), both))
    assert "G1 Changed 1 Mill St" in words(planner.get(url("box-history", town)))

    place = after.outcome().routes[0].stops[0]
    today = timezone.now().date()
    box = town.boxes.get(ref=place.box)
    which = {"box": box.ref, "box_key": box.key, "collection": 1}
    Result.objects.create(area=town, date=today, verdict="missed", **which)
    Desk(planner, town).api("delete", f"boxes/{box.pk}?version={box.version}", status=204)
    assert not town.boxes.filter(ref=place.box).exists()
    page = words(planner.get(url("records", town), {"date": today}))
    assert place.address and f"{place.box} {place.address}" in page
    page = words(planner.get(url("report", town), {"last": today}))
    assert f"{place.box} {place.address}" in page


def test_the_sheet_says_where_a_deleted_box_stood(planner, town):
    """When the rounds are kept, its driver is told to leave it out."""
    edit_box(planner, town, "G1", address="1 Mill St")
    town.vans.filter(name="Blue").delete()
    before = make_plan(planner, town)
    town.boxes.filter(ref="G1").delete()
    after = make_plan(planner, town, keep=before.pk)
    assert "Loses 1 Mill St (G1)" in words(planner.get(url("plan-sheets", town, after)))
