"""The JSON API, as a program uses it."""

import pytest
from django.contrib.auth.models import User
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from routing_app.models import Area, Plan, Token
from routing_app.models.plans.plan import MAX_PENDING_PER_USER
from tests.app.town import upload, work

PLACE = {"lat": 45.00007, "lon": 7.0022}


@pytest.fixture
def program(planner):
    secret = Token.issue(User.objects.get(), "Test")
    return Client(enforce_csrf_checks=True, headers={"Authorization": f"Bearer {secret}"})


@pytest.fixture
def call(program):
    """Sends JSON, checks the status, and returns the answer."""

    def call(method, path, body=None, status=200):
        options = {} if body is None else {"data": body, "content_type": "application/json"}
        response = getattr(program, method)(f"/api/v1/areas{path}", **options)
        assert response.status_code == status, response.text
        return response.json() if response.content else None

    return call


def test_from_nothing_to_a_plan(program, call):
    """A program makes an area, fills it, plans it and fetches the rounds."""
    made = program.post("/api/v1/areas", {"name": "Town", "map_file": upload("grid-town.osm")})
    assert (made.status_code, made.json()["newest_map"]["status"]) == (201, "queued")
    area = f"/{made.json()['id']}"
    work()
    assert call("get", area)["road_map"]["driving_side"] == "right"
    assert "A plan needs" in call("post", f"{area}/plans", {}, 409)["detail"]

    depot = call("post", f"{area}/depots", {"name": "Yard", "lat": 44.9999, "lon": 7.0007}, 201)
    van = call("post", f"{area}/vans", {"name": "Red", "depot": depot["id"]}, 201)
    fields = PLACE | {"ref": "007", "posted_times": "5:15pm", "vans": [van["id"]]}
    box = call("post", f"{area}/boxes", fields, 201)
    assert (box["active"], box["service_seconds"], box["vans"]) == (True, 120, [van["id"]])
    started = call("post", f"{area}/plans", {"day": "mon", "time_limit": 1}, 202)
    plan = f"{area}/plans/{started['id']}"
    assert "is queued" in call("get", f"{plan}/result", status=409)["detail"]
    work()

    assert call("get", f"{area}/boxes?ref=007")["items"][0]["pickups"]
    assert call("get", plan).items() >= {"status": "done", "served": 1}.items()
    (stop,) = call("get", f"{plan}/result")["routes"][0]["stops"]
    assert (stop["box"], stop["time"]) == ("007", "17:15:00")
    assert "<gpx" in program.get(f"/api/v1/areas{plan}/result?format=gpx").text
    call("patch", area, {"walk_metres": 50})
    assert call("get", plan)["is_out_of_date"]
    call("delete", area, status=204)
    assert not Area.objects.exists()


def test_a_change_touches_only_what_it_names(call, town):
    """Each kind of record keeps its other values, and null clears a value that may be empty."""
    for path, changes in [
        ("boxes", {"name": "</script>", "active": False, "sites": [[45.0001, 7.001]]}),
        ("depots", {"cutoff_seconds": 64_800}),
        ("vans", {"capacity": 12.5, "required": True}),
        ("vans", {"capacity": None}),
        ("boxes", {"address": "1 Mill Lane", "notes": "Key 4", "priority": -3}),
        ("boxes", {"dispatch_seconds": 600, "day_loads": {"sat": 0.5}, "extra": [["Zone", "A"]]}),
        ("boxes", {"dispatch_seconds": None, "day_loads": {}, "extra": [], "notes": ""}),
        ("depots", {"dispatch_seconds": [45_000, 64_000], "unload_seconds": 600}),
        ("depots", {"dispatch_seconds": [], "unload_seconds": None}),
        ("vans", {"breaks": "12:00-12:30", "days": "Mon, Sat", "range_km": 80}),
        ("vans", {"ends_at_last_box": True}),
        ("vans", {"breaks": "", "days": "", "range_km": None, "ends_at_last_box": False}),
    ]:
        before = call("get", f"/{town.pk}/{path}")["items"][0]
        version = {"version": before["version"]} if path == "boxes" else {}
        address = f"/{town.pk}/{path}/{before['id']}"
        after = call("patch", address, changes | version)
        assert after == before | changes | {"version": before["version"] + 1}
        assert call("get", address) == after
    before, changes = call("get", f"/{town.pk}"), {"name": "Other", "ferries": True}
    after = call("patch", f"/{town.pk}", changes)
    assert after == before | changes | {"revision": before["revision"] + 1}


def test_replacing_the_map(program, call, town):
    """A bad map is reported and the good one stays. A download goes to the configured server."""
    address = f"/api/v1/areas/{town.pk}/map"
    assert program.post(address, {}).status_code == 422
    rectangle = {"south": 45, "west": 7, "north": 45.01, "east": 7.01}
    for source in ({"map_file": upload("bad.osm", "<osm")}, rectangle):
        assert program.post(address, source).status_code == 202
        work()
        area = call("get", f"/{town.pk}")
        assert (area["newest_map"]["status"], area["road_map"]["id"]) == (
            "failed",
            town.road_map_id,
        )
        assert area["newest_map"]["error"]


def test_conflicts_and_the_record_of_changes(call, town):
    """A stale version changes nothing, and each change is recorded under the token's owner."""
    box = town.boxes.first()
    address = f"/{town.pk}/boxes/{box.pk}"
    call("patch", address, {"version": box.version, "name": "First"})
    refusal = call("patch", address, {"version": box.version, "name": "Second"}, 409)
    assert "planner changed box" in refusal["detail"]
    call("delete", f"{address}?version={box.version}", status=409)
    assert call("get", address)["name"] == "First"
    call("delete", address, status=204)
    recorded = town.box_changes.values_list("action", "username")[:2]
    assert list(recorded) == [("deleted", "planner"), ("changed", "planner")]


def test_what_is_in_use_is_not_deleted(call, town):
    """A depot goes only after its vans."""
    depot = f"/{town.pk}/depots/{town.depots.get().pk}"
    assert "Red" in call("delete", depot, status=409)["detail"]
    for van in town.vans.all():
        call("delete", f"/{town.pk}/vans/{van.pk}", status=204)
    call("delete", depot, status=204)
    assert not town.depots.exists()


def test_bad_input_is_named(call, town):
    """The pages' rules hold, and a body of any wrong shape gets its cause and stores nothing."""
    good, count = PLACE | {"ref": "New"}, town.boxes.count()
    for body, status, cause in [
        (good | {"lat": 7.0022, "lon": 45}, 422, "swapped"),
        (good | {"ref": town.boxes.first().ref}, 422, "Another box"),
        (good | {"posted_times": "teatime"}, 422, "posted_times: "),
        (good | {"vans": [10**30]}, 422, "vans: "),
        (good | {"service_seconds": 10**30}, 422, "service_seconds: "),
        (good | {"active": None}, 422, "active: Input should be a valid boolean"),
        (good | {"lattitude": 1}, 422, "lattitude: Extra inputs"),
        ({}, 422, "ref: Field required"),
        ("[]", 422, "Input should be"),
        ('{"ref": "A", "lat": 1e999, "lon": 7}', 422, "lat: Input should be a finite number"),
        ('{"ref": "A", "lat": NaN, "lon": 7}', 400, "not valid JSON"),
        (r'{"ref": "\ud800", "lat": 45, "lon": 7}', 400, "not valid JSON"),
        ("[" * 100_000, 400, "recursion limit"),
        (" " * 3_000_000, 400, "too large"),
    ]:
        assert cause in call("post", f"/{town.pk}/boxes", body, status)["detail"]
    assert town.boxes.count() == count
    call("get", f"/{town.pk}/boxes?ref=%00", status=400)
    call("get", f"/{town.pk}/boxes?offset={10**30}", status=422)
    call("get", f"/{town.pk}/boxes/{10**30}", status=404)


def test_paging(call, town):
    """Pages add up to the list, and a longer page takes no more queries."""
    boxes = f"/{town.pk}/boxes"
    with CaptureQueriesContext(connection) as queries:
        whole = call("get", boxes)
        count = len(queries)
    with CaptureQueriesContext(connection) as queries:
        first = call("get", f"{boxes}?limit=3")
        assert len(queries) == count
    assert (first["count"], len(first["items"])) == (8, 3)
    assert first["items"] + call("get", f"{boxes}?offset=3")["items"] == whole["items"]
    call("get", f"{boxes}?limit=1001", status=422)


def test_cancel_stop_and_the_queue_limit(call, town):
    """A cancelled plan has no result, a stopped one has, and one user cannot fill the queue."""
    plans = f"/{town.pk}/plans"
    ids = [
        call("post", plans, {"time_limit": 3600}, 202)["id"] for _ in range(MAX_PENDING_PER_USER)
    ]
    assert "the limit" in call("post", plans, {}, 429)["detail"]
    call("post", f"{plans}/{ids.pop()}/stop", status=202)
    for cancelled in ids:
        assert call("post", f"{plans}/{cancelled}/cancel")["status"] == "cancelled"
    work()
    assert call("get", f"{plans}?status=cancelled")["count"] == len(ids)
    assert Plan.objects.get(status="done").served > 0
    for action in ("cancel", "stop"):
        call("post", f"{plans}/{ids[0]}/{action}", status=409)
    call("delete", f"{plans}/{ids[0]}", status=204)
    call("get", f"{plans}/{ids[0]}", status=404)


def test_a_stale_version_of_a_van_or_depot(call, town):
    """Neither a change nor a deletion goes through."""
    for path, record in (("vans", town.vans.first()), ("depots", town.depots.get())):
        address = f"/{town.pk}/{path}/{record.pk}"
        call("patch", address, {"name": "First", "version": 1})
        call("patch", address, {"name": "Second", "version": 1}, status=409)
        assert "changed" in call("delete", f"{address}?version=1", status=409)["detail"]
        assert call("get", address)["name"] == "First"


def test_a_box_with_only_an_address(call, town):
    """It is placed from the map, or else refused with the cause."""
    boxes = f"/{town.pk}/boxes"
    box = call("post", boxes, {"ref": "A", "address": "Mill Street & Third Avenue"}, status=201)
    assert abs(box["lat"] - 45.0011) < 1e-4
    for fields, name in (({"address": "Qwxz Zzyzx"}, "address"), ({}, "lat")):
        assert name in call("post", boxes, {"ref": "B"} | fields, status=422)["errors"]
