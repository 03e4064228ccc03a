"""The plan form's choices: weekday, traffic, margin, vans left out, and rounds to keep."""

from django.test import Client

from routing_app.models import Stop, Token
from routing_app.roads import TYPICAL_TRAFFIC
from tests.app.town import PLAN, edit_box, make_plan, queue_plan, submit, url, work


def options_of(plan):
    options = plan.options(plan.frozen())
    return options.traffic, options.margin_seconds, options.vans_left_out


def test_the_page_suggests_a_weekday_and_the_api_warns(planner, town, django_user_model):
    """Once a box has times, the page starts on a working day. The API does not, and says so."""
    assert planner.get(url("plan-new", town)).context["form"]["day"].value() is None
    edit_box(planner, town, "G1", posted_times="Mo-Fr 17:00")
    for page in ("plan-new", "plan-import"):
        day = planner.get(url(page, town)).context["form"]["day"].value()
        assert day in ("mon", "tue", "wed", "thu", "fri")
    token = Token.issue(django_user_model.objects.get(), "Test")
    program = Client(headers={"Authorization": f"Bearer {token}"})
    plans = f"/api/v1/areas/{town.pk}/plans"
    queued = program.post(plans, {"time_limit": 1}, "application/json").json()
    assert (queued["day"], queued["traffic"], queued["margin_minutes"]) == ("", "area", None)
    work()
    for answer in (queued, program.get(plans).json()["items"][0]):
        assert "posted times" in " ".join(answer["warnings"])


def test_options_reach_planning(planner, town):
    """They are frozen, and a plan made from another inherits them."""
    assert options_of(queue_plan(planner, town)) == (TYPICAL_TRAFFIC, None, ())
    plan = queue_plan(planner, town, traffic="none", margin_minutes=5, vans_left_out=["Red"])
    assert options_of(plan) == options_of(plan.derive()) == (None, 300, ("Red",))
    none_left = PLAN | {"vans_left_out": ["Red", "Blue"]}
    assert "at least one van" in planner.post(url("plan-new", town), none_left).text


def test_a_weekday_has_its_own_loads(planner, town):
    """A box's load for the plan's day replaces its usual one."""
    edit_box(planner, town, "G1", load=3, day_loads="Mon 2,5, Sat-Sun: 1")
    for day, load in {"mon": 2.5, "tue": 3, "sun": 1, "": 3}.items():
        boxes = queue_plan(planner, town, day=day).frozen().boxes
        assert [box.load for box in boxes if box.id == "G1"] == [load]


def test_plan_again_keeps_the_rounds(planner, town):
    """With one box fewer, every other one stays with its van, and rows gain address and notes."""
    first = make_plan(planner, town)
    edit_box(planner, town, "G1", active="")
    edit_box(planner, town, "G2", address="2 Mill Street", notes="Stiff lock")
    form = planner.get(url("plan-new", town), {"like": first.pk}).context["form"]
    assert form["keep"].value() == first.pk
    second = make_plan(planner, town, keep=first.pk)
    assert (second.error, second.kept_from) == ("", first)
    assert set(second.assignments()) == {one for one in first.assignments() if one[0] != "G1"}
    assert [change["lost"] for change in second.findings["changes"] if change["lost"]] == [["G1"]]
    stop = Stop.objects.get(route__plan=second, box="G2")
    assert (stop.address, stop.notes) == ("2 Mill Street", "Stiff lock")


def test_a_double_click_starts_one_plan(planner, town):
    """The same form, sent twice, is one plan. Changed, or after a cancel, it is another."""
    page = url("plan-new", town)
    data = PLAN | {"key": planner.get(page).context["form"]["key"].value()}
    assert submit(planner, page, data).url == submit(planner, page, data).url
    town.plans.get().cancel()
    for count, changes in enumerate(({}, {"day": "sat"}), start=2):
        submit(planner, page, data | changes)
        assert town.plans.count() == count
