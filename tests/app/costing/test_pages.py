"""The page and the workbook of the week, and choosing the fleet."""

import io

import pytest
from django.urls import reverse
from openpyxl import load_workbook

from routing_app import tasks
from routing_app.models import Area, Costing, Part, Scenario
from routing_app.review.costing.telling import verdict
from routing_app.tasks.costing import cost_week
from tests.app.town import submit, url, words, work


def test_scenarios_stand_beside_the_live_week(planner, posted):
    """A depot that is renamed is still the same depot, and a name stays text in the workbook."""
    copy = Scenario.make(posted, "=No Saturdays").area
    copy.boxes.update(closed_days="Sat")
    copy.depots.update(name="Old Yard")
    copy.depots.create(name="Annex", lat=45, lon=7.002, cost_per_week=1)
    submit(planner, url("costing", posted), {"effort": "quick"})
    assert "Waiting for the worker" in words(planner.get(url("costing", posted)))
    assert "being costed" in words(planner.get(url("review", posted)))
    work()
    tried, live = Costing.objects.all()
    saved = 52 * (live.result["days"][5]["cost"] - 1)
    for address in (url("costing", posted), url("costing", copy), url("review", posted)):
        assert f"Saves {saved:,.0f} a year" in words(planner.get(address))
    page = words(planner.get(url("costing", posted)))
    assert "Saturday's rounds" in page and "new depot Annex" in page and "closed" not in page
    assert "Use it" not in page + words(planner.get(url("week", posted)))

    book = load_workbook(io.BytesIO(planner.get(url("costing-workbook", posted)).content))
    headings, *rows = book["In all"].values
    costs = [row[headings.index("Cost a week")] for row in rows]
    assert costs == [live.week_cost, tried.week_cost] and book["In all"]["A3"].data_type == "s"
    assert [row[1] for row in book["By depot"].values][1:] == ["Yard", "Annex", "Old Yard"]

    posted.boxes.update(service_seconds=200)
    tasks.area_changed(posted)
    assert "out of date" in words(planner.get(url("costing", copy)))
    assert "Saves" not in words(planner.get(url("review", posted)))
    submit(planner, url("costing", copy))
    work()
    assert "lacks later changes" in words(planner.get(url("scenario", copy)))


def test_cancelling_leaves_nothing(planner, posted):
    submit(planner, url("costing", posted), {"effort": "quick"})
    cost_week.call(Costing.objects.get().pk)
    assert Part.objects.count() == 2
    submit(planner, url("costing-cancel", posted))
    work()
    assert not Costing.objects.exists() and not Part.objects.exists()


def test_choosing_the_fleet_is_one_step_that_history_undoes(planner, posted, cost):
    """One van is enough, so the other's cost to own is saved."""
    posted.vans.update(fixed_cost=20)
    cost(posted)
    submit(planner, url("choose-fleet", posted))
    work()
    copy = Area.objects.get(live=posted)
    assert (copy.vans.count(), posted.vans.count()) == (1, 2)
    found = Costing.objects.get(area=copy)
    assert found.result["against_live"]["week_cost"] == pytest.approx(-70, abs=0.5)
    assert not found.is_out_of_date
    planner.post(reverse("box-undo", args=[copy.pk, copy.box_changes.first().batch]))
    assert copy.vans.count() == 2


def test_a_type_is_bought_for_a_depot_that_lacks_it(planner, posted, briefly):
    """It is cheaper to own than the yard's vans, and starts from the yard."""
    yard, east = posted.depots.get(), posted.depots.create(name="East", lat=45.0022, lon=7.0044)
    posted.vans.create(name="Green", depot=east, type="Electric", owning_cost=10, range_km=90)
    posted.boxes.exclude(ref="G1").delete()
    posted.boxes.update(depot=yard)
    submit(planner, url("choose-fleet", posted))
    work()
    bought = Area.objects.get(live=posted).vans.filter(depot__name="Yard")
    assert set(bought.values_list("type", "owning_cost", "range_km")) == {("Electric", 10, 90)}


@pytest.mark.parametrize(
    ("more", "noise", "said"),
    [
        (0, 0, "Costs the same."),
        (-3, 4, "No clear difference in cost: −156 a year is within the search's noise of 208."),
        (-10, 4, "Saves 520 a year (10.0%), give or take 208."),
        (10, 0, "Costs 520 a year (10.0%) more."),
    ],
)
def test_a_difference_within_the_noise_is_called_that(more, noise, said):
    week = {"unserved": 0, "collections": 9, "on_time_share": None}
    live = {"week": week, "year": {"cost": 5200}, "coverage": {"overall": None, "late": None}}
    live["against_live"] = None
    against = {"year_cost": 52 * more, "noise": noise, "changed_vans": []}
    against["is_within_noise"] = abs(more) < noise
    assert verdict(live | {"against_live": against, "is_behind": False}, live) == said
