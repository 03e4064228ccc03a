"""Who gets at a van's round, and that a driver gets at nothing else."""

import logging
import re
from collections import defaultdict

from django.contrib import admin
from django.contrib.auth.models import User
from django.test import Client

from routing_app.models import Driver, DriverCode, Logbook, Role
from routing_app.views.driving.access import CODE_COOKIE
from tests.app.accounts.test_access import fill, ids, member, routes  # noqa: F401
from tests.app.driving.phone import Phone
from tests.app.town import submit, url, words

PHONE_ONLY = ("/drive/state/", "/drive/round/")


def test_a_code_gets_404_for_everything_else(planner, town, ids):  # noqa: F811
    """Every address of the URL table, the API and the admin, by every method."""
    phone = Phone(town, "Red")
    tables = [
        f"/admin/{one._meta.app_label}/{one._meta.model_name}/" for one in admin.site._registry
    ]
    values = defaultdict(int, ids)
    others = [fill(route, values) for route in routes() if not route.startswith("/drive/")]
    assert len(others) > 100
    for address in [*others, "/admin/", "/admin/login/", *tables]:
        for method in ("GET", "POST", "PUT", "PATCH", "DELETE"):
            response = phone.client.generic(method, address)
            assert (response.status_code, town.name in response.text) == (404, False), address
    bearer = {"Authorization": f"Bearer {phone.secret}"}
    assert Client().get("/api/v1/areas", headers=bearer).status_code == 401
    phone.client.post("/drive/leave/")
    assert phone.client.get("/sign-in/").status_code == 200


def test_a_code_is_shown_once_and_is_in_no_log_or_table(drive, planner, town, caplog):
    """The sheet has it. The database has a digest, and the cookie is out of scripts' reach."""
    plan, client = drive(), Client()
    caplog.set_level(logging.DEBUG, "routing_app")
    sheet = planner.post(f"{url('plan-codes', town, plan)}?van=1")
    [secret] = re.findall(r"and type <code>(.*?)</code>", sheet.text)
    assert "no-store" in sheet["Cache-Control"]
    assert secret not in planner.get(url("drivers", town)).text
    assert secret not in str(list(DriverCode.objects.values()))
    assert client.post("/drive/enter/", {"code": secret}).cookies[CODE_COOKIE]["httponly"]
    assert client.get("/drive/round/").json()["van_name"] == plan.routes.first().van
    assert "POST /drive/enter/" in caplog.text
    assert secret not in caplog.text


def test_a_code_expires_and_can_be_revoked(drive, planner, town, set_clock):
    """Neither the cookie nor the code then opens anything, or stores a record."""
    drive()
    revoked, expired = Phone(town, "Red"), Phone(town, "Blue")
    submit(planner, url("code-revoke", town, revoked.code))
    set_clock(8 * 24 + 7, 59)
    assert expired.state()["van"] == expired.van.pk
    for phone in (revoked, expired):
        assert phone.send(phone.tap(phone.stops[0])) == ["The phone was not signed in to this van."]
        assert {phone.client.get(address).status_code for address in PHONE_ONLY} == {403}
        assert not phone.client.post("/drive/enter/", {"code": phone.secret}).json()["entered"]
        set_clock(8 * 24 + 8, 1)


def test_an_account_opens_only_its_van(drive, planner, town):
    """It is led to its round, has no role in the area, and loses the round when it is removed."""
    drive()
    fields = {"username": "dana", "is_new": "on", "van": town.vans.get(name="Blue").pk}
    password = re.search(r'"password">(.*?)<', planner.post(url("drivers", town), fields).text)[1]
    client = Client()
    signed_in = client.post("/sign-in/", {"username": "dana", "password": password}, follow=True)
    assert signed_in.redirect_chain[-1][0] == "/drive/"
    assert client.get("/drive/round/").json()["van_name"] == "Blue"
    assert {client.get(url(name, town)).status_code for name in ("area", "today")} == {404}
    submit(planner, url("driver-remove", town, Driver.objects.get()))
    assert client.get("/drive/state/").json() == {"shut_out": True, "user": "dana"}


def test_only_an_admin_gives_vans_and_turns_positions_on(planner, town):
    """A planner sees the page, and a role in the area opens no round by itself."""
    client = member(town, Role.PLANNER)
    assert "Positions are not recorded" in words(client.get(url("drivers", town)))
    fields = {
        "username": "dana",
        "is_new": "on",
        "van": town.vans.first().pk,
        "keeps_positions": "on",
    }
    for name in ("drivers", "driver-positions"):
        assert client.post(url(name, town), fields).status_code == 403
    assert not User.objects.filter(username="dana").exists()
    assert client.get("/drive/state/").status_code == 403
    submit(planner, url("driver-positions", town), fields)
    assert Logbook.of(town).keeps_positions
