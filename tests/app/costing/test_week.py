"""The cost of a week, and of a scenario beside it, through the API."""

import pytest
from django.db.models import F

from routing_app import planning, tasks
from routing_app.day.week import put_in_use
from routing_app.models import Area, Costing, Coverage, Part, PlanInUse, Scenario
from routing_app.review.costing.parts import due
from routing_app.review.costing.searching import Costed
from routing_app.tasks.costing import jobs
from tests.app.town import make_plan, submit, url, words


def change(rows, **values):
    area = rows.first().area
    rows.update(**values)
    tasks.area_changed(area)


def test_a_week_is_its_days_and_what_it_owns(posted, cost):
    """The days are planned apart here, as the command would. Five that are alike share a part."""
    found = cost(posted)
    network, vans = posted.road_map.network(), posted.van_inputs()
    monday, saturday = (
        planning.plan_rounds(
            network, posted.box_inputs(), vans, planning.Options(day=day, time_limit=1)
        ).summary
        for day in ("mon", "sat")
    )
    week = found["week"]
    assert (found["status"], found["against_live"], Part.objects.count()) == ("done", None, 2)
    assert week["rounds_cost"] == pytest.approx(5 * monday.cost + saturday.cost, rel=0.005)
    assert week["cost"] == pytest.approx(week["rounds_cost"] + 2 * 70 + 100)
    assert week["duties"] == 5 * monday.vans + saturday.vans
    assert week["collections"] == 5 * monday.stops + saturday.stops
    assert week["co2_kg"] == pytest.approx(week["metres"] * 0.2 / 1000, abs=0.01)
    assert found["year"]["cost"] == pytest.approx(52 * week["cost"])
    assert found["depots"] == [week | {"depot": "Yard"}]
    assert Costing.objects.get().week_cost == week["cost"]


def test_what_no_round_depends_on_is_never_planned_again(posted, cost):
    """A scenario asks for the live week too, and differs from it only by what was changed."""
    copy = Scenario.make(posted, "Same").area
    same = cost(copy)
    assert same["week"] == cost(posted)["week"]
    assert not any(same["against_live"].values())
    parts = set(Part.objects.all())
    change(copy.boxes, notes="Stiff lock", load=F("load") + 1)
    change(copy.vans, co2_grams_per_km=0, owning_cost=80)
    found = cost(copy)
    assert (found["against_live"]["week_cost"], found["against_live"]["noise"]) == (20, 0)
    assert found["week"]["co2_kg"] == 0 and set(Part.objects.all()) == parts


def test_going_electric_adds_no_energy_to_vans_that_have_no_figure(planner, posted, cost):
    copy = Scenario.make(posted, "Electric").area
    change(copy.vans, kwh_per_km=3, co2_grams_per_km=40)
    energy = cost(copy)["week"]["kwh"]
    page = words(planner.get(url("costing", copy)))
    assert "no figure for energy" in page and "no figure for CO2" not in page
    assert f"{energy:,.0f}" in page and f"+{energy:,.0f}" not in page


def test_no_saturdays_saves_just_saturday(posted, cost):
    live, copy = cost(posted), Scenario.make(posted, "No Saturdays").area
    change(copy.boxes, closed_days="Sat")
    against = cost(copy)["against_live"]
    assert against["week_cost"] == pytest.approx(-live["days"][5]["cost"])
    assert [one["days"] for one in against["changed_vans"]] == [["sat"]]


def test_dropping_a_day_of_boxes_with_no_posted_times(planner, town, cost):
    """A Saturday that nobody drives cannot be dropped, and one that is driven saves its cost."""
    town.boxes.update(posted_times="")
    asking = url("drop-day", town)
    assert planner.get(asking).context["form"]["day"].initial == "fri"
    assert "no Saturdays to drop" in words(planner.post(asking, {"day": "sat"}))
    change(town.vans, days="Mon, Tue, Wed, Thu, Fri, Sat")
    submit(planner, asking, {"day": "sat"})
    saturday = cost(town)["days"][5]["cost"]
    assert cost(town.scenarios.get())["against_live"]["week_cost"] == pytest.approx(-saturday)
    assert saturday > 0


def test_one_label_does_not_save_the_day_of_the_other_boxes(town, cost):
    town.boxes.update(posted_times="")
    change(town.boxes.filter(ref="G1"), posted_times="Sa 10:00")
    copy = Scenario.make(town, "Without G1").area
    change(copy.boxes.filter(ref="G1"), active=False)
    assert cost(copy)["days"][5]["collections"] == cost(town)["days"][5]["collections"] - 1


def test_coverage_by_depot(planner, posted, cost):
    """Each depot has homes at its box, and East has as many again that are too far from it."""
    posted.boxes.exclude(ref__in=["G1", "G2"]).delete()
    one, two = posted.boxes.order_by("ref")
    east = posted.depots.create(name="East", lat=two.lat, lon=two.lon)
    posted.vans.create(name="Green", depot=east)
    change(posted.boxes.filter(ref="G1"), depot=posted.depots.get(name="Yard"))
    homes = [(one.lat, one.lon, 60), (two.lat, two.lon, 20), (two.lat, two.lon + 0.0005, 20)]
    Coverage.set_list(posted, homes, "homes.csv", [])
    Coverage.change(posted, rule={"metres": 20})
    found = cost(posted)["coverage"]
    assert found["overall"] == 0.8
    assert {name: of["overall"] for name, of in found["depots"].items()} == {"Yard": 1, "East": 0.5}
    assert "Near a box, %" in words(planner.get(url("costing", posted)))


def test_poor_rounds_in_use_are_no_saving_of_the_scenario(planner, posted, cost):
    """Even rounds send out two vans where one would do. The plans in use stay as they are."""
    change(posted.vans, fixed_cost=50)
    plan = make_plan(planner, posted, day="mon", start_time="")
    put_in_use(posted, "mon", plan)
    assert plan.vans_used == 2
    revision, copy = Area.objects.get().revision, Scenario.make(posted, "Slower").area
    change(
        copy.boxes.filter(ref=plan.assignments()[0][0]), service_seconds=F("service_seconds") + 60
    )
    found = cost(copy)
    assert found["week"]["vans_out"] == cost(posted)["week"]["vans_out"] == 1
    assert found["against_live"]["week_cost"] == pytest.approx(6 * 0.5, abs=0.3)
    assert list(posted.plans.all()) == [plan] == [PlanInUse.objects.get().plan]
    assert Area.objects.get(live=None).revision == revision and not copy.plans.exists()


@pytest.fixture
def unlucky(posted, cost, briefly, monkeypatch):
    """Costs the live area with searches that all agree on two vans, where one would do."""

    def halves(network, group, *_):
        ids = sorted((box.id, 1) for box, _ in due(group))
        cut = 4 if ("G8", 1) in ids else 2
        rounds = planning.NamedRounds.of([("Red", ids[:cut], "A"), ("Blue", ids[cut:], "B")])
        planner = planning.Planner(network, group.boxes, group.vans, group.options)
        return Costed(planner.score(rounds), 0.0, planner)

    def copied():
        change(posted.vans, fixed_cost=50)
        with monkeypatch.context() as patch:
            patch.setattr(jobs, "cost_part", halves)
            cost(posted)
        return Scenario.make(posted, "Idea").area

    return copied


def test_what_the_live_search_overlooked_changes_no_round(unlucky, cost):
    """The idea is new names, and then one box fewer."""
    copy = unlucky()
    change(copy.vans.filter(name="Red"), name="Scarlet")
    change(copy.boxes.filter(ref="G1"), ref="First")
    against = cost(copy)["against_live"]
    assert (against["week_cost"], against["changed_vans"]) == (0, [])
    change(copy.boxes.filter(ref="G8"), active=False)
    against = cost(copy)["against_live"]
    assert [one["van"] for one in against["changed_vans"]] == ["Blue"]
    assert -15 < against["week_cost"] < 0


def test_what_the_live_search_overlooked_is_no_saving(unlucky, cost):
    """With Blue sold, Red must take all, as it could have done in the live area."""
    copy = unlucky()
    copy.vans.filter(name="Blue").delete()
    change(copy.vans, owning_cost=140)
    against = cost(copy)["against_live"]
    assert against["week_cost"] < -300 and against["is_within_noise"]
    assert against["noise"] == pytest.approx(-against["week_cost"], abs=1)


def test_a_gain_that_needs_the_idea_is_taken(posted, cost, briefly):
    """With room for it all, one van does what took two."""
    change(posted.boxes, load=1)
    change(posted.vans, fixed_cost=50, capacity=4)
    copy = Scenario.make(posted, "Larger").area
    change(copy.vans, capacity=8)
    against = cost(copy)["against_live"]
    assert against["week_cost"] < -300 and not against["is_within_noise"]
    assert len(against["changed_vans"]) == 2


def test_a_day_that_becomes_like_another_keeps_its_own_rounds(posted, unlucky, cost):
    """G8 is emptied only on Mondays, whose rounds happen to be shared out in another way."""
    change(posted.boxes.filter(ref="G8"), posted_times="Mo 17:00")
    copy = unlucky()
    change(copy.boxes.filter(ref="G8"), active=False)
    assert cost(copy)["against_live"]["changed_vans"] == [{"van": "Blue", "days": ["mon"]}]


def test_a_day_with_no_van_is_unserved(posted, cost):
    change(posted.vans, days="Mon, Tue, Wed, Thu, Fri")
    saturday = cost(posted)["days"][5]
    assert (saturday["cost"], saturday["unserved"]) == (0, posted.boxes.filter(active=True).count())


def test_a_failure_names_its_cause_and_is_not_kept(posted, cost):
    copy, lat = Scenario.make(posted, "Same").area, posted.depots.get().lat
    change(posted.depots, lat=46)
    failed = cost(copy)
    assert failed["status"] == "failed" and "'Yard' at 46.00000" in failed["error"]
    change(posted.depots, lat=lat)
    assert cost(copy)["against_live"]["week_cost"] == 0
    assert (Costing.objects.count(), Part.objects.count()) == (2, 2)


def test_asking_twice_and_asking_too_soon(program, posted, cost):
    address = f"/api/v1/areas/{posted.pk}/costing"
    assert program.get(address).status_code == 404
    for _ in range(2):
        asked = program.post(address, {}, content_type="application/json").json()
    assert (asked["status"], asked["week"], Costing.objects.count()) == ("queued", None, 1)
    assert not cost(posted)["is_out_of_date"]
    change(posted.boxes, active=False)
    assert program.get(address).json()["is_out_of_date"]
    assert program.post(address, {}, content_type="application/json").status_code == 409
