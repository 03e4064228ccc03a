"""Area rules, closed roads, and changing a box's pickups by hand."""

from datetime import date, timedelta

from routing_app.models import Area, Plan
from routing_app.roads import AreaRules
from tests.app.town import ask, box_fields, edit_box, queue_plan, submit, url, work


def headings(box):
    return sorted(round(pickup.bearing) for pickup in box.pickups.all())


def test_rules_change_pickups(planner, town):
    """Saved rules reach planning's form of them, and a short walk leaves a box with no pickup."""
    rules = {"walk_metres": "2,5", "corner_metres": "0", "u_turns": "dead_ends", "ferries": "on"}
    submit(planner, url("rules", town), rules)
    work()
    assert Area.objects.get().rules() == AreaRules("dead_ends", False, 2.5, 0, False, True)
    assert "within 2.5 m" in town.boxes.get(ref="G3").no_pickup_reason


def test_close_and_reopen_a_road(planner, town):
    """A point closes its road once, which takes a pickup away until the road is reopened."""
    box, point = town.boxes.get(ref="G1"), {"position": "45.00108, 7.0022"}
    assert planner.get(url("road-at", town), point).json()["street"] == "Mill Street"
    submit(planner, url("rules", town), point)
    work()
    assert "closed already" in planner.post(url("rules", town), point).text
    assert "no road within 50 m" in planner.post(url("rules", town), {"position": "46, 7"}).text
    assert not box.pickups.filter(street="Mill Street", lon__gt=7.0016).exists()
    submit(planner, url("closure-delete", town, town.closures.get()))
    work()
    assert box.pickups.filter(street="Mill Street", lon__gt=7.0016).exists()


def test_driver_may_cross(planner, town):
    """The far lane becomes a pickup, marked as crossing the street."""
    box = edit_box(planner, town, "G3", may_cross="on")
    assert headings(box) == [90, 270]
    assert round(box.pickups.get(crosses_street=True).bearing) == 270


def test_switching_a_pickup_off_and_on(planner, town):
    """A box whose only pickup is off says so, and gets it back when it is switched on."""
    pickup = town.boxes.get(ref="G3").pickups.get()
    marker = f"{pickup.lat} {pickup.lon} {pickup.bearing}"
    assert "switched off" in edit_box(planner, town, "G3", pickup=f"off {marker}").no_pickup_reason
    box = edit_box(planner, town, "G3", pickup=f"forget {marker}")
    assert (headings(box), box.no_pickup_reason) == ([90], "")


def test_placing_a_pickup(planner, town):
    """A pickup heads as traffic does on the clicked side, and can be turned round."""
    box = edit_box(planner, town, "G3", pickup="place 45.00003 7.0041 0")
    assert round(box.pickups.get(by_hand=True).bearing) == 270
    [marker] = ask(planner, url("box", town, box)).context["placed"]
    assert marker["pickup"]["street"] == "South Street"
    box = edit_box(planner, town, "G3", pickup=f"turn {marker['marker']}")
    assert round(box.pickups.get(by_hand=True).bearing) == 90
    far = box_fields(box, pickup="place 45.02 7 0")
    assert "no road within 50 m" in planner.post(url("box", town, box), far).text


def test_candidate_sites(planner, town):
    """Each site of a box has pickups of its own."""
    box = edit_box(planner, town, "G3", sites="45.0033005, 7.0022893")
    sites = box.pickups.values_list("site", "street")
    assert list(sites) == [(0, "South Street"), (1, "North Street")]


def test_a_closure_of_several_blocks_with_dates(planner, town, monkeypatch):
    """It binds the plans whose next date it covers, outdates them when it ends, and goes as one."""
    today = date(2027, 3, 3)  # A Wednesday.
    monkeypatch.setattr(Area, "today", lambda area: today)
    works = {"position": "45.0, 7.0007", "to": "45.0, 7.0037"}
    works |= {"first_date": "2027-03-05", "last_date": "2027-03-08"}
    assert "before the first" in planner.post(url("rules", town), works | {"last_date": today}).text
    submit(planner, url("rules", town), works)
    assert "obey it for Friday, Saturday, Sunday, Monday." in planner.get(url("rules", town)).text
    plans = {day: queue_plan(planner, town, day=day) for day in ("", "thu", "fri", "mon", "tue")}
    closed = {day: len(plan.frozen().rules.closures) for day, plan in plans.items()}
    assert closed == {"": 0, "thu": 0, "fri": 3, "mon": 3, "tue": 0}
    today += timedelta(3)
    assert {plan.day for plan in Plan.objects.all() if plan.is_out_of_date} == {"", "fri"}
    submit(planner, url("closure-delete", town, town.closures.last()))
    assert not town.closures.exists()
