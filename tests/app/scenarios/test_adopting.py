"""Adopting a scenario is one change, which merges with the live area's and can be undone."""

import random

import pytest
from django.contrib.auth.models import User

from routing_app import tasks
from routing_app.models import Area, Coverage, Driver, Scenario
from routing_app.models.plans.inputs import PlanInputs
from routing_app.roads import TYPICAL_TRAFFIC
from routing_app.templatetags.changes import thing_title
from tests.app.forms.page_forms import forms_of
from tests.app.town import edit_box, submit, url, words


@pytest.fixture
def copy(town):
    return Scenario.make(town, "Trial").area


def state(area):
    """What plans get, read by other code than that which compares and adopts."""
    area = Area.objects.get(pk=area.pk)
    inputs = PlanInputs.of(area)
    vans = sorted(inputs.vans, key=lambda van: van.name)
    return inputs.boxes, vans, inputs.rules, inputs.keys, area.traffic_profile is None


def undo(client, area):
    address = f"{url('box-history', area)}{area.box_changes.first().batch}/undo/"
    return words(client.post(address, follow=True))


def test_everything_is_adopted_and_undone(planner, api, town, copy):
    """Also where names are swapped, and a deleted van has a driver, who gets it back."""
    driver = Driver.objects.create(user=User.objects.get(), van=town.vans.get(name="Red"))
    before = state(town)
    north = copy.depots.create(name="North", lat=45.001, lon=7.001, cost_per_week=90)
    copy.vans.get(name="Red").delete()
    copy.vans.update(name="Red", depot=north, kwh_per_km=0.2)
    copy.depots.get(name="Yard").delete()
    green = copy.vans.create(name="Green", depot=north)
    for old, new in (("G1", "X"), ("G2", "G1"), ("X", "G2")):
        copy.boxes.filter(ref=old).update(ref=new)
    copy.boxes.get(ref="G3").delete()
    copy.boxes.create(ref="N", lat=45.0001, lon=7.002, depot=north).vans.add(green)
    copy.closures.create(lat=45, lon=7.001, bearing=90, street="Mill Lane")
    api("patch", copy, u_turns="dead_ends")
    Coverage.change(copy, rule={"metres": 400})
    tasks.traffic.set_traffic(copy, TYPICAL_TRAFFIC)

    page = planner.get(url("scenario", copy))
    assert "change 2 depots, 3 vans, 4 boxes, 1 closed block and the rules" in words(page)
    assert "Closure of Mill Lane" in words(page) and "only at dead ends" in words(page)
    form = next(one for one in forms_of(page) if "seen" in one.values)
    submit(planner, form.action, form.values)
    assert state(town) == state(copy) != before and Coverage.of(town).as_rule().metres == 400
    assert "same as the live area" in words(planner.get(url("scenario", copy)))
    assert "Depot North" in words(planner.get(url("box-history", town)))

    assert "Undone" in undo(planner, town)
    assert state(town) == before and Coverage.of(town).as_rule().metres == 800
    assert Driver.objects.get(user=driver.user).van.name == "Red"
    api("post", town, f"scenarios/{copy.pk}/adopt")
    assert state(town) == state(copy)


def test_conflicts_are_chosen(planner, api, town, copy):
    """Other fields merge, nothing changes without a choice, and a choice is remembered."""
    path = f"scenarios/{copy.pk}"
    edit_box(planner, town, "G1", load=1, name="Live")
    edit_box(planner, copy, "G1", load=2, notes="Trial")
    edit_box(planner, town, "G2", load=1)
    copy.boxes.get(ref="G2").delete()
    town.boxes.get(ref="G3").delete()
    edit_box(planner, copy, "G3", load=2)
    for area, capacity in ((town, 5), (copy, 6)):
        area.vans.create(name="New", depot=area.depots.get(), capacity=capacity)
    found = api("get", town, f"{path}/differences")
    assert {one["id"]: (one["keep"], one["take"]) for one in found["conflicts"]} == {
        "van/New:capacity": ({"capacity": 5}, {"capacity": 6}),
        "G1:load": ({"load": 1}, {"load": 2}),
        "G2:": ({"load": 1}, {}),
        "G3:load": ({}, {"load": 2}),
    }
    before = state(town)
    assert "4 conflicts" in api("post", town, f"{path}/adopt", 409)["detail"]
    assert "Changed both in the live area and in the" in words(planner.post(url("scenario", copy)))
    assert (
        "no longer" in api("post", town, f"{path}/adopt", 409, conflicts="take", seen="0")["detail"]
    )
    assert state(town) == before

    choices = {"G1:load": "keep"}
    api("post", town, f"{path}/adopt", conflicts="take", choices=choices, seen=found["seen"])
    assert town.boxes.values_list("load", "name", "notes").get(ref="G1") == (1, "Live", "Trial")
    assert not town.boxes.filter(ref="G2") and town.boxes.get(ref="G3").load == 2
    assert town.vans.get(name="New").capacity == 6
    assert "nothing to adopt" in api("post", town, f"{path}/adopt", 409)["detail"]

    edit_box(planner, copy, "G1", notes="")
    api("post", town, f"{path}/adopt")
    assert town.boxes.get(ref="G1").notes == ""
    assert "Bring them in" in words(planner.get(url("scenario", copy)))
    submit(planner, url("scenario-catch-up", copy))
    assert state(copy)[:3] == state(town)[:3]


def test_what_would_not_hold_together_is_refused(planner, api, town, copy):
    """The live area has come to need what the scenario deletes, or has a shift that it spoils."""
    adopt = f"scenarios/{copy.pk}/adopt"
    copy.vans.get(name="Red").delete()
    box = town.boxes.get(ref="G1")
    box.vans.add(town.vans.get(name="Red"))
    assert "G1 needs the van Red" in api("post", town, adopt, 409)["detail"]
    box.vans.add(town.vans.get(name="Blue"))
    town.vans.filter(name="Blue").update(shift_start_seconds=36_000)
    copy.vans.update(shift_end_seconds=36_000)
    before = state(town)
    assert "ends when it starts" in api("post", town, adopt, 409)["detail"]
    assert state(town) == before
    copy.vans.update(shift_end_seconds=60_000)
    api("post", town, adopt)
    assert box.vans.get().name == "Blue"
    town.vans.update(shift_end_seconds=61_000)
    assert "van Blue has been changed since" in undo(planner, town)


def test_edits_of_different_fields_all_survive(api, town):
    """Against the same edits made one after the other, on a third copy."""
    chance = random.Random(1)
    for turn in range(5):
        trial, both = (Scenario.make(town, f"{name} {turn}").area for name in "AB")
        cells = [
            (f"G{n}", name) for n in range(1, 9) for name in ("load", "priority", "late_minutes")
        ]
        for ref, name in chance.sample(cells, 12):
            value = chance.randrange(1, 9)
            for area in (chance.choice([town, trial]), both):
                area.boxes.filter(ref=ref).update(**{name: value})
        api("post", town, f"scenarios/{trial.pk}/adopt")
        assert state(town) == state(both)


def test_a_title_says_what_it_is_once():
    assert [thing_title("van", name) for name in ("Van 1", "Vance")] == ["Van 1", "Van Vance"]
