"""What each box costs, in the API, on its page and in the workbook."""

import re
from datetime import date, timedelta
from io import BytesIO

import pytest
from openpyxl import load_workbook

from routing_app import tasks
from routing_app.models import Coverage, Result, Scenario
from routing_app.models.whereabouts import Whereabouts
from tests.app.town import url, words


@pytest.fixture
def few(posted):
    """G1 and G2 are emptied on six days, G3 on five, and G4 by no van."""
    posted.boxes.exclude(ref__in=["G1", "G2", "G3", "G4"]).delete()
    posted.boxes.filter(ref="G3").update(posted_times="Mo-Fr 17:00")
    posted.boxes.filter(ref="G4").update(on_delivery=True)
    tasks.area_changed(posted)
    return posted


def test_a_box_costs_what_a_scenario_without_it_saves(few, cost):
    boxes = {one["box"]: one for one in cost(few)["boxes"]}
    copy = Scenario.make(few, "Without G2").area
    copy.boxes.filter(ref="G2").delete()
    tasks.area_changed(copy)
    without = cost(copy)
    assert boxes["G2"]["week_cost"] > 3
    assert boxes["G2"]["week_cost"] == pytest.approx(
        -without["against_live"]["week_cost"], abs=0.06
    )
    assert [len(boxes[ref]["served_days"]) for ref in sorted(boxes)] == [6, 6, 5, 0]
    assert (boxes["G4"]["week_cost"], boxes["G4"]["homes_needing"]) == (0, None)
    assert {one["box"] for one in without["boxes"]} == {"G1", "G3", "G4"}


def test_fills_and_homes_stand_beside_the_cost(planner, few, cost):
    """Records that come later count at once, also for a box that was renamed since."""
    assert planner.get(url("costing-boxes", few)).url == url("costing", few)
    one, two = few.boxes.filter(ref__in=["G1", "G2"]).order_by("ref")
    Coverage.set_list(few, [(one.lat, one.lon, 30), (two.lat, two.lon, 70)], "homes.csv", [])
    Coverage.change(few, rule={"metres": 20})
    cost(few)
    for days_ago, fill in ((0, 1), (1, 0.5), (200, 0)):
        due = {"date": date(2026, 6, 1) - timedelta(days_ago), "collection": 1}
        Result.objects.create(area=few, box="Old", box_key=one.key, fill=fill, **due)
    first = next(box for box in cost(few)["boxes"] if box["box"] == "G1")
    assert (first["mean_fill"], first["fills"], first["homes_needing"]) == (0.75, 2, 30)

    def listed(sort):
        page = planner.get(url("costing-boxes", few), {"sort": sort})
        return re.findall(r'data-box="(\w+)"', page.text)

    assert listed("-homes_needing")[:2] == ["G2", "G1"]
    assert listed("mean_fill")[0] == listed("-mean_fill")[0] == "G1"
    assert listed("week_cost")[0] == listed("nonsense")[-1] == "G4"
    few.boxes.filter(ref="G2").delete()
    tasks.area_changed(few)
    page = words(planner.get(url("costing-boxes", few)))
    assert "out of date" in page and f"{first['week_cost']:.2f} 75% 30 30" in page
    book = load_workbook(BytesIO(planner.get(url("costing-workbook", few)).content))
    rows = {row[0]: row for row in book["Boxes"].values}
    assert rows["G1"][5:9] == (first["week_cost"], 0.75, 30, 30)
    assert rows["G4"][-1] == "No van is sent to it."


def test_a_box_with_no_name_or_address_has_its_place(planner, few, cost):
    few.boxes.update(name="", address="")
    tasks.area_changed(few)
    cost(few)
    place = Whereabouts(few).of("G1")
    assert place and f"G1 {place}" in words(planner.get(url("costing-boxes", few)))
