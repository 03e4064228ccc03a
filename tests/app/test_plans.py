"""Starting, storing and showing plans."""

from routing_app import planning, tasks
from routing_app.models import Plan, Route, Stop
from routing_app.models import plan as plan_models
from tests.app.town import PLAN, make_plan, new_area, queue_plan, submit, upload, url, work


def test_plan_is_stored_and_shown(planner, town):
    """Each box is a stop or is unserved, and the rows agree with the downloaded plan.json."""
    table = upload("far.csv", "id,lat,lon\nFAR,45.02,7.0\n")
    submit(planner, url("box-import", town), {"file": table})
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
    assert (plan.boxes, plan.served) == (9, 8)
    page = planner.get(url("plan", town, plan)).text
    assert data["unserved"][0]["reason"] in page
    assert "<td>07:30</td>" in page


def test_costs_and_allowed_vans_reach_the_planner(planner, town):
    """The dear van stays at home until a box allows no other."""
    town.vans.filter(name="Blue").update(fixed_cost=500)
    assert make_plan(planner, town, even_rounds=False).unused_vans == ["Blue"]
    table = upload("only.csv", "id,lat,lon,vans\nX,45.00007,7.0022,Blue\n")
    submit(planner, url("box-import", town), {"file": table})
    plan = make_plan(planner, town, even_rounds=False)
    assert plan.routes.get(stops__box="X").van == "Blue"


def test_plan_uses_its_frozen_inputs(planner, town):
    """A box deleted after the start is still planned, and the plan says that it is out of date."""
    plan = queue_plan(planner, town)
    submit(planner, url("box-delete", town, town.boxes.get(ref="G1")))
    work()
    assert Stop.objects.filter(box="G1").exists()
    assert "Out of date" in planner.get(url("plan", town, plan)).text


def test_area_that_is_not_ready(planner):
    """No plan is queued; the page says what is missing."""
    area = new_area(planner)
    assert "At least one box" in planner.post(url("plan-new", area), PLAN).text
    assert not Plan.objects.exists()


def test_progress_and_stopping(planner, town, monkeypatch):
    """The page shows the worker's stage, and stopping cancels the search but keeps a plan."""
    # The search ends by itself on a handful of boxes.
    rows = "".join(f"B{n},45.00007,{7 + n / 10_000}\n" for n in range(60))
    submit(planner, url("box-import", town), {"file": upload("many.csv", "id,lat,lon\n" + rows)})
    plan = queue_plan(planner, town, time_limit=60)
    report, plan_rounds, shown = Plan.report, planning.plan_rounds, []

    def plan_until_cancelled(*inputs, progress, cancel):
        result = plan_rounds(*inputs, progress=progress, cancel=cancel)
        assert cancel.is_set()
        return result

    def report_and_look(self, stage, share):
        wanted = report(self, stage, share)
        shown.append(planner.get(url("plan-progress", town, plan)).text)
        if stage.startswith("Searching"):
            submit(planner, url("plan-stop", town, plan))
        return wanted

    monkeypatch.setattr(Plan, "report", report_and_look)
    monkeypatch.setattr(planning, "plan_rounds", plan_until_cancelled)
    work()
    assert any("Searching" in page and 'value="0.' in page for page in shown)
    assert Plan.objects.get().served == 68
    assert planner.get(url("plan-progress", town, plan))["HX-Refresh"] == "true"


def test_depot_far_from_a_road(planner, town):
    """The plan fails with the planner's own reason, and the box list gives it too."""
    town.depots.update(lat=45.1)
    tasks.area_changed(town)
    plan = make_plan(planner, town)
    assert plan.status == "failed"
    assert "Yard" in plan.error
    assert "could not be planned" in planner.get(url("plan", town, plan)).text
    assert "Yard" in planner.get(url("boxes", town)).text
    assert planner.get(url("plan-map", town, plan)).status_code == 404


def test_failure_while_storing(planner, town, monkeypatch):
    """An error halfway through storing leaves a failed plan with no routes."""

    def run_out_of_space(route, stops):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(plan_models, "_store_stops", run_out_of_space)
    plan = make_plan(planner, town)
    assert (plan.status, plan.result) == ("failed", {})
    assert "No space left" in plan.error
    assert not Route.objects.exists()


def test_job_runs_once(planner, town):
    """A plan that is queued twice is stored once; a deleted one is skipped."""
    tasks.make_plan.enqueue(queue_plan(planner, town).pk)
    submit(planner, url("plan-delete", town, queue_plan(planner, town)))
    work()
    assert Plan.objects.get().status == "done"
    assert Stop.objects.count() == 8


def test_interrupted_job(planner, town):
    """A plan whose worker died fails with a cause, while a waiting one keeps its place."""
    interrupted, waiting = queue_plan(planner, town), queue_plan(planner, town)
    interrupted.claim()
    tasks.fail_interrupted_jobs()
    assert "The worker stopped" in planner.get(url("plan", town, interrupted)).text
    assert Plan.objects.get(pk=waiting.pk).status == "queued"


def test_download_name(planner, town):
    """A plan's name cannot put quotes or a path into the download's header."""
    plan = make_plan(planner, town, name='../"Week" 1; x=y')
    response = planner.get(url("plan-map", town, plan), {"download": ""})
    assert response["Content-Disposition"] == 'attachment; filename="week-1-xy.html"'
