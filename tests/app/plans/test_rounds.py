"""A round keeps its name and key, whatever is planned, renamed or deleted around it."""

import csv
import io

import pytest
from django.contrib.auth.models import User
from django.test import Client

from routing_app.day.week import put_in_use
from routing_app.models import Plan, PlanInUse, Route, Token
from routing_app.tasks import plans as job
from tests.app.plans.test_edits import drag, import_rounds, undo
from tests.app.town import (
    DEPOT,
    VAN,
    edit_box,
    make_plan,
    queue_plan,
    submit,
    upload,
    url,
    words,
    work,
)

ROUTES = "route,box\n" + "".join(
    f"{name},G{box}\n"
    for name, boxes in (("21224-A", "1234"), ("21224-B", "5678"))
    for box in boxes
)


def identities(plan):
    return {route.round: route.round_key for route in plan.routes.all()}


def stops(plan):
    return {
        one.round: list(one.stops.values_list("box_key", "seconds")) for one in plan.routes.all()
    }


def round_url(plan, name):
    return f"{url('plan', plan.area, plan)}rounds/{identities(plan)[name]}/"


def save_van(client, town, new_name, old_name=None, **more):
    vans = town.vans.filter(name=old_name)
    address = url("van", town, vans.get()) if old_name else url("van-new", town)
    submit(client, address, VAN | {"name": new_name, "depot": town.depots.get().pk} | more)
    return town.vans.get(name=new_name)


def in_use(town):
    return PlanInUse.objects.get(area=town, day="mon").plan


@pytest.fixture
def plan(planner, town):
    """Two rounds, R1 for Red and R2 for Blue, in use on Mondays."""
    plan = make_plan(planner, town, day="mon")
    put_in_use(town, "mon", plan)
    assert [route.title for route in plan.routes.all()] == ["R1 (Red)", "R2 (Blue)"]
    return plan


@pytest.fixture
def api(town):
    return Client(headers={"Authorization": f"Bearer {Token.issue(User.objects.get(), 'Test')}"})


def test_names_and_keys_outlive_every_way_of_planning(planner, town, plan):
    submit(planner, round_url(plan, "R1"), {"name": "Hill"})
    known = identities(plan)
    assert set(known) == {"Hill", "R2"}
    import_rounds(planner, town, "van,box\nRed,G1\n")  # Later, but not in use.
    drag(planner, town.plans.get(pk=plan.pk), plan.routes.first().stops.first().box, van="Blue")
    made = [town.plans.get(kind="draft"), make_plan(planner, town, day="mon")]
    made.append(make_plan(planner, town, day="mon", keep=plan.pk))
    submit(planner, url("plan-replan", town, plan), {"time_limit": 1})
    submit(planner, url("week-plan", town), {"days": ["tue", "wed"], "effort": "quick"})
    work()
    for one in [*made, *town.plans.all()[:3]]:
        assert identities(one) == known, one


def test_renaming_changes_nothing_else(planner, town, plan):
    """Even two vans, and two boxes of different rounds, that trade names."""
    first, second = (route.stops.first().box for route in plan.routes.all())
    edit_box(planner, town, first, vans=[town.vans.get(name="Red").pk])
    save_van(planner, town, "Spare")
    plan = make_plan(planner, town, day="mon", keep=plan.pk, vans_left_out=["Spare"])
    for old, new in (("Red", "x"), ("Blue", "Red"), ("x", "Blue"), ("Spare", "Reserve")):
        save_van(planner, town, new, old)
    restricted = town.box_changes.first()
    for old, new in ((first, "x"), (second, first), ("x", second)):
        box = town.boxes.get(ref=old)
        fields = {"ref": new, "vans": list(box.vans.values_list("pk", flat=True))}
        address = f"/api/v1/areas/{town.pk}/boxes/{box.pk}"
        token = {"Authorization": f"Bearer {Token.issue(User.objects.get(), new + old)}"}
        answer = planner.patch(
            address, fields | {"version": box.version}, "application/json", headers=token
        )
        assert answer.status_code == 200
    submit(planner, url("depot", town, town.depots.get()), DEPOT | {"name": "Works"})
    plan = Plan.objects.get(pk=plan.pk)
    assert not plan.is_out_of_date
    assert "van Red has become Blue" in words(planner.get(url("plan", town, plan)))
    found = planner.get(url("search", town), {"q": second, "plan": plan.pk}).json()["found"][0]
    assert found["stops"][0]["title"] == "R1 (Red)"

    form = planner.get(url("plan-new", town), {"like": plan.pk}).context["form"]
    assert form["vans_left_out"].value() == ["Reserve"]
    again = make_plan(planner, town, day="mon", keep=plan.pk, vans_left_out=["Reserve"])
    assert (stops(again), again.findings["changes"]) == (stops(plan), [])
    assert {route.title for route in again.routes.all()} == {"R1 (Blue)", "R2 (Red)"}
    compared = planner.get(url("plan-compare", town), {"after": again.pk})
    assert compared.context["before"] == plan and "0 stops change van" in words(compared)

    planner.post(f"{url('boxes', town)}history/{restricted.batch}/undo/")
    assert not town.boxes.get(ref=second).vans.exists()
    assert Plan.objects.get(pk=plan.pk).is_out_of_date


def test_a_new_name_shows_everywhere(planner, town, plan):
    """Also in what was kept from before, and in a draft whose move is undone."""
    drag(planner, plan, plan.routes.first().stops.first().box, van="Blue")
    planner.get(url("plan-rounds", town, plan))
    submit(planner, round_url(plan, "R1"), {"name": "Hill <7>"})
    undo(planner, town)
    assert identities(town.plans.first()) == identities(plan)
    for page in ("plan", "plan-sheets"):
        assert "Hill &lt;7&gt; (Red)" in planner.get(url(page, town, plan)).text
    for page in ("plan-rounds", "plan-json", "plan-gpx", "plan-geojson", "plan-map"):
        assert "Hill " in planner.get(url(page, town, plan)).text, page
    table = planner.get(url("plan-csv", town, plan)).content.decode("utf-8-sig")
    assert {row["round"] for row in csv.DictReader(io.StringIO(table))} == {"Hill <7>", "R2"}
    assert identities(import_rounds(planner, town, table)) == identities(plan)
    refused = planner.post(round_url(plan, "R2"), {"name": "Hill <7>"})
    assert "Another round is called" in words(refused)


def test_a_round_is_renamed_while_a_plan_is_made(planner, town, plan, monkeypatch):
    def renamed_meanwhile(*arguments, watched=job.watched):
        submit(planner, round_url(plan, "R1"), {"name": "Hill"})
        submit(planner, round_url(plan, "R2"), {"name": "R1"})
        return watched(*arguments)

    again = queue_plan(planner, town, day="mon", keep=plan.pk)
    monkeypatch.setattr(job, "watched", renamed_meanwhile)
    work()
    assert identities(again) == identities(plan)
    assert stops(again) == stops(plan)


@pytest.mark.parametrize("name", ["Spare", "Red"])
def test_a_van_added_later_takes_over_in_one_step(planner, town, plan, name):
    """The round's own van is deleted, and the new one may bear its name."""
    submit(planner, url("van-delete", town, town.vans.get(name="Red")))
    spare = save_van(planner, town, name, cost_per_hour=60)
    assert "Red, which has been deleted" in words(planner.get(round_url(plan, "R1")))
    submit(planner, round_url(plan, "R1"), {"name": "R1", "van": spare.pk})
    new = in_use(town)
    assert (identities(new), stops(new)) == (identities(plan), stops(plan))
    was, now = (one.routes.get(round="R1") for one in (plan, new))
    assert (now.van_key, now.cost) == (spare.key, pytest.approx(2 * was.cost, abs=0.02))
    assert "error" not in drag(planner, new, now.stops.first().box, van="Blue")


def test_a_van_that_breaks_a_rule_is_not_put_in_use(planner, town, api):
    town.boxes.update(load=1)
    plan = make_plan(planner, town, day="mon")
    put_in_use(town, "mon", plan)
    small, good = save_van(planner, town, "Small", capacity=1), save_van(planner, town, "Good")
    address = f"/api/v1/areas/{town.pk}/plans/{plan.pk}/rounds"
    first, second = api.get(address).json()

    def change(**fields):
        return api.patch(f"{address}/{first['key']}", fields, "application/json")

    assert change(van=second["van"]).status_code == 422
    assert change(name=second["name"], van=good.pk).status_code == 409
    assert town.plans.count() == 1
    answer = change(van=small.pk).json()
    assert "holds 1" in answer["faults"][0] and (answer["in_use"], in_use(town)) == ([], plan)
    answer = change(van=good.pk, name="Hill").json()
    assert (answer["name"], answer["van"], answer["in_use"]) == ("Hill", good.pk, ["mon"])
    assert Route.objects.get(plan=in_use(town), round_key=first["key"]).title == "Hill (Good)"


def test_rounds_are_imported_under_route_names(planner, town, api):
    given = import_rounds(planner, town, ROUTES)
    assert {route.title for route in given.routes.all()} == {"21224-A (Red)", "21224-B (Blue)"}
    assert identities(make_plan(planner, town)) == identities(given)

    def send(*rounds):
        address = f"/api/v1/areas/{town.pk}/plans/import"
        return api.post(address, {"rounds": rounds}, "application/json")

    a, b = ({"name": f"21224-{x}", "boxes": [f"G{n}"]} for x, n in (("A", 1), ("B", 2)))
    assert {send(*bad).status_code for bad in ([a, a], [a | {"van": 0}], [a | {"name": ""}])} == {
        422
    }
    assert send(a | {"van": town.vans.get(name="Blue").pk}, b).status_code == 202
    work()
    assert {one.title for one in town.plans.first().routes.all()} == {
        "21224-A (Blue)",
        "21224-B (Red)",
    }

    submit(planner, url("plan-import", town), {"file": upload("a.csv", ROUTES + "C,G1\n")})
    work()
    assert "There are 3 rounds, and only 2 vans" in town.plans.first().error


def test_compare_starts_from_the_plan_that_would_be_replaced(planner, town, plan):
    """Not from whichever is the latest, such as another day's or a draft."""

    def start(after):
        return planner.get(url("plan-compare", town), {"after": after.pk}).context["before"]

    second, third = (plan.derive(name=name, status="done", parent=None) for name in "ab")
    saturday = plan.derive(name="c", status="done", parent=None, day="sat")
    for one in (second, saturday, third):
        one.save()
        one.redraft(plan.outcome())
    assert start(third) == plan
    put_in_use(town, "mon", None)
    assert (start(third), start(second)) == (second, plan)
    drag(planner, second, plan.routes.first().stops.first().box, van="Blue")
    assert start(town.plans.first()) == second
