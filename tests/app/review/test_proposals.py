"""Proposals on the pages and in the API: making, accepting, undoing and tidying them."""

from datetime import timedelta

import pytest
from django.contrib.auth.models import User
from django.utils import timezone
from django_tasks_db.models import DBTaskResult

from routing_app.models import Proposal, Token
from routing_app.tasks.recovery import recover
from tests.app.review.proposals import make_proposal
from tests.app.town import edit_box, submit, url, words, work

POLICY = {"leave_from_seconds": "5pm", "time_limit": 1, "traffic": "none", "margin_minutes": 0}


@pytest.fixture
def timed(town):
    """Two boxes make a van wait all day for the other six."""
    town.boxes.update(posted_times="Mo-Fr 17:00")
    town.boxes.filter(ref__in=["G1", "G2"]).update(posted_times="Mo-Fr 10:00; Sa 11:00")
    town.vans.last().delete()
    return town


def labels(area):
    return dict(area.boxes.values_list("ref", "posted_times"))


def test_propose_accept_and_undo(planner, timed):
    """Nothing changes before accepting, which is one change, and an edited box is a conflict."""
    before = labels(timed)
    submit(planner, url("propose-times", timed), POLICY)
    proposal = Proposal.objects.get()
    page = url("proposal", timed, proposal)
    assert "Only a finished" in words(planner.post(page, follow=True))
    work()
    assert "Accept, and change 2 boxes" in words(planner.get(page))
    assert labels(timed) == before
    listed = planner.get(f"{page}changes.csv").text
    assert planner.get(f"{page}?choice=99").status_code == 404

    edit_box(planner, timed, "G5", name="Not in the proposal")
    assert "Changed 2 boxes" in words(planner.post(page, follow=True))
    changed = {ref: label for ref, label in labels(timed).items() if label != before[ref]}
    assert changed.keys() == {"G1", "G2"}
    assert all(label in listed and label.endswith("Sa 11:00") for label in changed.values())
    assert "accepted already" in words(planner.post(page, follow=True))

    submit(planner, f"{url('box-history', timed)}{timed.box_changes.first().batch}/undo/")
    assert labels(timed) == before
    edit_box(planner, timed, "G2", service_seconds=500)
    assert "box G2 has been changed since" in words(planner.post(page, follow=True))
    assert labels(timed) == before
    assert "Changed both here and in the proposal" in words(planner.get(page))
    assert "Changed 1 box" in words(planner.post(page, {"conflicts": "keep"}, follow=True))
    assert labels(timed) == before | {"G1": changed["G1"]}

    submit(planner, f"{page}try/")
    assert labels(timed.scenarios.get()) == before | changed


def test_the_api(planner, timed):
    """A program can start, poll, read and accept a proposal, and is told of a bad policy."""
    headers = {"Authorization": f"Bearer {Token.issue(User.objects.get(), 'Test')}"}
    address = f"/api/v1/areas/{timed.pk}/proposals"

    def post(path, **body):
        return planner.post(address + path, body, "application/json", headers=headers)

    assert "begin before" in post("/times", latest_seconds=3600).json()["detail"]
    assert "no box with the id X" in post("/times", leave_boxes=["X"]).json()["detail"]
    made = post(
        "/times", leave_from_seconds=61200, leave_boxes=["G3"], time_limit=1, step_seconds=3600
    )
    one = f"/{made.json()['id']}"
    assert post(f"{one}/accept").status_code == 409
    work()
    result = planner.get(f"{address}{one}/result", headers=headers).json()
    edits = result["choices"][result["recommended"]]["edits"]
    assert post(f"{one}/accept", choice=0).status_code == 409
    assert post(f"{one}/accept").json()["is_in_force"]
    assert edits == {ref: {"posted_times": labels(timed)[ref]} for ref in ("G1", "G2")}


def test_recovery_and_pruning(planner, town):
    """A dead worker's proposal is queued again, and an old one goes with the old plans."""
    proposal = make_proposal(town)
    Proposal.objects.update(status="running", created_at=timezone.now() - timedelta(99))
    recover()
    assert Proposal.objects.get().status == "queued"
    assert DBTaskResult.objects.get().task_path.endswith("make_proposal")
    for status, left in (("queued", 1), ("done", 0)):
        Proposal.objects.update(status=status)
        submit(planner, url("prune", town), {"days": 30, "proposals": proposal.pk})
        assert Proposal.objects.count() == left
