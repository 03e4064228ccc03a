"""Coverage and proposals of boxes, on the pages and in the API."""

import re
from datetime import timedelta
from uuid import uuid4

import pytest
from django.contrib.auth.models import User
from django.utils import timezone

from routing_app.day.recording import Entry, store_records
from routing_app.models import Proposal, Record, Result, Token
from tests.app.town import edit_box, submit, upload, url, words, work

# Ten homes by box G1, and five in the east, where there is no box within 60 m.
HOMES = "lat,lon,homes\n45.0011,7.0016,10\n45.0011,7.0050,5\n"
QUICK = {"time_limit": 1, "traffic": "none", "margin_minutes": 0}


@pytest.fixture
def api(planner, town):
    headers = {"Authorization": f"Bearer {Token.issue(User.objects.get(), 'Test')}"}

    def send(method, path, kind="application/json", **body):
        address = f"/api/v1/areas/{town.pk}/{path}"
        if method == "get" or not kind:
            return getattr(planner, method)(address, body, headers=headers)
        return getattr(planner, method)(address, body, kind, headers=headers)

    return send


def active(area):
    return set(area.boxes.filter(active=True).values_list("ref", flat=True))


def test_propose_accept_and_undo(planner, town):
    """Accepting is one change that loses no record, and a stale proposal is refused."""
    before, page, new = active(town), url("coverage", town), url("propose-boxes", town)
    assert "too few homes to judge" in words(planner.get(page))
    assert "too few homes to judge" in words(planner.post(new, QUICK))
    submit(planner, url("homes", town), {"file": upload("homes.csv", HOMES)})
    submit(planner, page, {"share": "100", "metres": "60 m"})
    assert "66.6% Below the rule" in words(planner.get(page))

    store_records(town, [Entry(uuid4(), "G3", timezone.now())], "a", "api")
    for days in (1, 2, 3):
        due = {"area": town, "date": town.today() - timedelta(days), "collection": 1}
        due["box_key"] = town.boxes.get(ref="G6").key
        Result.objects.create(box="G6", fill=0.75, verdict="on_time", **due)
    submit(planner, new, QUICK | {"protected_boxes": "G1, G8"})
    work()
    proposal = Proposal.objects.get()
    accept = url("proposal", town, proposal)
    assert "Removing 5 boxes and adding 1 box" in words(planner.get(proposal.get_absolute_url()))
    assert re.search(r"NEW-1 New .* \d+ homes? nearby", words(planner.get(accept)))
    assert "add,NEW-1" in planner.get(f"{proposal.get_absolute_url()}changes.csv").text
    assert active(town) == before

    assert "Changed 6 boxes" in words(planner.post(accept, follow=True))
    assert active(town) == {"G1", "G6", "G8", "NEW-1"}
    assert "100.0% Meets the rule" in words(planner.get(page))
    assert "accepted already" in words(planner.post(accept, follow=True))
    submit(planner, f"{url('box-history', town)}{town.box_changes.first().batch}/undo/")
    assert set(town.boxes.values_list("ref", flat=True)) == active(town) == before
    assert Record.objects.get().box == "G3"

    edit_box(planner, town, "G1", lat=45.0012)
    assert "box G1 has been added, moved" in words(planner.post(accept, follow=True))
    submit(planner, url("homes-remove", town))
    assert "homes have been changed" in words(planner.post(accept, follow=True))
    submit(planner, page, {"share": "90"})
    assert "rule of coverage has been changed" in words(planner.post(accept, follow=True))
    assert active(town) == before


@pytest.mark.sqlite_only
def test_the_api(api, town):
    """A program sets the rule and the homes, reads the shares, and holds proposals to them."""
    town.boxes.update(posted_times="Mo-Fr 12:00")
    assert api("get", "coverage").json()["overall"] is None
    bad = api("post", "coverage/homes", None, file=upload("homes.csv", f"{HOMES}x,7,1\n"))
    assert "homes.csv: row 4: latitude" in bad.json()["detail"]
    assert api("post", "coverage/homes", None, file=upload("a.csv", HOMES)).json()["count"] == 15
    assert "at most 100%" in api("put", "coverage/rule", share=98).json()["detail"]
    assert "nothing of late" in api("post", "proposals/times", hold_late_rule=True).json()["detail"]
    rule = {"metres": 60, "on_foot": True, "late_from_seconds": 61200, "late_metres": 60}
    assert api("put", "coverage/rule", **rule, late_share=0.6).status_code == 200
    found = api("get", "coverage").json()
    assert (found["overall"]["covered"], found["late"]["covered"]) == (10, 0)
    gaps = api("get", "coverage/gaps").json()["items"]
    assert [(gap["without_box"], gap["without_late_box"]) for gap in gaps] == [(5, 5), (0, 10)]

    times = api("post", "proposals/times", **QUICK).json()
    work()
    assert api("post", f"proposals/{times['id']}/accept").json()["is_in_force"]
    assert api("get", "coverage").json()["late"]["holds"]

    boxes = api("post", "proposals/boxes", **QUICK).json()
    assert (boxes["kind"], boxes["rule"]["metres"]) == ("boxes", 60)
    assert api("delete", "coverage/homes").status_code == 204
    work()
    assert "homes were changed" in api("get", f"proposals/{boxes['id']}").json()["error"]


def test_a_saved_rule_for_late_boxes_holds_unless_it_is_lifted(planner, api, town):
    """Each time anew, and also against a proposal that is older than the rule."""
    for box in town.boxes.all():
        town.boxes.filter(pk=box.pk).update(posted_times=f"Mo-Fr {9 + 8 * (box.ref == 'G1')}:00")
    api("post", "coverage/homes", None, file=upload("a.csv", HOMES))
    older = api("post", "proposals/times", label_cost=0, **QUICK).json()["id"]
    api("put", "coverage/rule", late_from_seconds=61200, late_metres=60, late_share=0.6)
    page = url("propose-times", town)
    submit(planner, page, QUICK | {"label_cost": 0, "hold_late_rule": "False"})
    lifted = town.proposals.first()
    work()
    assert "not held to" in api("post", f"proposals/{older}/accept").json()["detail"]
    assert "was lifted" in words(planner.get(lifted.get_absolute_url()))
    assert re.search(r'name="hold_late_rule" value="True"[^>]* checked', planner.get(page).text)
    assert api("post", "proposals/times", hold_late_rule=False).json()["rule"] is None
    assert api("post", "proposals/times").json()["rule"]["late_from_seconds"] == 61200
    assert api("post", f"proposals/{lifted.pk}/accept").json()["is_in_force"]
