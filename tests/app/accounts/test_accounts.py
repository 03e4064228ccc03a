"""Granting roles, API tokens, and throttled sign-in."""

import re
from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.contrib.auth.models import Permission, User
from django.db import transaction
from django.test import Client
from django.utils import timezone

from routing_app.models import Area, Driver, Grant, Role, Token
from tests.app.town import new_area, submit, url


def test_granting_and_removing_a_role(planner):
    """Access follows the grant at once, and an admin cannot lock themselves out."""
    area, name = new_area(planner), "<b>clerk</b>"
    clerk, page = Client(), url("people", area)
    clerk.force_login(User.objects.create(username=name))
    assert clerk.get(url("area", area)).status_code == 404
    submit(planner, page, {"username": name, "role": Role.VIEWER})
    assert (clerk.get(url("area", area)).status_code, clerk.get(page).status_code) == (200, 403)
    submit(planner, page, {"username": name, "role": Role.ADMIN})
    assert name not in clerk.get(page).text
    assert "&lt;b&gt;clerk" in clerk.get(page).text

    assert "no account called nobody" in planner.post(page, {"username": "nobody", "role": 1}).text
    assert "Only another admin" in planner.post(page, {"username": "planner", "role": 1}).text
    for grant in Grant.objects.all():
        planner.post(url("person-remove", area, grant))
    assert Grant.objects.get().user.username == "planner"
    assert clerk.get(url("area", area)).status_code == 404


def test_a_token_is_shown_once_and_can_be_revoked(planner):
    """Its secret is not stored. It stops when revoked by its owner, or with its owner's account."""
    secret = re.search(r'value="(postround_\S+)"', planner.post("/tokens/", {"name": "ERP"}).text)[
        1
    ]
    assert secret not in planner.get("/tokens/").text
    assert secret.removeprefix("postround_") not in str(Token.objects.values().get())

    def status():
        return (
            Client().get("/api/v1/areas", headers={"Authorization": f"Bearer {secret}"}).status_code
        )

    other = Client()
    other.force_login(User.objects.create(username="other"))
    revoke = url("token-revoke", Token.objects.get())
    assert (other.post(revoke).status_code, status()) == (404, 200)
    User.objects.update(is_active=False)
    assert status() == 401
    User.objects.update(is_active=True)
    submit(planner, revoke)
    assert status() == 401


@pytest.mark.parametrize("page", ["/sign-in/", "/admin/login/"])
def test_sign_in_is_throttled(db, page):
    """After five wrong passwords even the right one waits, but only for that name and address."""
    for name in ("chief", "deputy"):
        User.objects.create_superuser(name, password="right")

    def attempt(password, name="chief", address="192.0.2.1"):
        fields = {"username": name, "password": password}
        return Client().post(page, fields, REMOTE_ADDR=address)

    assert [attempt("wrong").status_code for _ in range(5)] == [200, 200, 200, 200, 429]
    paused = attempt("right")
    assert (paused.status_code, paused["Retry-After"]) == (429, "900")
    assert "Try again in 15 minutes" in paused.text
    assert attempt("right", name="deputy").status_code == 302
    assert attempt("right", address="192.0.2.2").status_code == 302
    assert attempt("right").status_code == 429
    AccessAttempt.objects.update(attempt_time=timezone.now() - timedelta(minutes=16))
    assert attempt("right").status_code == 302


def sign_in(name, password):
    return Client().post("/sign-in/", {"username": name, "password": password}).status_code


def lock_out(name):
    assert [sign_in(name, "wrong") for _ in range(5)][-1] == 429


def test_a_new_password_lifts_the_lock_out(db, client):
    """As a superuser sets it under Admin. Any other change to the account lifts nothing."""
    clerk = User.objects.create_user("clerk", password="old")
    lock_out("clerk")
    clerk.save()
    assert sign_in("clerk", "old") == 429
    client.force_login(User.objects.create_superuser("chief"))
    fields = {"usable_password": "true", "password1": "x7!kq-93ba", "password2": "x7!kq-93ba"}
    submit(client, f"/admin/auth/user/{clerk.pk}/password/", fields)
    assert sign_in("clerk", "x7!kq-93ba") == 302


@pytest.mark.parametrize("page", ["people", "drivers"])
def test_an_admin_resets_an_account_that_they_made(planner, town, page):
    """But nobody else's, and none that would open more than this area to them."""
    fields = {"username": "new", "is_new": "on", "role": 1, "van": town.vans.first().pk}
    planner.post(url(page, town), fields)
    new = User.objects.get(username="new")
    address = url("person-reset", town, new)
    assert address in planner.get(url(page, town)).text
    lock_out("new")
    password = re.search(r'id="password">([^<]+)', planner.post(address).text)[1]
    assert sign_in("new", password) == 302

    deputy, other = User.objects.create(username="deputy"), Area.objects.create(name="Other")
    Grant.objects.create(area=town, user=deputy, role=Role.ADMIN)
    assert planner.post(url("person-reset", town, deputy)).status_code == 404
    yard = other.depots.create(name="Yard", lat=45, lon=7)
    for widen in (
        lambda: Grant.objects.create(area=other, user=new),
        lambda: Driver.objects.update_or_create(
            user=new, defaults={"van": other.vans.create(name="Far", depot=yard)}
        ),
        lambda: User.objects.filter(pk=new.pk).update(is_superuser=True),
        lambda: new.user_permissions.add(Permission.objects.get(codename="add_area")),
        lambda: planner.force_login(deputy),
    ):
        with transaction.atomic():
            widen()
            assert planner.post(address).status_code == 404
            transaction.set_rollback(True)
