"""Processes that are killed or frozen at the worst moment, and a disk that fills up."""

import os
import signal
from contextlib import ExitStack
from datetime import timedelta
from pathlib import Path

import pytest
import requests
from django.core.files.base import ContentFile
from django.core.files.storage import FileSystemStorage, default_storage
from django.db import OperationalError, connection
from django.test import Client
from django.utils import timezone
from django_tasks_db.models import DBTaskResult

from routing_app import tasks
from routing_app.models import Area, Plan, Route, Stop, Worker
from routing_app.tasks import recovery
from tests.app.server import PATIENCE, launch, run, serve, wait_for
from tests.app.town import queue_plan, submit, upload, url, work

KILLED = -signal.SIGKILL
needs_linux = pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")


def let_leases_run_out():
    Worker.objects.update(seen_at=timezone.now() - timedelta(hours=1))


def post_map(client):
    return client.post(url("area-new"), {"name": "Town", "map_file": upload("grid-town.osm")})


@pytest.mark.sqlite_only
def test_worker_killed_while_storing_a_plan(here, planner, town):
    """Nothing of the plan is stored, a live lease is respected, and the next worker makes it."""
    plan = queue_plan(planner, town)
    run("worker", crash=("SIGKILL", 'INSERT INTO "routing_app_stop"'), status=KILLED, **here)
    recovery.recover()
    plan.refresh_from_db()
    assert (plan.status, plan.served, Route.objects.count()) == ("running", 0, 0)

    let_leases_run_out()
    assert "queued again" in run("worker", "--until-idle", **here)
    plan.refresh_from_db()
    assert plan.status == "done"
    assert Stop.objects.count() == plan.served > 0


def test_worker_killed_while_importing_a_map(here, planner):
    """The area gets no half-read map. After a restart it gets the whole one."""
    post_map(planner)
    crash = ("SIGKILL", 'UPDATE "routing_app_area" SET .*"road_map_id"')
    run("worker", crash=crash, status=KILLED, **here)
    area = Area.objects.get()
    assert (area.road_map, area.road_maps.get().status) == (None, "running")

    let_leases_run_out()
    recovery.recover()
    work()
    road_map = Area.objects.get().road_map
    assert road_map.status == "done"
    assert road_map.network().bounds == road_map.bounds


def test_server_killed_while_importing_boxes(here, planner, town):
    """No box of the import is stored, none is lost, and the same import then works."""
    before = list(town.boxes.values())
    rows = "id,lat,lon\n" + "".join(f"K{number},45.0001,7.001\n" for number in range(300))
    address = url("box-import", town)
    crash = ("SIGKILL", 'INSERT INTO "routing_app_postbox"')
    with serve(here.pop("home"), "--workers=0", crash=crash, **here) as server:
        with pytest.raises(requests.ConnectionError):
            server.visitor(planner.cookies).post(
                server.address + address, files={"file": ("many.csv", rows)}
            )
        assert server.process.wait() == KILLED
    assert list(town.boxes.values()) == before
    submit(planner, address, {"file": upload("many.csv", rows)})
    assert town.boxes.count() == len(before) + 300


def die_in_next_task():
    DBTaskResult.objects.ready().get().claim("a worker with no lease")
    recovery.recover()


def test_retries_are_bounded(planner, town):
    """Work that kills each worker that takes it fails on the third, and its page says why."""
    plan = queue_plan(planner, town)
    statuses = []
    for _ in range(3):
        die_in_next_task()
        statuses.append(Plan.objects.get().status)
    assert statuses == ["queued", "queued", "failed"]
    assert "The worker stopped 3 times" in planner.get(url("plan", town, plan)).text

    tasks.area_changed(town)
    for _ in range(3):
        assert Area.objects.get().pickups_pending
        die_in_next_task()
    town.refresh_from_db()
    assert not town.pickups_pending
    assert "The worker stopped 3 times" in town.pickups_error
    assert not DBTaskResult.objects.ready().exists()


def test_frozen_worker_stores_nothing_when_it_wakes(here, planner, town):
    """A worker taken for dead cannot finish a plan that another has claimed since."""
    queue_plan(planner, town)
    freeze = ("SIGSTOP", 'UPDATE "routing_app_plan" SET "stage"')
    frozen = launch("worker", "--until-idle", crash=freeze, POSTROUND_LEASE_SECONDS="3600", **here)
    try:
        assert os.WIFSTOPPED(os.waitpid(frozen.pid, os.WUNTRACED)[1])
        let_leases_run_out()
        recovery.recover()
        DBTaskResult.objects.ready().get().claim("the next worker")
        later = Plan.objects.get()
        assert later.claim()
        frozen.send_signal(signal.SIGCONT)
        assert frozen.wait(timeout=400) == 0
    finally:
        frozen.kill()
        print(frozen.communicate()[0])
    assert (Plan.objects.get().status, Route.objects.count()) == ("running", 0)
    assert later.finish()


def test_three_workers_and_one_is_killed(here, planner, town, tmp_path):
    """Workers with data folders of their own share a queue, and each plan is stored once."""
    count = 30 if connection.vendor == "postgresql" else 6
    for _ in range(count):
        queue_plan(planner, town)
        Plan.objects.update(created_by=None)  # One user may not have so many waiting.
    home = here.pop("home")
    here |= {"POSTROUND_LEASE_SECONDS": "8", "POSTROUND_VERBOSE": "1"}
    if connection.vendor == "postgresql":
        home, here["POSTROUND_FILES"] = None, f"{home}/files"
    with ExitStack() as running:

        def start(name, crash=None):
            worker = launch("worker", home=home or tmp_path / name, crash=crash, **here)
            running.callback(worker.kill)
            return worker

        workers = [start("doomed", ("SIGKILL", 'INSERT INTO "routing_app_stop"'))]
        wait_for(Plan.objects.exclude(status="queued").exists)  # So that it gets a plan.
        its_lease = Worker.objects.filter(pk=Worker.objects.get().pk)
        workers += [start("second"), start("third")]
        workers[0].wait(timeout=PATIENCE)
        # Its lease ends only once the others run, so they must find its plan as they work.
        its_lease.update(seen_at=timezone.now() + timedelta(hours=1))
        for worker in workers[1:]:
            assert any("started" in line for line in worker.stdout)
        its_lease.update(seen_at=timezone.now() - timedelta(hours=1))
        wait_for(lambda: not Plan.objects.filter(status__in=Plan.PENDING).exists())
        for worker in workers:
            worker.terminate()
        for worker in workers:
            worker.wait(timeout=60)
        log = "".join(worker.stdout.read() for worker in workers)
    assert [worker.returncode for worker in workers] == [KILLED, 0, 0], log
    assert "queued again" in log
    assert Plan.objects.filter(status="done").count() == count
    for plan in Plan.objects.all():
        assert log.count(f"Plan {plan.pk} done") == 1
        assert Stop.objects.filter(route__plan=plan).count() == plan.served > 0


def database_fails_at(statement):
    def fail(execute, sql, *rest):
        if statement in sql:
            raise OperationalError("the connection was lost")
        return execute(sql, *rest)

    return connection.execute_wrapper(fail)


def test_database_away_for_a_while(planner, town):
    """Pages and the health check say so, and a plan that it cut short is made afterwards."""
    queue_plan(planner, town)
    planner.raise_request_exception = False
    with database_fails_at("SELECT"):
        page, health = planner.get("/"), Client().get("/health/")
    assert (page.status_code, health.status_code, health.json()["database"]) == (503, 503, False)
    assert "cannot be reached" in page.text
    with database_fails_at('INSERT INTO "routing_app_stop"'), pytest.raises(OperationalError):
        work()
    recovery.recover()
    work()
    assert Plan.objects.get().status == "done"


def test_old_records_are_forgotten(planner, town):
    """The queue's table does not grow for ever, and what is still to do stays in it."""
    queue_plan(planner, town)
    queue_plan(planner, town)
    old, waiting = DBTaskResult.objects.all()
    old.finished_at = timezone.now() - timedelta(days=3)
    old.save()
    recovery.forget_old_records()
    assert DBTaskResult.objects.get() == waiting


def fill_the_disk(monkeypatch):
    def save(self, name, content):
        Path("/dev/full").write_bytes(content.read())

    monkeypatch.setattr(FileSystemStorage, "_save", save)


@needs_linux
def test_disk_full_of_files(planner, monkeypatch):
    """An upload and a map import each name the full disk, and leave no area with half a map."""
    post_map(planner)
    fill_the_disk(monkeypatch)
    work()
    assert "disk is full" in planner.get(url("area", Area.objects.get())).text
    planner.raise_request_exception = False
    refused = post_map(planner)
    assert refused.status_code == 507
    assert "disk is full" in refused.text
    assert Area.objects.get().road_map is None


def test_no_part_of_a_file_is_left():
    """The disk fills after the file has been made."""

    class Filling(ContentFile):
        def chunks(self):
            yield b"half"
            raise OSError(28, "No space left on device")

    with pytest.raises(OSError, match="No space"):
        default_storage.save("maps/half.osm", Filling(b""))
    assert not default_storage.exists("maps/half.osm")


def test_database_full(transactional_db, planner, town):
    """A plan that the database has no room for fails whole, and names the full disk."""
    queue_plan(planner, town)
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("VACUUM")
            # Room for the job's own row to grow by a few words, but not for its result.
            pages = cursor.execute("PRAGMA page_count").fetchone()[0]
            cursor.execute(f"PRAGMA max_page_count = {pages + 1}")
        else:
            cursor.execute(
                "CREATE FUNCTION pg_temp.refuse() RETURNS trigger LANGUAGE plpgsql AS "
                "'BEGIN RAISE disk_full; END'; CREATE TRIGGER refuse BEFORE INSERT ON "
                "routing_app_stop EXECUTE FUNCTION pg_temp.refuse()"
            )
    try:
        work()
    finally:
        connection.close()  # Either limit ends with the connection.
    plan = Plan.objects.get()
    assert (plan.status, Route.objects.count()) == ("failed", 0)
    assert "disk is full" in plan.error
