"""The plan form's choices: weekday, traffic, margin, vans left out, and rounds to keep."""

import pytest
from django.test import Client

from routing_app.commands.arguments import parse_arguments
from routing_app.commands.inputs import read_options
from routing_app.forms.day.planning import WeekPlanForm
from routing_app.models import Plan, Stop, Token
from routing_app.planning import Options
from routing_app.planning.inputs.options import OPTIONS
from routing_app.roads import TYPICAL_TRAFFIC
from tests.app.town import PLAN, edit_box, make_plan, queue_plan, submit, url, words, work


def options_of(plan):
    options = plan.options(plan.frozen())
    return options.traffic, options.margin_seconds, options.vans_left_out


def test_posted_times_hold_unless_any_day_is_asked_for(planner, town, django_user_model):
    """Once a box has times, the page starts on a working day. The API plans Monday, and says so."""
    assert planner.get(url("plan-new", town)).context["form"]["day"].value() is None
    edit_box(planner, town, "G1", posted_times="Mo-Fr 17:00")
    for page in ("plan-new", "plan-import"):
        day = planner.get(url(page, town)).context["form"]["day"].value()
        assert day in ("mon", "tue", "wed", "thu", "fri")
    token = Token.issue(django_user_model.objects.get(), "Test")
    program = Client(headers={"Authorization": f"Bearer {token}"})
    plans = f"/api/v1/areas/{town.pk}/plans"
    queued = program.post(plans, {"time_limit": 1}, "application/json").json()
    assert (queued["day"], queued["traffic"], queued["margin_minutes"]) == ("mon", "area", None)
    work()
    for answer in (queued, program.get(plans).json()["items"][0]):
        assert ["this plan is for Monday" in one for one in answer["warnings"]] == [True]
    assert not town.plans.get().outcome().warnings_for("Red")
    for day in ("any", ""):
        queued = program.post(plans, {"day": day}, "application/json").json()
        assert (queued["day"], "are ignored" in queued["warnings"][0]) == ("", True)
    assert len(program.get(plans, {"day": "any"}).json()["items"]) == 2
    saturday = make_plan(planner, town, day="sat")
    queued = program.post(plans, {"keep": saturday.pk}, "application/json").json()
    assert (queued["day"], queued["time_limit"]) == ("sat", 1)


def test_plan_again_keeps_the_pins(planner, town):
    """A pin follows its box's new id, goes with a deleted box, and stays on its own weekday."""
    town.vans.filter(name="Blue").update(fixed_cost=100)
    first = make_plan(planner, town, day="mon")
    pinned, gone, *_ = (box for box, *_, van in first.assignments() if van == "Blue")
    town.plans.update(objective="cost", pins=[[pinned, 1, False], [gone, 1, True]])
    town.boxes.filter(ref=pinned).update(ref="New")
    town.boxes.filter(ref=gone).delete()
    send_as_shown(planner, f"{url('plan-new', town)}?like={first.pk}")
    work()
    again = town.plans.first()
    assert again.pins == [["New", 1, False]]
    assert {box: van for box, *_, van in again.assignments()}["New"] == "Blue"
    tuesday = make_plan(planner, town, day="tue", objective="cost", keep=first.pk)
    assert (tuesday.pins, tuesday.vans_used) == ([], 1)


def test_the_week_is_planned_at_the_lowest_cost(town):
    """Where no plan in use has another aim."""
    week = WeekPlanForm({"days": ["mon", "tue"]}, area=town)
    assert week.is_valid()
    assert [plan.objective for plan in week.save()] == ["cost", "cost"]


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


def test_no_two_plans_get_one_name(planner, town):
    """Not by typing it twice, and not when a deletion brings a number round again."""
    page = url("plan-new", town)
    for name in ("Monday", "Monday", "", ""):
        submit(planner, page, PLAN | {"name": name})
    town.plans.get(name="Plan 3").delete()
    submit(planner, page, PLAN | {"name": ""})
    assert [plan.name for plan in town.plans.all()] == [
        "Plan 4 (2)",
        "Plan 4",
        "Monday (2)",
        "Monday",
    ]


UNUSUAL = {
    "day": "sat",
    "objective": "vehicles",
    "effort": "thorough",
    "time_limit": "",
    "traffic": "none",
    "on_time_percent": 98.5,
    "margin_minutes": 0,
    "lateness_minutes": 25,
    "start_time": "06:45",
    "vans_left_out": ["Red"],
    "method": "search",
}


def asked_of_the_command(flags):
    files = ["--map", "a.osm", "--depot", "45,7", "--out", "out"]
    return read_options(parse_arguments([*files, *flags.split()]), None)


def send_as_shown(planner, page):
    """Open a page of the plan form, and send it untouched."""
    shown = {field.name: field.value() for field in planner.get(page).context["form"]}
    submit(planner, page, {name: value for name, value in shown.items() if value is not None})
    return Plan.objects.first()


def test_defaults_agree(planner, town):
    """The page, a bare request, a bare row and the command all plan as `Options()` does."""
    page = url("plan-new", town)
    shown = send_as_shown(planner, page)
    submit(planner, page, {"name": "Bare"})
    for plan in (shown, town.plans.get(name="Bare")):
        assert plan.choices() == Plan().choices()
        assert plan.options(plan.frozen()) == asked_of_the_command("") == Options(objective="cost")


def test_flags_and_form_agree(planner, town):
    """Each flag means what its field means, and --vans asks for even rounds unless told not to."""
    plan = queue_plan(planner, town, **UNUSUAL)
    assert plan.options(plan.frozen()) == asked_of_the_command(
        "--day Saturday --objective vehicles --effort thorough --traffic none --margin 0 "
        "--on-time 98,5% --lateness 25 --start 06:45 --leave-out Red --method search"
    )
    assert asked_of_the_command("--vans 2").objective == "even"
    assert asked_of_the_command("--vans 2 --objective cost").objective == "cost"


@pytest.mark.parametrize("changes", [{}, {"day": "", "time_limit": 7}])
def test_plan_again_carries_every_option(planner, town, changes):
    """That includes the effort, a time of one's own, and the choice of no weekday."""
    assert UNUSUAL.keys() == OPTIONS.keys()
    edit_box(planner, town, "G1", posted_times="Mo-Sa 17:00")
    first = queue_plan(planner, town, **UNUSUAL | changes)
    assert first.time_limit == changes.get("time_limit", 60)
    second = send_as_shown(planner, f"{url('plan-new', town)}?like={first.pk}")
    assert (second.pk, second.choices()) == (first.pk + 1, first.choices())


def test_a_one_tour_method_is_not_asked_to_keep_rounds(planner, town):
    """Plan again keeps the method, and planning the week keeps the rounds. Neither is refused."""
    first = make_plan(planner, town, day="mon", method="exact", objective="cost")
    assert "Method Branch and cut" in words(planner.get(url("plan", town, first)))
    submit(planner, url("week-days", town), {"mon": first.pk})
    week = WeekPlanForm({"days": ["mon"], "effort": "quick"}, area=town)
    assert week.is_valid()
    (kept,) = week.save()
    assert (kept.method, kept.kept_from, kept.time_limit) == ("auto", first, 2)
    again = send_as_shown(planner, f"{url('plan-new', town)}?like={first.pk}")
    assert (again.method, again.kept_from) == ("exact", None)
