"""Kinds of stop, lateness and types of van, on the pages and in imports."""

from tests.app.day.depot import Desk
from tests.app.town import ask, edit_box, make_plan, selection, submit, upload, url, words


def send(planner, town, vans, **fields):
    text = f"id,lat,lon,allowed_vans\nG1,45.0010072,7.0016279,{vans}\n"
    return planner.post(url("box-import", town), {"file": upload("a.csv", text)} | fields)


def van_of(plan, box):
    return [route.van for route in plan.routes.all() if route.stops.filter(box=box).exists()]


def test_lateness_and_kind_are_set_for_many_at_once(planner, town):
    fields = {"late_minutes": "any time", "kind": "counter", "change": ["late_minutes", "kind"]}
    submit(planner, url("box-bulk", town), fields | {"boxes": selection(town.boxes.all()[:3])})
    stored = list(town.boxes.values_list("late_minutes", "kind"))
    assert stored == [(1440, "counter")] * 3 + [(None, "box")] * 5


def test_a_type_in_allowed_vans_follows_the_vans_of_that_type(planner, town):
    """A box whose type has lost its last van stays closed to the others, even if it is saved."""
    town.vans.filter(name="Blue").update(type="Lorry")
    assert "and no such type" in words(send(planner, town, "Cage", preview="1"))
    assert send(planner, town, "lorry").status_code == 302
    assert town.boxes.get(ref="G1").van_types == ["Lorry"]
    assert van_of(make_plan(planner, town), "G1") == ["Blue"]
    town.vans.update(type="")
    box = edit_box(planner, town, "G1", notes="Ring")
    assert 'value="Lorry"' in ask(planner, url("box", town, box)).text
    assert "No van of the type Lorry" in words(
        planner.get(make_plan(planner, town).get_absolute_url())
    )
    town.vans.filter(name="Red").update(type="Lorry")
    assert van_of(make_plan(planner, town), "G1") == ["Red"]
    send(planner, town, "")
    assert town.boxes.get(ref="G1").van_types == []


def test_the_api_takes_only_known_types_and_kinds(planner, town):
    desk, box = Desk(planner, town), town.boxes.get(ref="G1")
    town.vans.update(type="Lorry")
    for wrong in ({"van_types": ["Cage"]}, {"kind": "shop"}, {"posted_times": "17:30-17:15"}):
        answer = desk.api("patch", f"boxes/{box.pk}", {"version": box.version} | wrong, 422)
        assert wrong.keys() == answer["errors"].keys()
    desk.edit("G1", van_types=["Lorry"], kind="customer")
    desk.edit("G1", notes="Ring")
    assert (
        desk.api("get", f"boxes/{box.pk}").items()
        >= {"van_types": ["Lorry"], "kind": "customer"}.items()
    )
