"""What a finished plan's page says of traffic, margins, the working day and kept rounds."""

import re
from dataclasses import replace

from routing_app.planning.plan import PlanWarning, RoundChange
from routing_app.templatetags.plans import chance
from tests.app.town import make_plan, submit, url, words


def listed(client, plan):
    """The words of each row in the list of stops."""
    rows = re.findall(r"<li .*?</li>", client.get(url("plan-stops", plan.area, plan)).text)
    return [" ".join(re.sub(r"<[^>]*>", " ", row).split()) for row in rows]


def test_a_whole_working_day_is_listed_in_order(planner, town):
    """A night's split shift, with a break, calls to unload and an open end, names its days."""
    town.vans.filter(name="Blue").delete()
    town.depots.update(unload_seconds=600)
    town.vans.update(
        capacity=3,
        shift_start_seconds=22 * 3600,
        shift_end_seconds=23 * 3600 + 1800,
        later_shifts="01:00-03:00",
        breaks="15 min after 20 min",
        ends_at_last_box=True,
    )
    town.boxes.update(load=1, service_seconds=600)
    plan = make_plan(planner, town, start_time="")
    [route], rows = plan.outcome().routes, listed(planner, plan)
    assert len(rows) == 2 + len(route.stops) + len(route.depot_calls) + len(route.breaks)
    assert rows[0].startswith("Leave Yard 2")
    assert re.fullmatch(r"End at the last box 0\d:\d\d on the next day", rows[-1])
    for pattern in ("Break of 15 min", "Unload 3 at Yard, and", "Off duty at Yard until 0"):
        assert any(row.startswith(pattern) for row in rows), rows
    times = [re.findall(r"(\d\d:\d\d)( on the next day)?", row)[-1][::-1] for row in rows]
    assert times == sorted(times)
    [lane] = planner.get(url("plan-rounds", town, plan)).json()["lanes"]
    assert (len(lane["breaks"]), len(lane["rests"])) == (len(route.breaks), 1)
    assert "Break Unloading Off duty" in words(planner.get(url("plan", town, plan)))


def test_traffic_margin_and_changes(planner, town):
    """The page gives each of the plan's findings, and lists a tight stop with its deadline."""
    town.boxes.update(posted_times="Mo 10:00")
    plan = make_plan(planner, town, day="mon")
    result = plan.outcome()
    first, *others = result.routes
    tight = replace(first.stops[0], tight=True)
    shown = replace(
        result,
        routes=(replace(first, stops=(tight, *first.stops[1:]), on_time_chance=0.879), *others),
        margin_cost=12.5,
        free_hand_saving=3.25,
        changes=(RoundChange("Red", ("G1",), (), (), "Gains G1 from Blue."),),
        warning_details=(PlanWarning("", "One thing"), PlanWarning("", "Another thing")),
    )
    plan.redraft(shown)
    page = words(planner.get(url("plan", town, plan)))
    for part in (
        result.traffic[:25],
        "all on time: 87%",
        "Margin in minutes Automatic",
        "The margin costs 12.50",
        "Red. Gains G1 from Blue.",
        "costs 3.25 less",
        "Warnings One thing. Another thing.",
        f"{first.title}, stop 1 at {tight.time[:5]}, and late after 11:00",
        f"1 {tight.address} Tight",
        "To check 3",
    ):
        assert part in page
    plain = make_plan(planner, town, day="mon", traffic="none", margin_minutes=0)
    page = words(planner.get(url("plan", town, plain)))
    assert "Empty roads" in page
    assert "Margin in minutes None" in page


def test_a_chance_is_never_overstated():
    """It is rounded down, and is neither certain nor impossible."""
    shown = [chance(share).get("words") for share in (None, 0, 0.29, 0.999, 1)]
    assert shown == [None, "under 1%", "29%", "99%", "99%"]


def test_boxes_on_one_spot_are_one_halt(planner, town):
    """The second of them hangs from the first, and no other stop does."""
    box = town.boxes.get(ref="G1")
    town.boxes.create(ref="TWIN", lat=box.lat, lon=box.lon)
    plan = make_plan(planner, town, objective="cost")
    page = planner.get(url("plan-stops", town, plan)).text
    assert re.findall(r'same-halt" data-box="(\w+)"', page) in (["G1"], ["TWIN"])


def test_a_plan_is_put_in_use_from_its_page(planner, town):
    """A Monday's plan is offered for Mondays alone, and then says that it is in use."""
    plan = make_plan(planner, town, day="mon")
    [address] = re.findall(r'formaction="(.*?)"', planner.get(url("plan", town, plan)).text)
    submit(planner, address, {"plan": plan.pk})
    page = planner.get(url("plan", town, plan)).text
    assert "In use on Mondays" in page
    assert "formaction" not in page
