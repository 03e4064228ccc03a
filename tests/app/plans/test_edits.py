"""Moving and pinning stops, re-planning, importing rounds and comparing plans."""

import gzip
import json
from datetime import UTC, datetime
from itertools import product

import pytest

from routing_app import planning
from routing_app.models import Area, DraftStep, Grant, Plan, Role, Stop
from routing_app.models.plans import movers, steps
from routing_app.planning import moving
from tests.app.town import ask, make_plan, submit, upload, url, words, work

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


def drag(client, plan, *boxes, **fields):
    """A move as the page's script makes it. Returns the answer."""
    stops = json.dumps([[box, 1] for box in boxes])
    fields = {"stops": stops, "edits": plan.edits, "pin": "as_is"} | fields
    return ask(client, url("plan-move", plan.area, plan), fields).json()


def undo(client, town, **fields):
    draft = town.plans.first()
    return ask(client, url("plan-undo", town, draft), {"edits": draft.edits} | fields).json()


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


def test_several_stops_are_one_move(planner, town, plan):
    """The answer shows the draft as it is stored. A pin in place outlasts a later move."""
    answer = drag(planner, plan, "G4", "G2", van="Blue", place=1)
    draft = town.plans.first()
    assert (answer["words"], rounds(draft)["Blue"]) == ("Moved 2 stops to Blue.", ["G4", "G2"])
    lanes = answer["rounds"]["lanes"]
    assert {lane["van"]: [stop["box"] for stop in lane["stops"]] for lane in lanes} == rounds(draft)
    assert answer["rounds"] == planner.get(url("plan-rounds", town, draft)).json()
    assert f'<dd id="cost">{draft.cost:.2f}<' in answer["page"]
    drag(planner, draft, "G4", pin="place")
    drag(planner, town.plans.first(), "G4", van="Blue", place=2)
    assert town.plans.first().pinned() == {("G4", 1): True, ("G2", 1): False}
    assert "in a draft" in words(planner.get(url("plan", town, plan)))


def test_undo_and_redo_are_exact(planner, town, plan):
    """Each brings back plan.json and the pins whole. A new change forgets what was undone."""

    def state():
        return town.plans.first().result, town.plans.first().pins

    states = [state()]
    everything = [f"G{number}" for number in range(1, 9)]
    for boxes, fields in [
        (["G1"], {"van": "Blue"}),
        (["G2"], {"pin": "place"}),
        (everything, {"van": "Blue", "place": 1}),
    ]:
        drag(planner, town.plans.first(), *boxes, **fields)
        states.append(state())
    for expected in states[-2::-1]:
        assert undo(planner, town)["words"].startswith("Undone: ")
        assert state() == expected
    assert undo(planner, town)["words"] == "There is nothing to undo."
    for expected in states[1:]:
        undo(planner, town, redo=True)
        assert state() == expected
    undo(planner, town)
    drag(planner, town.plans.first(), "G3", van="Blue")
    assert undo(planner, town, redo=True)["words"] == "There is nothing to redo."


def test_steps_are_few_and_go_with_the_draft(planner, town, plan, monkeypatch):
    """Only the latest are kept, a stale undo is refused, and a saved plan cannot be undone."""
    monkeypatch.setattr(steps, "MOST_STEPS", 2)
    for box in ("G1", "G2", "G3"):
        drag(planner, town.plans.first(), box, van="Blue")
    assert "meanwhile" in undo(planner, town, edits=0)["error"]
    for _ in range(3):
        undo(planner, town)
    draft = town.plans.first()
    assert rounds(draft)["Blue"] == ["G1"]
    submit(planner, url("plan-keep", town, draft), {"name": "Mine", "edits": draft.edits})
    assert not DraftStep.objects.exists()
    assert undo(planner, town, redo=True)["words"] == "There is nothing to redo."


def test_a_saving_that_breaks_a_rule_is_not_praised(planner, town):
    """One van is cheaper than two. That is green only while it has the room."""
    town.vans.update(fixed_cost=100)
    town.boxes.update(load=1)
    for capacity, look in ((8, "success"), (4, "warning")):
        town.vans.update(capacity=capacity)
        page = drag(planner, import_rounds(planner, town), "G6", "G4", "G1", "G7", van="Red")[
            "page"
        ]
        assert f'class="notice {look}" id="saving"' in page
        assert ("but <strong>breaks 1 rule" in page) == (look == "warning")


def test_a_plan_and_its_drafts_share_one_planner(planner, town, plan, monkeypatch):
    """It is made when the page opens. A plan of other inputs gets its own."""
    made = []
    monkeypatch.setattr(moving, "Planner", lambda *day: made.append(1) or planning.Planner(*day))
    movers._slot.cache_clear()
    ask(planner, url("plan-prepare", town, plan), {})
    assert len(made) == 1
    drag(planner, plan, "G1", van="Blue")
    drag(planner, town.plans.first(), "G2", van="Blue")
    assert len(made) == 1
    town.vans.update(capacity=None)
    assert "carries" not in drag(planner, make_plan(planner, town), "G1", van="Blue")["page"]
    assert len(made) == 2


def test_a_viewer_gets_no_controls(planner, town, plan):
    """A draft's page offers nothing that would be refused, and no browser may keep it."""
    drag(planner, plan, "G1", van="Blue")
    draft = town.plans.first()
    controls = ('id="move"', 'id="undo"', 'id="lasso"', "data-move", "replan/", "keep/", "delete/")
    assert all(one in planner.get(url("plan", town, draft)).text for one in controls)
    Grant.objects.update(role=Role.VIEWER)
    page = planner.get(url("plan", town, draft))
    assert "no-store" in page["Cache-Control"]
    assert "Blue carries 3" in page.text
    assert not [one for one in controls if one in page.text]
    for name in ("move", "effect", "replan"):
        assert planner.get(url(f"plan-{name}", town, draft)).status_code == 403
    for name in ("move", "undo", "prepare"):
        assert planner.post(url(f"plan-{name}", town, draft)).status_code == 403


def test_a_drafts_drawing_follows_its_moves(planner, town, plan):
    """The server keeps each drawing, but never shows an older one, packed or plain."""
    move(planner, plan, "G1", van="Blue")
    address = url("plan-rounds", town, town.plans.first())
    assert len(planner.get(address).json()["drawing"]["routes"][1]["stops"]) == 1
    move(planner, town.plans.first(), "G2", van="Blue")
    assert len(planner.get(address).json()["drawing"]["routes"][1]["stops"]) == 2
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
    assert "no box 'G9'" in drag(planner, plan, "G1", "G9", van="Red")["error"]
    assert "in no round" in drag(planner, plan, "G9", pin="van")["error"]
    for stops in ("", "7", '["G1"]', '[["G1", "1"]]', '{"G1": 1}'):
        assert drag(planner, plan, van="Red", stops=stops)["error"] == "Select the stops to move."
    first = rounds(plan)["Red"][0]
    assert drag(planner, plan, first, van="Red", place=1)["words"] == "That changes nothing."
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


def test_plans_to_compare_are_dated_by_the_areas_clock(planner, town):
    for _ in range(2):
        import_rounds(planner, town)
    Area.objects.update(chosen_time_zone="Pacific/Auckland")
    Plan.objects.update(created_at=datetime(2026, 1, 5, 20, 30, tzinfo=UTC))
    page = words(planner.get(url("plan-compare", town)))
    assert "6 Jan" in page and "5 Jan" not in page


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
