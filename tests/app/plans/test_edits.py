"""Moving and pinning stops, re-planning, importing rounds and comparing plans."""

import gzip
from itertools import product

import pytest

from routing_app import planning
from routing_app.models import Plan, Stop
from routing_app.planning import moving
from tests.app.town import make_plan, submit, upload, url, words, work

TODAY = "van,sequence,box\n" + "".join(
    f"{van},{at},G{box}\n"
    for van, boxes in (("Red", "5382"), ("Blue", "6417"))
    for at, box in enumerate(boxes, start=1)
)


def day_of(plan):
    inputs = plan.frozen()
    return plan.road_map.network(), inputs.boxes, inputs.vans, plan.options(inputs)


def move(client, plan, box, **fields):
    address = f"{url('plan-move', plan.area, plan)}?box={box}"
    return client.post(address, {"edits": plan.edits, "pin": "van"} | fields)


def rounds(plan):
    return {route.van: [stop.box for stop in route.stops.all()] for route in plan.routes.all()}


def import_rounds(client, town, table=TODAY):
    submit(client, url("plan-import", town), {"file": upload("today.csv", table)})
    work()
    return town.plans.first()


@pytest.fixture
def plan(planner, town):
    """Red does everything, because Blue is dear and too small for G1."""
    town.vans.filter(name="Blue").update(fixed_cost=100, capacity=1)
    town.boxes.filter(ref="G1").update(load=3)
    return make_plan(planner, town, objective="cost")


def test_move_is_shown_then_drafted(planner, town, plan):
    """The preview stores nothing and foretells the draft's cost; the plan itself never changes."""
    before = plan.result
    asked = {"box": "G1", "van": "Blue", "edits": 0}
    preview = words(planner.get(url("plan-effect", town, plan), asked))
    assert "Blue carries 3, and holds 1" in preview
    assert Plan.objects.count() == 1

    assert move(planner, plan, "G1", van="Blue").status_code == 302
    draft = town.plans.first()
    assert (draft.kind, rounds(draft)["Blue"]) == ("draft", ["G1"])
    assert f"Cost +{draft.cost - plan.cost:.2f}" in preview
    page = words(planner.get(url("plan", town, draft), {"van": 2}))
    assert f"costs an extra {draft.cost - plan.cost:.2f}" in page
    assert "Pinned to van" in page
    assert "Blue carries 3" in page
    assert Plan.objects.get(pk=plan.pk).result == before


def test_draft_takes_further_moves_until_it_is_saved(planner, town, plan):
    """Moves gather in one draft, a stale form is refused, and a saved draft changes no more."""
    move(planner, plan, "G1", van="Blue")
    stale = town.plans.first()
    move(planner, stale, "G2", van="Blue", place=1, pin="place")
    assert "changed or saved meanwhile" in words(move(planner, stale, "G3", van="Blue"))
    submit(planner, url("plan-keep", town, stale), {"name": "Too late", "edits": stale.edits})
    draft = town.plans.get(kind="draft")
    assert rounds(draft)["Blue"] == ["G2", "G1"]
    assert draft.pinned() == {("G1", 1): False, ("G2", 1): True}

    submit(planner, url("plan-keep", town, draft), {"name": "Mine", "edits": draft.edits})
    kept = town.plans.get(name="Mine")
    move(planner, kept, "G2", van="Red", pin="")
    assert rounds(kept)["Blue"] == ["G2", "G1"]
    assert town.plans.get(kind="draft").pinned() == {("G1", 1): False}


def test_a_drafts_drawing_follows_its_moves(planner, town, plan):
    """The server keeps each drawing, but never shows an older one, packed or plain."""
    move(planner, plan, "G1", van="Blue")
    address = url("plan-drawing", town, town.plans.first())
    assert len(planner.get(address).json()["routes"][1]["stops"]) == 1
    move(planner, town.plans.first(), "G2", van="Blue")
    assert len(planner.get(address).json()["routes"][1]["stops"]) == 2
    packed = planner.get(address, headers={"Accept-Encoding": "gzip"})
    assert gzip.decompress(packed.content) == planner.get(address).content


def test_replanning_keeps_pins_only(planner, town, plan):
    """A pinned stop stays in the dear van, and an unpinned one that overloads it leaves."""
    move(planner, plan, "G2", van="Blue")
    move(planner, town.plans.first(), "G1", van="Blue", pin="")
    submit(planner, url("plan-replan", town, town.plans.first()), {"time_limit": 1})
    work()
    new = town.plans.first()
    assert (new.kind, new.parent, new.served) == ("replanned", plan, 8)
    assert "G2" in rounds(new)["Blue"]
    assert "G1" in rounds(new)["Red"]


def test_move_agrees_with_a_planner_of_the_whole_plan(planner, town):
    """Measuring only the two rounds gives the same plan, with early starts and unserved boxes."""
    town.vans.create(name="Green", depot=town.depots.get())
    town.vans.update(capacity=5)
    town.boxes.filter(ref="G1").update(posted_times="Mo 06:00,08:00")
    town.boxes.filter(ref="G2").update(load=9)
    town.boxes.create(ref="FAR", lat=45.02, lon=7.0, posted_times="Mo 04:00")
    plan = make_plan(planner, town, day="mon", start_time="")
    before, whole = plan.outcome(), planning.Planner(*day_of(plan))
    stops = [("G1", 2), ("G2", 1), ("G5", 1)]
    for (box, collection), van, place in product(stops, ("Red", "Blue", "Green"), (None, 1)):
        expected = whole.move(before, box, van, place, collection)
        moved = planning.move_stop(*day_of(plan), before, box, van, place, collection)
        assert (moved.routes, moved.unserved) == (expected.routes, expected.unserved)
        assert (set(moved.breaches), moved.bound) == (set(expected.breaches), None)


def test_move_with_a_choice_of_sites(planner, town, monkeypatch):
    """The sites are costed afresh. In a plan too large for that, the box keeps its site."""
    town.boxes.create(ref="NEW", lat=45.02, lon=7.0, sites=[[44.99993, 7.0015], [45.0033, 7.005]])
    plan = make_plan(planner, town)
    stop = Stop.objects.get(box="NEW")
    other = plan.routes.exclude(pk=stop.route_id).get().van
    moved = planning.move_stop(*day_of(plan), plan.outcome(), "NEW", other, None)
    assert moved.sitings[0].chosen.van == other
    monkeypatch.setattr(moving, "MAX_STOPS_IN_A_MOVE", 8)
    moved = planning.move_stop(*day_of(plan), plan.outcome(), "NEW", stop.route.van, 1)
    first = moved.routes[stop.route.number - 1].stops[0]
    assert (first.box, first.lat, first.lon, moved.sitings) == ("NEW", stop.lat, stop.lon, ())


def test_refused_moves(planner, town, plan, monkeypatch):
    """Each says why, and makes no draft."""
    assert "not one of the available" in words(move(planner, plan, "G1", van="Pink"))
    assert "greater than or equal to 1" in words(move(planner, plan, "G1", van="Red", place=0))
    assert move(planner, plan, "G9", van="Red").status_code == 404
    monkeypatch.setattr(moving, "MAX_STOPS_IN_A_MOVE", 7)
    assert "have 8 stops" in words(move(planner, plan, "G1", van="Blue"))
    assert Plan.objects.count() == 1


def test_todays_rounds_and_the_saving(planner, town):
    """Imported rounds keep their order, and both pages and the comparison give the saving."""
    today = import_rounds(planner, town)
    assert rounds(today) == {"Red": ["G5", "G3", "G8", "G2"], "Blue": ["G6", "G4", "G1", "G7"]}
    plan = make_plan(planner, town, objective="cost")
    saved = today.cost - plan.cost
    for shown in (today, plan):
        page = words(planner.get(url("plan", town, shown)))
        assert f"saves {saved:.2f} ({saved / today.cost:.1%})" in page
    page = words(planner.get(url("plan-compare", town), {"before": today.pk, "after": plan.pk}))
    assert f"Cost {today.cost:.2f} {plan.cost:.2f} −{saved:.2f}" in page
    assert "4 stops change van" in page
    assert "do not make the same collections" not in page


def test_rounds_that_do_other_work(planner, town):
    """An unknown box is reported, a missing one can be added, and the saving is qualified."""
    make_plan(planner, town)
    today = import_rounds(planner, town, TODAY.replace("G7", "G77"))
    page = words(planner.get(url("plan", town, today)))
    assert "Box G77 is left out" in page
    assert "not like for like" in page
    assert "do not make the same collections" in words(planner.get(url("plan-compare", town)))
    move(planner, today, "G7", van="Red")
    assert town.plans.first().served == 8


def test_bad_list_of_rounds(planner, town):
    """The row and the cause are named, and nothing is stored."""
    table = upload("today.csv", TODAY + "Pink,1,G1\n")
    page = words(planner.post(url("plan-import", town), {"file": table}))
    assert "row 10: there is no van" in page
    assert not Stop.objects.exists()
    assert not Plan.objects.exists()
