"""An area's traffic: editing it, its file, learning it, and what plans keep of it."""

import json
import os
from dataclasses import replace
from zipfile import ZipFile

import pytest
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.test import Client

from routing_app.models import Area, Learning, Plan, Token
from routing_app.roads import TYPICAL_TRAFFIC
from routing_app.tasks import recovery
from tests.app.town import queue_plan, submit, upload, url, words, work

SLOW = replace(TYPICAL_TRAFFIC, hours=((2.0,) * 24,) * 7, source="<b>Slow</b>")


@pytest.fixture(autouse=True)
def no_tracks_left():
    """A test that fails must not leave its tracks for the next to count."""
    yield
    for name in stored_tracks():
        default_storage.delete(f"tracks/{name}")


def stored_tracks():
    return default_storage.listdir("tracks")[1] if default_storage.exists("tracks") else []


def crawl():
    """Twelve Mondays' drives along South Street at 17:00, at about 10 km/h."""
    rows = ["vehicle,time,lat,lon"]
    for van in range(12):
        for step in range(14):
            clock = f"17:{van * 4 + step // 6:02}:{step % 6 * 10:02}"
            rows.append(f"Jane {van},2026-12-14 {clock},45.0,{7.0002 + step * 0.00035:.5f}")
    return upload("tracks.csv", "\n".join(rows))


def in_use(area):
    return Area.objects.get(pk=area.pk).traffic()


def factors(client, area):
    form = client.get(url("traffic", area)).context["factors"]
    return {field.name: field.value() for field in form if field.value() is not None}


def test_editing_and_resetting(planner, town):
    """An edit is stored, a wild one is not, and a plan keeps what it was made with."""
    page, typed = url("traffic", town), factors(planner, town)
    submit(planner, page, typed)
    assert Area.objects.get().revision == town.revision
    assert "Monday 08:00: It must be from" in words(planner.post(page, typed | {"mon_8": "40"}))
    before = queue_plan(planner, town)
    submit(planner, page, typed | {"mon_8": "2,5", "whole_week": "on", "minor": "1.4"})
    edited = in_use(town)
    assert [day[8] for day in edited.hours] == [2.5] * 5 + [1.0, 0.95]
    assert (edited.classes.minor, edited.source[:14]) == (1.4, "Edited by hand")
    after = queue_plan(planner, town)
    submit(planner, url("traffic-reset", town))
    assert in_use(town) == TYPICAL_TRAFFIC
    for plan, frozen in ((before, TYPICAL_TRAFFIC), (after, edited)):
        plan = Plan.objects.get(pk=plan.pk)
        assert plan.is_out_of_date
        assert plan.options(plan.frozen()).traffic == frozen
    submit(planner, url("area-delete", town))


def test_file(planner, town):
    """What is uploaded is downloaded again, stays text, and a bad file names its fault."""
    page = url("traffic", town)
    submit(planner, page, {"form": "file", "file": upload("t.json", json.dumps(SLOW.to_json()))})
    assert planner.get(url("traffic-json", town)).json() == SLOW.to_json()
    assert "&lt;b&gt;Slow" in planner.get(page).text
    for content, cause in (("{", "is not JSON"), ('{"hours": {}}', "list of 24 numbers")):
        assert cause in planner.post(page, {"form": "file", "file": upload("t.json", content)}).text
    assert in_use(town) == SLOW


def test_learning_waits_to_be_accepted(here, planner, town, tmp_path):
    """The tracks are in no backup and go with the job. Its result counts once it is accepted."""
    page = url("traffic", town)
    submit(planner, page, {"form": "tracks", "tracks": [crawl()]})
    assert "learning already" in planner.post(page, {"form": "tracks", "tracks": [crawl()]}).text
    assert len(stored_tracks()) == 1
    call_command("backup", str(tmp_path / "backup.zip"))
    with ZipFile(tmp_path / "backup.zip") as backup:
        assert not any(b"Jane" in backup.read(name) for name in backup.namelist())
    work()
    learning = Learning.objects.get()
    assert (learning.error, stored_tracks(), in_use(town)) == ("", [], TYPICAL_TRAFFIC)
    assert learning.findings == planner.get(page).context["learning"].findings != []
    submit(planner, url("traffic-decide", town), {"learning": learning.pk + 1, "accept": ""})
    assert in_use(town) == TYPICAL_TRAFFIC
    submit(planner, url("traffic-decide", town), {"learning": learning.pk, "accept": ""})
    assert in_use(town).to_json() == learning.proposal
    assert in_use(town).hours[0][17] > TYPICAL_TRAFFIC.hours[0][17]


def test_tracks_go_however_the_job_ends(here, planner, town):
    """After a failure, a cancel, a worker's last death, a crash mid-upload, or with the area."""

    def send(file):
        submit(planner, url("traffic", town), {"form": "tracks", "tracks": [file]})
        assert len(stored_tracks()) == 1
        return Learning.objects.get()

    send(upload("notes.csv", "a,b\n1,2"))
    work()
    assert "notes.csv" in planner.get(url("traffic", town)).context["learning"].error
    assert stored_tracks() == []
    submit(planner, url("traffic-decide", town), {"learning": send(crawl()).pk})
    assert stored_tracks() == []
    send(crawl()).take_back("It died.")
    recovery.recover()
    assert stored_tracks() == []
    send(crawl())
    default_storage.save("tracks/stray", crawl())
    for name in stored_tracks():
        os.utime(default_storage.path(f"tracks/{name}"), (0, 0))
    recovery.forget_old_records()
    assert len(stored_tracks()) == 1
    submit(planner, url("area-delete", town))
    assert stored_tracks() == []


def test_api(town, django_user_model):
    """A program can replace, learn, accept and reset it."""
    token = Token.issue(django_user_model.objects.get(), "Test")
    program = Client(headers={"Authorization": f"Bearer {token}"})
    path = f"/api/v1/areas/{town.pk}/traffic"
    assert program.put(path, SLOW.to_json(), "application/json").status_code == 200
    assert program.put(path, {"hours": 1}, "application/json").status_code == 422
    assert program.get(path).json() == SLOW.to_json()
    assert program.get(f"{path}/learning").json() is None
    assert program.post(f"{path}/learning").status_code == 422
    assert program.post(f"{path}/learning", {"tracks": [crawl(), crawl()]}).status_code == 202
    assert program.post(f"{path}/learning/accept").status_code == 409
    work()
    learned = program.get(f"{path}/learning").json()
    assert learned["report"]
    assert program.post(f"{path}/learning/accept").json() == learned["proposal"]
    assert program.delete(path).status_code == 204
    assert (in_use(town), town.traffic_profiles.count()) == (TYPICAL_TRAFFIC, 0)
