"""Who gets in, shown by walking the URL table."""

import re

from django.core.management import call_command
from django.test import Client
from django.urls import URLResolver

from routing_app import urls
from routing_app.models import Area, Depot, Pickup, Plan, PostBox, RoadMap, Route, Stop, Van
from routing_app.views import access
from tests.app.town import make_plan, new_area, queue_plan, url


def routes(patterns=urls.urlpatterns, prefix="/"):
    for entry in patterns:
        if not isinstance(entry, URLResolver):
            yield prefix + str(entry.pattern)
        elif entry.app_name != "admin":
            yield from routes(entry.url_patterns, prefix + str(entry.pattern))


def fill(route, area, owner=None):
    """The route's address in `area`, with the ids of things that belong to `owner`."""
    owner = owner or area
    ids = {
        "area": area,
        "map": owner.road_map,
        "box": owner.boxes.first(),
        "depot": owner.depots.first(),
        "van": owner.vans.first(),
        "plan": owner.plans.first(),
    }
    return re.sub(r"<int:(\w+)_id>", lambda match: str(ids[match[1]].pk), route)


def test_every_page_needs_sign_in(planner, town):
    """A stranger is sent to sign in from every address, by GET and by POST."""
    queue_plan(planner, town)
    addresses = [fill(route, town) for route in routes() if route != "/sign-in/"]
    assert len(addresses) > 25
    stranger = Client()
    for address in [*addresses, "/admin/"]:
        for response in (stranger.get(address), stranger.post(address)):
            assert re.match(r"/(sign-in|admin/login)/", response["Location"]), address


def test_every_area_page_asks_the_access_function(planner, town, monkeypatch):
    """Hiding an area in the one access function hides all of its pages."""
    make_plan(planner, town)
    addresses = [fill(route, town) for route in routes() if "area_id" in route]
    assert {planner.get(address).status_code for address in addresses} == {200, 405}
    monkeypatch.setattr(access, "visible_areas", lambda request: Area.objects.none())
    assert {planner.post(address).status_code for address in addresses} == {404}


def test_ids_of_another_area(planner, town):
    """A box, depot, van, map or plan cannot be reached through an area that does not own it."""
    queue_plan(planner, town)
    other = new_area(planner)
    nested = [fill(route, other, town) for route in routes() if route.count("<int:") == 2]
    assert len(nested) > 10
    assert {planner.post(address).status_code for address in nested} == {404}


def test_pages_have_no_inline_code(planner, town):
    """No page but the self-contained plan map has an inline script, handler or style."""
    make_plan(planner, town)
    for route in routes():
        if route.endswith("/"):
            html = planner.get(fill(route, town)).content.decode()
            inline = r"<script(?![^>]*(src=|application/json))|<style| style=| on\w+=\""
            assert not re.search(inline, html), route


def test_admin(planner, town, client, django_user_model):
    """The admin shows a row of each model, and an edit there makes plans out of date."""
    plan = make_plan(planner, town)
    assert planner.get("/admin/").status_code == 302
    client.force_login(django_user_model.objects.create_superuser("chief"))
    for model in (Area, RoadMap, PostBox, Pickup, Depot, Van, Plan, Route, Stop):
        table = f"/admin/routing_app/{model._meta.model_name}/"
        assert client.get(table).status_code == 200
        assert client.get(f"{table}{model.objects.first().pk}/change/").status_code == 200
    assert b"Out of date" not in client.get(url("plan", town, plan)).content
    depot = f"/admin/routing_app/depot/{town.depots.get().pk}/change/"
    assert client.post(depot, {"name": "Hub", "lat": 45, "lon": 7}).status_code == 302
    assert b"Out of date" in client.get(url("plan", town, plan)).content
    client.post(f"/admin/routing_app/area/{town.pk}/delete/", {"post": "yes"})
    assert not Area.objects.exists()


def test_migrations_match_the_models(db, capsys):
    """No change to a model is missing from the migrations."""
    call_command("makemigrations", "routing_app", check=True, dry_run=True)
    assert "No changes detected" in capsys.readouterr().out
