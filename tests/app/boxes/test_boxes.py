"""Adding and editing boxes, and what the boxes screen is told of them."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from routing_app import planning, tasks
from routing_app.models import Area, Pickup, PostBox
from tests.app.town import BOX, ask, box_fields, edit_box, selection, submit, upload, url, work


def test_pickups_are_stored(town):
    """A corner box has a pickup on each of its streets, and a mid-block box has one."""
    streets = {pickup.street for pickup in town.boxes.get(ref="G1").pickups.all()}
    assert streets == {"Mill Street", "Second Avenue"}
    assert [pickup.street for pickup in town.boxes.get(ref="G3").pickups.all()] == ["South Street"]


def test_typed_fields_reach_planning(planner, town):
    """Every field is read as a file's cell is, and saving the panel untouched changes nothing."""
    red = town.vans.get(name="Red")
    typed = {
        "lat": "45,00007",
        "lon": "7°0'9\"E",
        "service_seconds": "1,5 min",
        "load": "2,5",
        "posted_times": "Mon-Fri 9am, 5:15pm; Sat 12.00",
        "closed_days": "weekends",
        "vans": red.pk,
        "may_cross": "on",
        "sites": "45.001, 7.002",
    }
    submit(planner, url("box-new", town), BOX | typed)
    box = town.boxes.get(ref="N1")
    given = box.as_input()
    assert (given.lat, given.lon) == (45.00007, pytest.approx(7.0025))
    assert (given.service_seconds, given.load, given.closed_days) == (90, 2.5, ("sat", "sun"))
    assert given.posted_times == ((32_400, 62_100),) * 5 + ((43_200,), ())
    assert (given.vans, given.rules.may_cross, given.sites) == ({"Red"}, True, ((45.001, 7.002),))

    revision = Area.objects.get().revision
    form = ask(planner, url("box", town, box)).context["form"]
    submit(planner, url("box", town, box), {one.name: one.value() for one in form if one.value()})
    assert (Area.objects.get().revision, town.boxes.get(ref="N1").version) == (revision, 1)


def test_bad_box(planner, town):
    """A bad field is refused with its cause, and what was typed is still in the form."""
    for change, message in [
        ({"ref": "G1"}, "Another box in this area has this id"),
        ({"lat": "7.0022", "lon": "45.00007"}, "seem to be swapped"),
        ({"lat": "46"}, "off the map"),
        ({"sites": "46, 7"}, "off the map"),
        ({"lat": "nan"}, "is not a number of degrees"),
        ({"lon": ""}, "This field is required"),
        ({"service_seconds": "-1"}, "is not from 0 to 24 hours"),
        ({"posted_times": "teatime"}, "is not a time of day"),
    ]:
        response = planner.post(url("box-new", town), BOX | {"name": "Typed"} | change)
        assert message in response.text
        assert 'value="Typed"' in response.text
    assert town.boxes.count() == 8


def test_moving_a_box_finds_only_its_pickups(planner, town, monkeypatch):
    """Its pickups follow it across the street; no other box is looked at, nor is a renamed one."""
    asked, find_pickups = [], planning.find_pickups

    def find_and_note(network, boxes, *rest):
        asked.append([box.id for box in boxes])
        return find_pickups(network, boxes, *rest)

    monkeypatch.setattr(planning, "find_pickups", find_and_note)
    others = set(Pickup.objects.exclude(box__ref="G3"))
    assert round(town.boxes.get(ref="G3").pickups.get().bearing) == 90
    assert round(edit_box(planner, town, "G3", lat="45.00007").pickups.get().bearing) == 270
    edit_box(planner, town, "G1", name="Renamed")
    assert asked == [["G3"]]
    assert set(Pickup.objects.exclude(box__ref="G3")) == others
    assert not Area.objects.get().pickups_pending


def test_two_editors(planner, town):
    """A box that was changed after it was ticked is not changed or deleted with the others."""
    box = town.boxes.get(ref="G1")
    submit(planner, url("box", town, box), box_fields(box, name="First"))
    stale = {"boxes": selection([town.boxes.get(ref="G2"), box])}
    assert "changed box G1" in ask(planner, url("box-act", town), stale | {"action": "delete"}).text
    assert "changed box G1" in ask(planner, url("box-bulk", town), stale | {"change": "load"}).text
    assert (town.boxes.count(), town.boxes.get(ref="G1").name) == (8, "First")


def test_bulk_edit(planner, town):
    """Only the ticked settings of the selected boxes change, and inactive boxes leave plans."""
    chosen = town.boxes.filter(ref__in=["G1", "G2"])
    typed = {"posted_times": "5pm", "load": "9", "vans": town.vans.get(name="Blue").pk}
    data = typed | {"boxes": selection(chosen), "change": ["posted_times", "vans"]}
    assert ask(planner, url("box-bulk", town), data).json()["message"] == "Changed 2 boxes."
    timed = town.boxes.filter(posted_times="Mo-Su 17:00", load=0, vans__name="Blue")
    assert [box.ref for box in timed] == ["G1", "G2"]
    submit(planner, url("box-act", town), {"action": "deactivate", "boxes": selection(timed)})
    assert [box.id for box in town.box_inputs()] == [f"G{n}" for n in range(3, 9)]


def test_needs_attention(planner, town):
    """Each of the four kinds of doubt is found, and none in a sound or an inactive box."""
    rows = "FAR,45.02,7.0\nMID,45.0,7.0022\nWALK,44.9995,7.0022\nTWIN,44.99994,7.00382\nOFF,45.03,7"
    submit(planner, url("box-import", town), {"file": upload("odd.csv", f"id,lat,lon\n{rows}")})
    town.boxes.filter(ref="OFF").update(active=False)
    work()
    boxes = planner.get(url("places", town)).json()["boxes"]
    assert {box["ref"]: list(box["attention"]) for box in boxes if box["attention"]} == {
        "FAR": ["no_pickup"],
        "MID": ["side_unknown"],
        "WALK": ["long_walk"],
        "TWIN": ["duplicate"],
        "G3": ["duplicate"],
    }


def test_fixed_number_of_queries(planner, town):
    """The screen, its data, a panel and the history cost as many queries with 5,000 more boxes."""
    box = town.boxes.get(ref="G1")
    addresses = [url(name, town) for name in ("boxes", "places", "box-history")]

    def queries():
        with CaptureQueriesContext(connection) as captured:
            for address in (*addresses, url("box", town, box)):
                assert ask(planner, address).status_code == 200
        return len(captured)

    queries()  # The day's first request renews the sign-in.
    before = queries()
    more = PostBox.objects.bulk_create(
        PostBox(area=town, ref=f"B{n}", lat=45 + n / 10_000, lon=7) for n in range(5000)
    )
    Pickup.objects.bulk_create(
        Pickup(box=one, lat=45, lon=7, bearing=0, walk_metres=3) for one in more
    )
    assert queries() == before


def test_edit_while_pickups_are_being_found(planner, town, monkeypatch):
    """Pickups worked out for a box that was deleted meanwhile are dropped, and found again."""
    find_pickups = planning.find_pickups

    def find_during_an_edit(*arguments):
        monkeypatch.undo()
        boxes = selection(town.boxes.filter(ref="G1"))
        submit(planner, url("box-act", town), {"action": "delete", "boxes": boxes})
        return find_pickups(*arguments)

    monkeypatch.setattr(planning, "find_pickups", find_during_an_edit)
    town.boxes.update(pickups_key="")
    tasks.area_changed(town)
    tasks.refresh_pickups.call(town.pk)
    assert Area.objects.get().pickups_pending
    work()
    assert not Area.objects.get().pickups_pending
    connection.check_constraints()
    assert not town.boxes.filter(ref="G1").exists()
