"""Every form acts once and loses nobody's work, shown by walking the URL table.

A new form is found on its page. If it stores nothing as it stands, give it an entry in `typed`.
"""

from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from copy import deepcopy
from urllib.parse import urlsplit

import pytest
from django.contrib.auth.models import User
from django.db import connection, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import resolve

from routing_app.models import Area, Plan
from tests.app.accounts.test_access import PAGES, fill, ids  # noqa: F401
from tests.app.forms.page_forms import forms_of
from tests.app.plans.test_edits import move
from tests.app.town import BOX, DEPOT, ask, selection, upload, url

pytestmark = pytest.mark.sqlite_only

PANELS = {"box", "box-new", "box-bulk"}
# These two store nothing, and each tap of a phone has a key of its own.
MAY_REPEAT = {"plan-effect", "plan-prepare", "drive-taps"}
# These store nothing in an area as plain as this one, so only their guard is checked.
NOT_READY = {
    *("record-settle", "today-share", "drive-enter", "traffic-decide", "traffic-reset"),
    *("propose-times", "propose-boxes", "today-take-over", "today-fetched"),
    *("proposal", "proposal-try", "scenario-catch-up", "close-depot", "scale-loads"),
    "costing-cancel",
}


def name_of(address):
    return resolve(urlsplit(address).path).url_name


def opened(client, address):
    """Some forms are panels, which only a script is given."""
    return ask(client, address) if name_of(address) in PANELS else client.get(address)


@contextmanager
def undone_afterwards():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def send(client, address, values):
    """The answer, and what was stored. As in a double click, the answer's cookies are lost."""
    cookies = deepcopy(client.cookies)
    for value in values.values():
        if hasattr(value, "seek"):
            value.seek(0)
    with CaptureQueriesContext(connection) as queries:
        answer = client.post(address, values)
    client.cookies = cookies
    writes = [
        one["sql"]
        for one in queries
        if one["sql"].startswith(("INSERT", "UPDATE", "DELETE")) and "_sending" not in one["sql"]
    ]
    return answer, writes


@pytest.fixture
def browser(planner, ids):  # noqa: F811
    """The planner, behind the real check of forms' tokens."""
    client = Client(enforce_csrf_checks=True)
    user = User.objects.get(username="planner")
    user.set_password("old")
    user.save()
    for one in (client, planner):
        one.force_login(user)
    return client


@pytest.fixture
def pages(planner, browser, ids):  # noqa: F811
    """Each address, and some again for a draft."""
    area, plan = Area.objects.get(live=None), Plan.objects.get()
    planner.post(url("people", area), {"username": "clerk", "is_new": "on", "role": 1})
    planner.post(url("tokens"), {"name": "Old"})
    move(planner, plan, "G1")
    draft = area.plans.first()
    addresses = [fill(route, ids) for route in PAGES]
    addresses += [url(name, area, draft) for name in ("plan", "plan-undo")]
    return {address: opened(browser, address) for address in addresses if "." not in address}


@pytest.fixture
def typed(town):
    """What a user would add to each form before sending it."""
    box = town.boxes.first()
    return {
        "area-new": {"name": "New", "map_file": upload("grid-town.osm")},
        "area-edit": {"name": "New"},
        "box-new": BOX,
        "box": {"name": "New"},
        "box-bulk": {"boxes": selection([box]), "change": "load", "load": 3},
        "box-act": {"boxes": selection([box]), "action": "deactivate"},
        "depot-new": DEPOT | {"name": "New"},
        "people": {"username": "new", "is_new": "on"},
        "drivers": {"username": "new", "is_new": "on"},
        "tokens": {"name": "New"},
        "password": {"old_password": "old"} | {f"new_password{n}": "x7!kq-93ba" for n in (1, 2)},
        "sign-in": {"username": "planner", "password": "old"},
        "week": {"date": "2099-01-01"},
        "week-days": {"mon": town.plans.last().pk},
        "week-day": {"plan": town.plans.last().pk},
        "week-plan": {"days": "tue"},
        "plan-undo": {"edits": 0},
        "homes": {"file": upload("a.csv", "lat,lon\n" + "45,7.001\n" * 50)},
        "record-new": {"box": "G1", "date": "2026-01-05", "time": "10:00", "note": "Phoned in"},
        "record-correct": {"note": "Wrong", "outcome": "emptied"},
        "held-tap": {"box": "G1", "date": "2026-01-05", "time": "10:00", "outcome": "emptied"},
        "traffic": {"mon_0": "1.5"},
        "plan-import": {"file": upload("a.csv", "van,box\nRed,G1\n")},
        "plan-move": {"stops": '[["G1", 1]]', "pin": "place", "edits": 0},
        "swap-vans": {"new_type": "Small", "capacity": "5"},
        "plan-round": {"name": "New"},
    }


def test_every_form_acts_once(browser, pages, typed, ids):  # noqa: F811
    """The second sending stores nothing, and gets the answer of the first."""
    views = [resolve(fill(route, ids)) for route in PAGES]
    unguarded = {"may_repeat", "csrf_exempt"}
    assert {view.url_name for view in views if unguarded & vars(view.func).keys()} == MAY_REPEAT

    forms = [form for page in pages.values() for form in forms_of(page)]
    token = {"csrfmiddlewaretoken": forms[0].values["csrfmiddlewaretoken"]}
    sendings = {
        (address, *sorted(form.values), *more): form.values | more
        for form in forms
        for address, more in form.buttons
    }
    expected = {name_of(key[0]) for key in sendings}
    expected |= {name_of(address) for address, page in pages.items() if page.status_code == 405}
    # Scripts post with no form.
    sendings |= {(one,): {} for one in pages if name_of(one) not in MAY_REPEAT}
    acted = set()
    for (address, *_), values in sendings.items():
        values = token | values | typed.get(name := name_of(address), {})
        with undone_afterwards():
            first, writes = send(browser, address, values)
            if writes:
                acted.add(name)
                second, writes = send(browser, address, values)
                assert not writes, address
                assert (second.status_code, second.content) == (first.status_code, first.content), (
                    address
                )
                assert second.get("Location") == first.get("Location")
    untried = expected - acted - MAY_REPEAT - NOT_READY
    assert not untried


def test_no_stale_form_undoes_a_save(browser, pages):
    """Wherever a saved field shows in its form, a copy opened earlier must leave it as it is."""
    proved = set()
    for address, page in pages.items():
        for stale in forms_of(page):

            def shown(name, address=address, stale=stale):
                forms = forms_of(opened(browser, address))
                same = (one for one in forms if one.others.keys() == stale.others.keys())
                return next((one.values[name] for one in same if one.action == stale.action), None)

            for name, value in list(stale.others.items())[:4]:
                with undone_afterwards():
                    if not send(browser, stale.action, stale.values | {name: value})[1]:
                        continue
                    if (saved := shown(name)) != value:
                        continue
                    send(browser, stale.action, stale.values)
                    assert shown(name) == saved, (stale.action, name)
                    proved.add(name_of(stale.action))
                    break
    assert proved >= {"area-edit", "rules", "box", "van", "depot", "coverage", "traffic"}


@pytest.mark.parametrize(
    ("page", "same", "theirs_alone"),
    [("rules", "walk_metres", "ferries"), ("area-edit", "name", "units"), ("van", "name", "type")],
)
def test_saving_again_after_a_conflict(planner, town, page, same, theirs_alone):
    """It stores the user's own value, and keeps what only the colleague changed."""
    address = url(page, town, *([town.vans.first()] if page == "van" else []))

    def form_in(response):
        return next(one for one in forms_of(response) if same in one.values)

    first = form_in(planner.get(address))
    theirs = {same: ["31"], theirs_alone: first.others[theirs_alone]}
    assert planner.post(address, first.values | theirs).status_code == 302
    conflict = planner.post(address, first.values | {same: ["32"]})
    assert "Someone changed" in conflict.text
    assert planner.post(address, form_in(conflict).values).status_code == 302
    now = form_in(planner.get(address)).values
    assert (float(now[same][0]), now[theirs_alone]) == (32, theirs[theirs_alone])


@pytest.mark.parametrize("opened", [{}, {"opened": ["{"]}])
@pytest.mark.parametrize(("page", "name"), [("rules", "walk_metres"), ("van", "name")])
def test_a_form_that_cannot_be_merged_saves_nothing(planner, town, page, name, opened):
    """A tab from before an upgrade does not say what it showed. It gets the form as it is now."""
    address = url(page, town, *([town.vans.first()] if page == "van" else []))

    def values_in(response):
        values = next(one for one in forms_of(response) if name in one.values).values
        return values | {"csrfmiddlewaretoken": ["any"]}

    first = values_in(planner.get(address))
    assert planner.post(address, first | {name: ["31"]}).status_code == 302
    theirs = values_in(planner.get(address))
    del first["opened"]
    refusal = planner.post(address, first | opened)
    assert "nothing was saved" in refusal.text
    assert values_in(refusal) == values_in(planner.get(address)) == theirs
    assert planner.post(address, values_in(refusal) | {name: ["32"]}).status_code == 302


def test_a_double_click_makes_one_area(transactional_db, planner):
    """Both requests are under way at once, and both lead to that area."""
    [form] = [one for one in forms_of(planner.get(url("area-new"))) if "name" in one.values]

    def click(_):
        client = Client(enforce_csrf_checks=True)
        client.cookies.load(planner.cookies.output(header=""))
        values = form.values | {"name": "Twice", "map_file": upload("grid-town.osm")}
        try:
            return client.post(form.action, values)["Location"]
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        assert set(pool.map(click, range(2))) == {url("area", Area.objects.get())}


def test_propose_boxes_keeps_the_typed_rule(planner, town):
    address = url("coverage", town)
    form = forms_of(planner.get(address))[-1]
    answer = planner.post(address, form.values | {"metres": "321", "propose": ""})
    assert answer["Location"] == url("propose-boxes", town)
    assert forms_of(planner.get(address))[-1].values["metres"] == ["321 m"]
