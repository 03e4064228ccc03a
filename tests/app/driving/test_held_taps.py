"""A tap becomes a record, or waits for the office, or stays on the phone with the cause."""

from datetime import timedelta

import pytest
from django.contrib.auth.models import User
from django.test import Client
from django.utils import timezone

from routing_app.day.recording import MOST_OF_A_STOP
from routing_app.day.taps import receiving
from routing_app.models import Driver, HeldTap, Record, SealKey
from tests.app.day.depot import Desk
from tests.app.driving.phone import Phone
from tests.app.town import url, words


@pytest.fixture
def phone(drive, town, set_clock):
    town.vans.filter(name="Blue").delete()
    drive()
    set_clock(9, 5)
    return Phone(town, "Red")


@pytest.fixture
def desk(planner, town, phone):
    return Desk(planner, town)


def test_a_tap_outlasts_a_new_secret_key(phone, settings):
    """The key of the seals is in the database, and so in every backup."""
    tap = phone.tap(phone.stops[0])
    settings.SECRET_KEY = "that of another machine"
    assert phone.send(tap) == [""]
    assert Record.objects.get().verdict == "on_time"


def test_a_tap_whose_seal_is_unknown_goes_to_the_office(phone, desk, settings):
    """As after restoring a backup of release 0.2. The phone learns what the office did."""
    taps = [phone.tap(stop) for stop in phone.stops[:2]]
    settings.SECRET_KEY = "that of another machine"
    desk.client.force_login(User.objects.get(username="planner"))
    SealKey.objects.all().delete()
    for _ in range(2):
        assert phone.post(*taps).json()["held"] == [True, True]
    assert not Record.objects.exists()
    assert "2 taps could not be placed" in words(desk.get("today"))
    assert "Nothing shows that the van was given this stop" in words(desk.get("held-taps"))
    first, second = HeldTap.objects.all()
    assert "Placed 1 tap" in words(desk.post("held-taps", tap=first.pk, place=""))
    assert "Dismissed 1 tap" in words(desk.post("held-taps", tap=second.pk, dismiss=""))
    assert phone.send(*taps) == ["", ""]
    assert str(Record.objects.get().key) == taps[0]["key"]
    assert "could not be placed" not in words(desk.get("today"))


def test_the_taps_of_a_deleted_van_reach_the_office(phone, desk):
    """Its code has gone with it, so only the seal speaks for them. A stranger's are not kept."""
    tap, forged = phone.tap(phone.stops[0]), phone.tap(phone.stops[1], seal="0" * 24)
    desk.area.vans.all().delete()
    answer = phone.post(tap, forged, van_name="Red").json()
    assert answer["held"] == [True, False]
    assert all(answer["refusals"])
    [held] = desk.api("get", "held-taps")["items"]
    assert (held["van"], held["cause"]) == ("Red", "The van has been deleted.")
    for status in (201, 200):
        assert desk.api("post", f"held-taps/{held['id']}/place", {}, status)["key"] == tap["key"]


def test_a_record_of_next_week_is_refused_at_every_door(phone, desk):
    """The phone's is held, and the office can put its time right."""
    stop, later = phone.stops[0], timezone.now() + timedelta(7)
    tap = phone.tap(stop, at=later.isoformat(), round_date=phone.round["date"])
    assert phone.send(tap) == ["Its time is still to come."]
    body = {name: tap[name] for name in ("key", "box", "at", "outcome")}
    assert "still to come" in desk.api("post", "collections", body, 422)["detail"]
    typed = {"box": stop["box"], "outcome": "emptied", "date": later.date(), "time": "09:01"}
    assert "still to come" in words(desk.post("record-new", note="By hand", **typed))
    held = HeldTap.objects.get()
    assert "still to come" in words(desk.post("held-tap", held, **typed))
    assert not Record.objects.exists()
    desk.post("held-tap", held, **typed | {"date": phone.round["date"]})
    assert Record.objects.get().verdict == "on_time"


def test_a_flood_of_taps_for_one_stop_is_refused_at_every_door(phone, desk):
    """Other stops go on, and the desk can still correct the stop's records."""
    stop = phone.stops[0]
    taps = [phone.tap(stop) for _ in range(2000)]
    assert "at most 200" in phone.post(*taps).json()["error"]
    refusals = [why for at in (0, 200) for why in phone.send(*taps[at : at + 200])]
    assert all("20 records" in why for why in refusals[MOST_OF_A_STOP:])
    assert HeldTap.objects.count() == receiving.MOST_OF_A_STOP
    assert "20 records" in desk.record(stop["box"], taps[0]["at"], status=422)["detail"]
    typed = {"box": stop["box"], "outcome": "emptied", "date": phone.round["date"]}
    typed |= {"time": "09:01", "note": "By hand"}
    assert "20 records" in words(desk.post("record-new", **typed))
    assert Record.objects.count() == MOST_OF_A_STOP
    assert "is stored" in words(desk.post("record-correct", Record.objects.first(), **typed))
    phone.empty(phone.stops[1])


def test_a_form_that_is_gone_back_to_adds_another_record(desk, town):
    """The page is the same, token and all. Only sending the same values again is a repeat."""
    address, browser = url("record-new", town), Client(enforce_csrf_checks=True)
    browser.force_login(User.objects.get(username="planner"))
    typed = {"outcome": "emptied", "date": "2026-06-15", "time": "09:01", "note": "By hand"}
    typed["csrfmiddlewaretoken"] = str(browser.get(address).context["csrf_token"])
    for box in ("G1", "G2", "G2"):
        assert browser.post(address, typed | {"box": box}).status_code == 302
    assert sorted(Record.objects.values_list("box", flat=True)) == ["G1", "G2"]


def test_an_account_in_use_stays_signed_in(set_clock, town):
    """Two weeks without use still sign it out."""
    user, browser = User.objects.create(username="dana"), Client()
    Driver.objects.create(user=user, van=town.vans.first())
    browser.force_login(user)
    for days, status in [(10, 200), (20, 200), (30, 200), (45, 403)]:
        set_clock(24 * days)
        assert browser.get("/drive/state/").status_code == status
