"""The choice of method, and the download of a plan's problem, on the pages and in the API."""

import gzip
import json

from django.test import Client

from routing_app.models import Token
from tests.app.town import PLAN, make_plan, url, words


def test_the_form_refuses_at_once_and_the_page_names_the_method(planner, town):
    """Nothing is queued for a method that does not apply. A plan's problem can be downloaded."""
    even = PLAN | {"method": "exact", "objective": "even"}
    assert "only at the lowest cost" in planner.post(url("plan-new", town), even).text
    assert not town.plans.exists()
    plan = make_plan(planner, town, method="exact", objective="cost", time_limit=10)
    assert "Branch and cut, on Noon–Bean nodesets" in words(planner.get(url("plan", town, plan)))
    fleet = json.loads(gzip.decompress(planner.get(url("plan-fleet", town, plan)).getvalue()))
    assert {one["box"] for one in fleet["clusters"]} == {box.ref for box in town.boxes.all()}
    assert b"TYPE : AGTSP" in planner.get(url("plan-gtsplib", town, plan)).getvalue()


def test_the_api_takes_a_method_and_gives_the_problem(planner, town, django_user_model):
    """A day that is no tour has a fleet file, and a plain refusal of the method and of GTSPLIB."""
    token = Token.issue(django_user_model.objects.get(), "Test")
    program = Client(headers={"Authorization": f"Bearer {token}"})
    plans = f"/api/v1/areas/{town.pk}/plans"
    town.vans.update(range_km=50)
    refused = program.post(plans, {"method": "noon-bean"}, "application/json")
    assert refused.status_code == 422 and "has a range" in refused.text
    plan = program.post(plans, {"method": "search"}, "application/json").json()
    assert plan["method"] == "search"
    problem = f"{plans}/{plan['id']}/problem"
    assert program.get(problem, {"format": "gtsplib"}).status_code == 409
    fleet = json.loads(gzip.decompress(program.get(problem).getvalue()))
    assert {one["max_distance"] for one in fleet["vehicles"]} == {50_000}


def test_pages_offer_methods_and_one_tour_only_where_they_apply(planner, town):
    """A rule of the vans hides them, and so do posted times. A chosen method stays in view."""
    form = url("plan-new", town)
    assert "Advanced Method" in words(planner.get(form))
    tour = make_plan(planner, town, objective="cost")
    page = words(planner.get(url("plan", town, tour)))
    assert "GTSPLIB" in page.split(" More ")[1]
    assert not any(word in page for word in ("Method", "Made by", "Solved exactly", "Porto"))

    town.vans.update(range_km=50)
    assert "Method" not in words(planner.get(form))
    page = words(planner.get(url("plan", town, make_plan(planner, town, objective="cost"))))
    assert "fleet file" in page and "GTSPLIB" not in page
    assert "has a range" in words(
        planner.post(form, PLAN | {"method": "exact", "objective": "cost"})
    )

    town.vans.update(range_km=None)
    town.boxes.update(posted_times="Mo 09:00")
    assert "Method" not in words(planner.get(form))
    timed = make_plan(planner, town, objective="cost", day="mon")
    assert "GTSPLIB" not in words(planner.get(url("plan", town, timed)))
    assert "GTSPLIB" in words(planner.get(url("plan", town, tour)))
