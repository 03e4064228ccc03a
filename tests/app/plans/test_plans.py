"""Starting, storing and showing plans."""

import re
from dataclasses import replace
from uuid import uuid4

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from routing_app import planning, tasks
from routing_app.forms.plans.new import PlanForm
from routing_app.models import Plan, Route, Stop
from routing_app.models.plans import plan as plan_models
from routing_app.models.plans.inputs import Keys, PlanInputs
from tests.app.town import PLAN, make_plan, new_area, queue_plan, submit, url, words, work


def test_plan_is_stored_and_shown(planner, town):
    """Each active box is a stop or is unserved, and rows and page agree with plan.json."""
    town.boxes.create(ref="FAR", lat=45.02, lon=7.0)
    town.boxes.create(ref="OFF", lat=45.00007, lon=7.0022, active=False)
    plan = make_plan(planner, town)
    data = planner.get(url("plan-json", town, plan)).json()
    stored = {
        route.van: [(stop.box, planning.clock(stop.seconds)) for stop in route.stops.all()]
        for route in plan.routes.all()
    }
    assert stored == {
        route["van"]: [(stop["box"], stop["time"]) for stop in route["stops"]]
        for route in data["routes"]
    }
    assert stored.keys() == {"Red", "Blue"}
    assert sorted(Stop.objects.values_list("box", flat=True)) == [f"G{n}" for n in range(1, 9)]
    page = words(planner.get(url("plan", town, plan)))
    assert "8 of 9" in page
    assert data["unserved"][0]["reason"] in page
    assert data["unserved"][0]["remedy"].replace("'", "&#x27;") in page
    assert "Leave Yard 07:30" in page
    assert f"{data['summary']['metres'] / 1000:.1f} km" in page
    type(town).objects.update(units="miles")
    page = words(planner.get(url("plan", town, plan)))
    assert f"{data['summary']['metres'] / 1609.344:.1f} miles" in page
    assert " km" not in page


def test_weekday(planner, town):
    """Posted times, waits and loads show at their stops; a closed box is listed apart."""
    town.vans.filter(name="Blue").delete()
    town.boxes.filter(ref="G1").update(posted_times="Mo 10:00", load=2.5)
    town.boxes.filter(ref="G2").update(posted_times="Mo 12:00", load=4)
    town.boxes.filter(ref="G3").update(posted_times="Sa 12:00")
    plan = make_plan(planner, town, day="mon", lateness_minutes=5)
    first, second = (Stop.objects.get(box=box) for box in ("G1", "G2"))
    assert 36_000 <= first.seconds <= 36_300
    assert (second.seconds, second.load) == (43_200, 6.5)
    page = words(planner.get(url("plan", town, plan)))
    wait = round(second.wait_seconds / 60)
    assert re.search(
        f"12:00 G2 [^:]* load 6.5 [^:]*posted 12:00, waits 1 h {wait - 60:02} min", page
    )
    assert "7 of 7" in page
    assert "No van is due on Monday: 1 box G3" in page


def test_quality_is_stated_only_where_known(planner, town):
    """A proven plan says so, and a plan with no bound says nothing."""
    town.vans.filter(name="Blue").delete()
    plan = make_plan(planner, town, traffic="none", margin_minutes=0)
    assert "The plan is optimal." in words(planner.get(url("plan", town, plan)))
    plan.redraft(replace(plan.outcome(), bound=None))
    assert not re.search("optimal|best possible", words(planner.get(url("plan", town, plan))))


def test_choices_reach_the_planner(planner, town):
    """The lowest cost leaves a dear van at home, until a box allows no other."""
    town.vans.filter(name="Blue").update(fixed_cost=500)
    plan = make_plan(planner, town, objective="cost")
    assert "Staying at the depot: Blue" in words(planner.get(url("plan", town, plan)))
    town.boxes.get(ref="G1").vans.add(town.vans.get(name="Blue"))
    assert make_plan(planner, town, objective="cost").routes.get(stops__box="G1").van == "Blue"


def test_every_input_is_frozen(planner, town):
    """Nested rules, sets and tuples come back from the database as they went in."""
    marker = [45.001, 7.0015, 90.0]
    town.boxes.filter(ref="G1").update(
        posted_times="Mo-Fr 09:00,17:00", closed_days="Tu", switched_off=[marker], sites=[[45, 7]]
    )
    town.boxes.get(ref="G1").vans.set(town.vans.all())
    town.depots.update(cutoff_seconds=70_000)
    town.vans.update(height_metres=2.8, capacity=9, end_depot=town.depots.get())
    town.closures.create(lat=45.001, lon=7.0015, bearing=0)
    type(town).objects.update(walk_metres=55)
    plan = queue_plan(planner, town, time_limit="", effort="thorough")
    town.refresh_from_db()
    assert plan.frozen() == PlanInputs(
        town.box_inputs(), town.van_inputs(), town.rules(), Keys.of(town)
    )
    options = plan.options(plan.frozen())
    assert (options.rules.walk_metres, options.time_limit) == (55, 60)


def test_plan_uses_its_frozen_inputs(planner, town):
    """A box deleted after the start is still planned, and the plan says that it is out of date."""
    plan = queue_plan(planner, town)
    town.boxes.filter(ref="G1").delete()
    tasks.area_changed(town)
    work()
    assert Stop.objects.filter(box="G1").exists()
    assert "have changed since" in words(planner.get(url("plan", town, plan)))


def test_siting(planner, town):
    """The page gives what each site would add, and marks the one where the stop is."""
    town.boxes.create(ref="NEW", lat=45.02, lon=7.0, sites=[[44.99993, 7.0015], [45.0033, 7.005]])
    plan = make_plan(planner, town, objective="cost")
    [siting] = plan.outcome().sitings
    stop = Stop.objects.get(box="NEW")
    page = words(planner.get(url("plan", town, plan)))
    assert f"Picked {stop.lat:.5f}, {stop.lon:.5f}" in page
    assert siting.candidates[0].reason in page.partition("Where to put NEW")[2]
    assert all(f"+{site.added_cost:.2f}" in page for site in siting.candidates[1:])


def test_area_that_is_not_ready(planner):
    """No plan is queued; the page says what is missing."""
    area = new_area(planner)
    assert "At least one active box" in planner.post(url("plan-new", area), PLAN).text
    assert not Plan.objects.exists()


def test_limits(planner, town, monkeypatch):
    """Too long a search, too many waiting plans and too many boxes are each refused by name."""

    def refusal(**changes):
        return words(planner.post(url("plan-new", town), PLAN | changes))

    assert "less than or equal to 3600" in refusal(time_limit=3601)
    monkeypatch.setattr(plan_models, "MAX_PENDING_PER_USER", 2)
    first, _ = queue_plan(planner, town), queue_plan(planner, town)
    assert "You have 2 plans waiting" in refusal()
    assert PlanForm({}, area=town).is_valid()
    submit(planner, url("plan-cancel", town, first))
    monkeypatch.setattr(plan_models, "MAX_BOXES", 7)
    assert "has 8 active boxes, and a plan takes at most 7" in refusal()
    town.boxes.filter(ref="G1").update(active=False)
    queue_plan(planner, town)
    assert Plan.objects.count() == 3


@pytest.mark.parametrize(
    ("button", "status", "stops"), [("stop", "done", 68), ("cancel", "cancelled", 0)]
)
def test_progress_and_ending_early(planner, town, monkeypatch, button, status, stops):
    """The page shows the best cost so far. Stopping keeps a plan, and cancelling keeps none."""
    # The search ends by itself on a handful of boxes.
    for number in range(60):
        town.boxes.create(ref=f"B{number}", lat=45.00007, lon=7 + number / 10_000)
    plan = queue_plan(planner, town, time_limit=60)
    report, search, shown = Plan.report, planning.Planner.plan, []

    def search_until_ended(self, watch, like):
        result = search(self, watch, like)
        assert watch.cancel.is_set()
        return result

    def report_and_look(self, *progress, **details):
        wanted = report(self, *progress, **details)
        if wanted and self.best_cost:
            shown.append((self.best_cost, words(planner.get(url("plan-progress", town, plan)))))
            submit(planner, url(f"plan-{button}", town, plan))
        return wanted

    monkeypatch.setattr(Plan, "report", report_and_look)
    monkeypatch.setattr(planning.Planner, "plan", search_until_ended)
    work()
    cost, page = shown[0]
    assert f"Best cost so far {cost:.2f}" in page
    assert (Plan.objects.get().status, Stop.objects.count()) == (status, stops)
    assert planner.get(url("plan-progress", town, plan))["HX-Refresh"] == "true"


def test_depot_far_from_a_road(planner, town):
    """The plan fails with the planner's own reason, and has nothing to download."""
    town.depots.update(lat=45.1)
    plan = make_plan(planner, town)
    assert "could not be planned Depot &#x27;Yard" in words(planner.get(url("plan", town, plan)))
    assert planner.get(url("plan-map", town, plan)).status_code == 404


def test_failure_while_storing(planner, town, monkeypatch):
    """An error halfway through storing leaves a failed plan with no routes and no file."""

    def run_out_of_space(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Stop.objects, "bulk_create", run_out_of_space)
    plan = make_plan(planner, town)
    assert plan.status == "failed"
    assert "disk is full" in plan.error
    assert not Route.objects.exists()
    assert not plan_models.PlanFile.objects.exists()


def test_job_runs_once(planner, town):
    """A plan that is queued twice is stored once; a deleted one is skipped."""
    tasks.make_plan.enqueue(queue_plan(planner, town).pk)
    submit(planner, url("plan-delete", town, queue_plan(planner, town)))
    work()
    assert Plan.objects.get().status == "done"
    assert Stop.objects.count() == 8


def test_queries_do_not_grow(planner, town):
    """More plans, vans and stops take no more queries, and no page reads plan.json."""

    def queries():
        with CaptureQueriesContext(connection) as made:
            for address in (url("plans", town), url("plan", town, plan), compared):
                assert planner.get(address).status_code == 200
        assert not any("planfile" in query["sql"] for query in made)
        return len(made)

    plan = make_plan(planner, town)
    compared = f"{url('plan-compare', town)}?before={plan.pk}&after={plan.pk}"
    queries()  # The first page of a day renews the session.
    few, result = queries(), plan.outcome()
    long_round = replace(result.routes[0], stops=result.routes[0].stops * 80)
    vans = [f"V{n}" for n in range(9)]
    plan.inputs["keys"]["vans"] |= {van: str(uuid4()) for van in vans}
    plan.save()
    plan.redraft(replace(result, routes=tuple(replace(long_round, van=v, round=v) for v in vans)))
    for _ in range(3):
        plan.derive(name="Another", status="done").save()
    assert queries() == few
    later = planner.get(url("plan-stops", town, plan), {"van": 9, "stop": 251}).text
    assert re.findall(r'data-van="(.*?)"', later) == ["V8"]
    assert re.findall(r"<b>(\d+)", later)[0] == "251"
    of_all = planner.get(url("plan-stops", town, plan), {"stop": 251}).text
    assert re.findall(r'data-van="(.*?)"', of_all) == ["V0", "V1"]


def test_odd_query_strings(planner, town):
    """Nonsense in an address gives a page or a 404, for a plan with rounds and one without."""
    plans = [make_plan(planner, town)]
    town.boxes.update(closed_days="Su")
    plans.append(make_plan(planner, town, day="sun"))
    assert "No box has a collection" in words(planner.get(url("plan", town, plans[1])))
    pages = ("", "-stops", "-sheets", "-gpx", "-move", "-effect", "-rounds")
    addresses = [url(f"plan{page}", town, plan) for page in pages for plan in plans]
    names = ("van", "stop", "page", "collection", "before", "after", "like", "place", "edits")
    for address in [*addresses, url("plan-compare", town), url("plan-new", town)]:
        assert planner.get(address).status_code in (200, 404)
        for value in ("0", "²", "9" * 30):
            answer = planner.get(address, dict.fromkeys(names, value) | {"box": "G1"})
            assert answer.status_code in (200, 404)
