"""Who gets in, shown by walking the URL table."""

import re
from types import SimpleNamespace
from uuid import UUID

import pytest
from django.contrib import admin
from django.contrib.auth.models import Permission, User
from django.core.management import call_command
from django.test import Client
from django.urls import URLResolver
from django.utils import timezone

from routing_app import urls
from routing_app.api.v1 import api
from routing_app.day.recording import Entry, store_records
from routing_app.models import (
    Costing,
    Driver,
    DriverCode,
    Grant,
    Plan,
    Role,
    Scenario,
    SpecialDate,
    Token,
)
from tests.app.review.proposals import make_proposal
from tests.app.town import make_plan, new_area, url

pytestmark = pytest.mark.sqlite_only

# tests/app/driving has the tests of what a phone may ask for.
PUBLIC = ("/sign-in/", "/health/", "/drive/")
# Enough for a request to get past its schema, to where roles are checked.
BODIES = {
    "add_box": {"ref": "A", "lat": 45, "lon": 7},
    "change_box": {"version": 1},
    "add_depot": {"name": "A", "lat": 45, "lon": 7},
    "add_van": {"name": "A", "depot": 1},
    "import_rounds": {"rounds": [{"name": "A", "boxes": ["G1"]}]},
    "drop_day": {"day": "sat"},
    "close_depot": {"depot": 1},
    "scale_loads": {"factor": 2},
    "swap_vans": {"old_type": "", "new_type": "A"},
    "use_plan": {"plan": None},
    "set_date": {"runs_as": None},
    "add_record": {
        "key": UUID(int=1),
        "box": "G1",
        "at": "2026-01-05T17:00Z",
        "outcome": "emptied",
    },
}


def routes(patterns=urls.urlpatterns, prefix="/"):
    for entry in patterns:
        if not isinstance(entry, URLResolver):
            yield prefix + str(entry.pattern)
        elif entry.app_name != "admin":
            yield from routes(entry.url_patterns, prefix + str(entry.pattern))


PAGES = [route for route in routes() if not route.startswith("/api/")]


@pytest.fixture
def ids(planner, town):
    """A real value for each name in the URL table."""
    records = {
        "area": town,
        "plan": make_plan(planner, town),
        "proposal": make_proposal(town),
        "scenario": Scenario.make(town, "Trial"),
        "costing": Costing.objects.create(area=town, effort="quick"),
        "map": town.road_map,
        "box": town.boxes.first(),
        "depot": town.depots.first(),
        "van": town.vans.first(),
        "closure": town.closures.create(lat=45, lon=7.001, bearing=90),
        "grant": Grant.objects.get(),
        "driver": Driver.objects.create(user=User.objects.get(), van=town.vans.first()),
        "code": DriverCode.issue(town.vans.first(), "planner")[0],
        "record": store_records(town, [Entry(UUID(int=2), "G1", timezone.now())], "a", "api")[0][0],
        "date": SpecialDate.objects.create(area=town, date="2099-12-25"),
        "tap": town.held_taps.create(key=UUID(int=3), kind="refused", received_at=timezone.now()),
        "import": town.scan_imports.create(scans=0, status="done"),
        "user": User.objects.get(),
        "token": SimpleNamespace(pk=1),
    }
    named = {f"{name}_id": record.pk for name, record in records.items()}
    named |= {"day": "mon", "date": "2099-12-25", "level": 0, "x": 0, "y": 0}
    named["round_key"] = records["plan"].routes.first().round_key
    return named | {"kind": "csv", "batch": town.box_changes.first().batch}


def fill(route, ids):
    return re.sub(r"<(?:\w+:)?(\w+)>|{(\w+)}", lambda match: str(ids[match[1] or match[2]]), route)


def member(area=None, role=None):
    """A new user's client, which is signed in and sends a token too."""
    user = User.objects.create(username=f"user {User.objects.count()}")
    if role:
        Grant.objects.create(area=area, user=user, role=role)
    client = Client(headers={"Authorization": f"Bearer {Token.issue(user, 'Test')}"})
    client.force_login(user)
    return client


def api_answers(client, ids):
    """The status of each operation in the API, by its method and path."""
    answers = {}
    for path, methods in api.get_openapi_schema()["paths"].items():
        for method, operation in methods.items():
            send, address = getattr(client, method), fill(path, ids)
            if method == "get" or "multipart" in str(operation.get("requestBody")):
                response = send(address, {"name": "A"})
            else:
                body = BODIES.get(operation["operationId"], {})
                response = send(address, body, content_type="application/json")
            answers[method, path] = response.status_code
    return answers


def test_every_address_needs_sign_in(planner, ids):
    """A stranger is sent to sign in from every page, and the API takes nothing but a token."""
    addresses = [fill(route, ids) for route in PAGES if not route.startswith(PUBLIC)]
    assert len(addresses) > 50
    stranger = Client()
    for address in [*addresses, "/admin/", "/api/v1/", "/api/v1/docs", "/api/v1/openapi.json"]:
        for response in (stranger.get(address), stranger.post(address)):
            assert re.match(r"/(sign-in|admin/login)/", response["Location"]), address
    for client in (stranger, planner, Client(headers={"Authorization": "Bearer guess"})):
        answers = api_answers(client, ids)
        assert set(answers.values()) == {401}
    listed = {fill(path, ids) for _, path in answers}
    unlisted = {fill(route, ids) for route in routes() if route not in PAGES} - listed
    assert unlisted == {"/api/v1/", "/api/v1/docs", "/api/v1/openapi.json"}


def test_no_role_gives_404(planner, town, ids):
    """To an admin of another area, nothing of this one exists."""
    client = member(new_area(planner), Role.ADMIN)
    for address in (fill(route, ids) for route in PAGES if "area_id" in route):
        assert {client.get(address).status_code, client.post(address).status_code} <= {404, 405}
    answers = api_answers(client, ids)
    assert {status for (_, path), status in answers.items() if "area_id" in path} == {404}
    assert url("area", town) not in client.get("/").text
    assert client.get("/api/v1/areas").json()["count"] == 1


def test_ids_of_another_area(planner, town, ids):
    """Nothing can be reached through an area that does not own it."""
    other = new_area(planner)
    client, ids = member(other, Role.ADMIN), ids | {"area_id": other.pk}
    nested = [fill(route, ids) for route in PAGES if len(re.findall("<int|<uuid", route)) == 2]
    nested += [fill(route, ids) for route in PAGES if "round_key" in route]
    assert len(nested) > 20
    for address in nested:
        assert {client.get(address).status_code, client.post(address).status_code} <= {404, 405}
    Grant.objects.filter(area=other).update(role=Role.PLANNER)  # Who cannot delete it midway.
    answers = api_answers(client, ids)
    assert {status for (_, path), status in answers.items() if path.count("_id}") == 2} == {404}


def test_a_viewer_only_reads(town, ids):
    """Every change is refused, on the pages and in the API, and plans and files can be read."""
    client = member(town, Role.VIEWER)
    for address in (fill(route, ids) for route in PAGES if "area_id" in route):
        assert client.post(address).status_code in (403, 405), address
    for (method, path), status in api_answers(client, ids).items():
        assert status == (200 if method == "get" else 403), (method, path)
    plan = Plan.objects.get()
    for name in ("plan", "plan-sheets", "plan-json"):
        assert client.get(url(name, town, plan)).status_code == 200
    assert client.get(url("area-new")).status_code == 403


def test_a_planner_is_no_admin(town, ids):
    """A planner changes things, but neither grants roles nor deletes the area."""
    client, area = member(town, Role.PLANNER), f"/api/v1/areas/{town.pk}"
    assert client.patch(area, {"name": "New"}, "application/json").status_code == 200
    assert client.delete(area).status_code == 403
    assert client.get(url("people", town)).status_code == 403
    grant = Grant.objects.get(role=Role.ADMIN)
    for address in (url("area-delete", town), url("person-remove", town, grant)):
        assert client.post(address).status_code == 403


def test_pages_have_a_policy_and_no_inline_code(planner, ids):
    """Only the self-contained plan map may run inline code, and it may fetch nothing."""
    for route in [*PAGES, "/api/v1/docs", "/no-such-page/"]:
        response = planner.get(fill(route, ids))
        policy = response["Content-Security-Policy"]
        if route.endswith("/map.html"):
            assert policy.startswith("default-src 'none'; script-src 'unsafe-inline';")
            continue
        assert policy.startswith("default-src 'self';")
        assert "unsafe" not in policy
        if "html" in response["Content-Type"]:
            inline = r"<script(?![^>]*(src=|application/json))|<style| style=| on\w+=\""
            assert not re.search(inline, response.text), route


def test_policy_admits_the_tile_server(client, settings):
    """Pictures may come from the tile server's hosts, and from no other."""
    settings.MAP_TILES = "https://{s}.tiles.example/{z}/{x}/{y}.png?key=secret"
    policy = client.get("/")["Content-Security-Policy"]
    assert "; img-src 'self' data: https://*.tiles.example; " in policy


def test_admin_is_for_superusers(client, town, ids):
    """Staff cannot get round their roles through it. A superuser sees each table and area."""
    staff = User.objects.create(username="staff", is_staff=True)
    staff.user_permissions.set(Permission.objects.all())
    client.force_login(staff)
    assert client.get("/admin/routing_app/area/").status_code == 302
    client.force_login(User.objects.create_superuser("chief"))
    assert client.get(url("people", town)).status_code == 200
    for model in admin.site._registry:
        table = f"/admin/{model._meta.app_label}/{model._meta.model_name}/"
        assert client.get(table).status_code == 200
        if row := model.objects.first():
            assert client.get(f"{table}{row.pk}/change/").status_code == 200


def test_migrations_match_the_models(db, capsys):
    """No change to a model is missing from the migrations."""
    call_command("makemigrations", "routing_app", check=True, dry_run=True)
    assert "No changes detected" in capsys.readouterr().out


def test_a_viewer_is_shown_no_form(town, ids):
    """A page that is only a form is refused at once, and the others have nothing to send."""
    client = member(town, Role.VIEWER)
    van, depot, plan = town.vans.first(), town.depots.get(), Plan.objects.get()
    for page in [
        *(url(name, town) for name in ("van-new", "depot-new", "plan-new", "plan-import")),
        *(url("van-delete", town, van), url("depot-delete", town, depot)),
        *(url("plan-delete", town, plan), url("traffic-reset", town)),
        *(
            url(name, town)
            for name in (
                "propose-times",
                "propose-boxes",
                "homes",
                "week-plan",
                "prune",
                "record-new",
                "record-import",
            )
        ),
    ]:
        assert client.get(page).status_code == 403, page
    for page in [
        *(url(name, town) for name in ("area", "area-edit", "rules", "traffic", "fleet", "week")),
        *(url("van", town, van), url("depot", town, depot)),
    ]:
        content = client.get(page).text.partition("<main")[2]
        assert content
        assert not re.search(r'<button class="button|type="file"', content), page


def test_an_admin_adds_a_person(planner, town):
    """They sign in with the password that is shown. No account is taken over or made by a slip."""
    page, fields = url("people", town), {"username": "sam", "role": Role.VIEWER.value}
    assert "no account called sam" in planner.post(page, fields).text
    fields |= {"is_new": "on", "may_add_areas": "on"}
    password = planner.post(page, fields).context["newcomer"]["password"]
    assert "called sam already" in planner.post(page, fields | {"username": "Sam"}).text
    sam = Client()
    sam.post(url("sign-in"), {"username": "sam", "password": password})
    assert [sam.get(one).status_code for one in (url("area", town), url("area-new"))] == [200, 403]


def test_lock_outs_behind_a_proxy_that_maps_addresses(db):
    """Waitress splits ::ffff:192.0.2.7 at its last colon. Each client still counts by itself."""

    def guess(address):
        sent = {"REMOTE_ADDR": "::ffff", "REMOTE_PORT": address}
        return Client().post(url("sign-in"), {"username": "a", "password": "b"}, **sent).status_code

    assert [guess("192.0.2.7") for _ in range(5)][-1] == 429
    assert guess("192.0.2.8") == 200
