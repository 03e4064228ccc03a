"""Chromium as a phone, against a real server. It is here to share the test's database."""

import json
import re
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from routing_app import planning
from routing_app.day.week import put_in_use
from routing_app.models import DriverCode, Logbook, Record
from tests.app.server import PATIENCE, serve
from tests.app.town import make_plan, url
from tests.browser.accessibility import PHONE, check_accessible, check_fits_a_phone
from tests.browser.chromium import PATIENCE_MS, PLAIN_HOST, chromium
from tests.browser.clicking import press

COUNT_FIXES = """window.fixes = 0;
const { watchPosition } = Geolocation.prototype;
Geolocation.prototype.watchPosition = function (...given) {
    window.fixes += 1;
    return watchPosition.apply(this, given);
};"""


@pytest.fixture
def today(here, planner, town):
    """Puts a plan in use where it is now about noon. G5 may not be emptied for an hour yet."""
    ahead = 12 - datetime.now(UTC).hour
    town.chosen_time_zone = f"Etc/GMT{-ahead:+}"
    town.save()
    now = datetime.now(UTC) + timedelta(hours=ahead)
    town.boxes.update(posted_times=f"Mo-Su {now:%H:%M}")
    later = f"{now + timedelta(hours=1):%H:%M}"
    town.boxes.filter(ref="G5").update(posted_times=f"Mo-Su {later}", notes="Key <b>7</b>")

    def put():
        day = list(planning.DAYS)[now.weekday()]
        plan = make_plan(planner, town, day=day, start_time=f"{now:%H:%M}")
        put_in_use(town, day, plan)
        return plan, later

    return put


@contextmanager
def browsing(address, faults=None):
    """Opens phones in a far-off time zone. Script errors go to `faults`, which must end empty."""
    faults = [] if faults is None else faults
    with chromium() as browser:

        def open_page(**options):
            as_phone = {"viewport": PHONE, "has_touch": True, "timezone_id": "Asia/Kathmandu"}
            page = browser.new_context(base_url=address, **as_phone | options).new_page()
            page.set_default_timeout(PATIENCE_MS)
            page.on("pageerror", lambda error: faults.append(str(error)))
            page.add_init_script(COUNT_FIXES)
            return page

        yield open_page
    assert faults == []


def tap(page, button, done):
    press(page, button)
    expect(page.locator("#tally")).to_contain_text(f"{done} of")


def wake(page):
    """Spares the wait for the phone's next try."""
    page.evaluate("dispatchEvent(new Event('online'))")


@pytest.mark.postgresql_only
def test_a_round_with_no_signal_is_stored_exactly_once(today, town, here):
    """The page is reloaded and reopened with no signal. The server then dies twice as it is sent:
    once before the records are committed, and once after, before its answer arrives.
    """
    town.vans.filter(name="Blue").delete()
    plan, later = today()
    secret = DriverCode.issue(town.vans.get(), "planner")[1]
    boxes = [stop.box for stop in plan.routes.get().stops.all()]
    crash = ("SIGKILL", 'INSERT INTO "routing_app_record"')
    arguments, options = ["--workers=0"], here | {"POSTROUND_VERBOSE": "1"}
    with (
        serve(options.pop("home"), *arguments, crash=crash, **options) as first,
        browsing(first.address) as open_page,
    ):
        arguments.append(f"--port={urlsplit(first.address).port}")
        page = open_page()
        phone = page.context
        page.goto(f"/drive/#{secret}")
        expect(page.locator("#tally")).to_have_text("0 of 8 done")
        assert page.url == f"{first.address}/drive/"
        page.wait_for_function("() => navigator.serviceWorker.controller")
        phone.set_offline(True)
        press(page, "Start")
        tap(page, "Full", 1)
        press(page, "Take back")
        tap(page, "Take it back", 0)
        tap(page, "½", 1)
        press(page, "Could not empty")
        tap(page, "Nowhere to stop", 2)
        page.reload()
        expect(page.locator("#sending")).to_have_text("No signal · 4 to send")
        expect(page.locator("#halt")).to_contain_text(f"Box {boxes[2]}")
        expect(page.locator("#halt canvas")).to_be_visible()
        page.get_by_role("button", name="¼").dblclick(delay=100)
        page.close()
        page = phone.new_page()
        page.goto("/drive/")
        expect(page.locator("#tally")).to_have_text("3 of 8 done")
        for done in range(4, 8):
            tap(page, "No mail", done)
        press(page, "¾")
        expect(page.get_by_role("dialog")).to_contain_text(f"not be emptied before {later}")
        tap(page, "Record it as emptied early", 8)
        expect(page.locator("h1")).to_have_text("Back to Yard")

        phone.set_offline(False)
        wake(page)
        first.process.wait(PATIENCE)
        log = first.process.stdout.read()
        with serve(here["home"], *arguments, **options) as second:
            answers = []

            def lose_the_answer(route):
                answers.append(route.fetch().json())
                second.process.kill()
                second.process.wait()
                route.abort()

            phone.route("**/taps/", lose_the_answer, times=1)
            with page.expect_event("requestfailed", lambda sent: sent.url.endswith("/taps/")):
                wake(page)
            assert answers == [{"refusals": [""] * 10, "held": [False] * 10}]
        page.reload()
        expect(page.locator("#sending")).to_have_text("No signal · 10 to send")
        with serve(here["home"], *arguments, **options):
            wake(page)
            expect(page.locator("#sending")).to_have_text("All sent")
            expect(page.locator("#tally")).to_have_text("8 of 8 done")
    assert "POST /drive/enter/" in log
    assert secret not in log
    assert list(Record.objects.values_list("box", "outcome", "fill", "verdict")) == [
        (boxes[0], "emptied", 1, "on_time"),
        (boxes[0], "withdrawn", None, ""),
        (boxes[0], "emptied", 0.5, "on_time"),
        (boxes[1], "not_emptied", None, "missed"),
        (boxes[2], "emptied", 0.25, "on_time"),
        *((box, "emptied", 0, "on_time") for box in boxes[3:7]),
        ("G5", "emptied", 0.75, "early"),
    ]


@pytest.mark.sqlite_only
def test_a_day_at_the_desk_and_on_the_phone(today, planner, town, here):
    """From the sheet's code through a report, a refusal and a handover to a revoked code."""
    plan, _ = today()
    Logbook.objects.filter(area=town).update(keeps_positions=True)
    sheets, board, drivers = (
        url("plan-sheets", town, plan),
        url("today", town),
        url("drivers", town),
    )
    other = plan.routes.last().van
    with (
        serve(**here) as server,
        browsing(server.address) as open_page,
    ):
        desk = open_page(viewport={"width": 1280, "height": 800})
        session = planner.cookies["postround_session"]
        desk.context.add_cookies(
            [{"name": session.key, "value": session.value, "url": server.address}]
        )

        def scan():
            desk.goto(f"{sheets}?van=1")
            press(desk, "Add codes for phones")
            page.goto(f"/drive/#{desk.locator('.phone-code code').inner_text()}")

        page = open_page(
            geolocation={"latitude": 45.002, "longitude": 7.003}, permissions=["geolocation"]
        )
        scan()
        press(page, "Start")
        expect(page.locator("#halt")).to_contain_text("Stop 1")
        check_accessible(page)
        assert page.evaluate("fixes") == 0
        press(page, "Report")
        check_accessible(page)
        press(page, "The box is really here")
        page.get_by_role("textbox").fill("By the <i>gate")
        press(page, "Record it")
        tap(page, "½", 1)
        expect(page.locator("#sending")).to_have_text("All sent")
        assert page.evaluate("fixes") == 2

        refusal = json.dumps({"refusals": ["This area has no such box."], "held": [False]})
        page.context.route("**/taps/", lambda route: route.fulfill(body=refusal))
        press(page, "Full")
        expect(page.get_by_role("alert")).to_contain_text("This area has no such box.")
        page.reload()
        expect(page.get_by_role("alert")).to_contain_text("Not accepted")
        expect(page.locator("#sending")).to_have_text("1 to send")
        tap(page, "I have told the office", 1)
        page.context.unroute("**/taps/")

        desk.goto(board)
        expect(desk.locator("#reports")).to_contain_text("45.002000, 7.003000. By the <i>gate")
        desk.get_by_label(f"{other} has broken down").check()
        desk.evaluate("document.querySelector('#vans').classList.add('old')")
        desk.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
        expect(desk.locator("#vans.old")).to_have_count(0)
        desk.get_by_role("button", name="Share out what is left").click()
        shared = desk.locator("#handover")
        expect(shared).to_contain_text(f"from {other}", timeout=PATIENCE * 1000)
        check_accessible(desk)
        check_fits_a_phone(desk)
        wake(page)
        expect(page.get_by_role("dialog")).to_contain_text("New for you")
        press(page, "Understood")
        press(page, "1 of 8 done")
        check_accessible(page)
        page.get_by_role("button", name=re.compile(r"^4\. ")).click()
        expect(page.locator("#halt")).to_contain_text("Stop 4")

        desk.goto(drivers)
        check_accessible(desk)
        check_fits_a_phone(desk)
        page.context.set_offline(True)  # Or it might hear of the revoking before the tap.
        desk.get_by_role("button", name="Revoke").click()
        expect(desk.get_by_role("status")).to_contain_text("revoked")
        tap(page, "No mail", 2)
        page.context.set_offline(False)
        wake(page)
        expect(page.locator("h1")).to_have_text("Open your round")
        expect(page.get_by_role("alert")).to_contain_text("The office has 1 tap to check")
        check_accessible(page)
        scan()
        expect(page.locator("#tally")).to_have_text("2 of 8 done")
        expect(page.locator("#sending")).to_have_text("All sent")
    assert list(Record.objects.values_list("outcome", "lat")) == [
        ("misplaced", 45.002),
        *[("emptied", 45.002)] * 2,
    ]


@pytest.mark.sqlite_only
def test_a_phone_says_what_is_wrong(today, town, here):
    """Plain HTTP, a wrong clock, an expired code and yesterday's round. No tap is lost to any."""
    town.vans.filter(name="Blue").delete()
    today()
    secret = DriverCode.issue(town.vans.get(), "planner")[1]
    options = {"DATABASE_URL": here["DATABASE_URL"], "POSTROUND_HOSTS": PLAIN_HOST}
    with (
        serve(here["home"], "--workers=0", **options) as server,
        browsing(server.address) as open_page,
    ):
        page = open_page()
        page.clock.set_system_time(datetime.now(UTC) + timedelta(minutes=10))
        page.goto(f"{server.address.replace('127.0.0.1', PLAIN_HOST)}/drive/")
        expect(page.locator("#not-offline")).to_contain_text("needs HTTPS")
        press(page, "Type a code")
        page.get_by_role("textbox").fill(f" {secret.upper()} ")
        press(page, "Open the round")
        expect(page.get_by_role("alert")).to_contain_text("clock is 10 minutes fast")
        press(page, "Start")
        expect(page.locator("#halt")).to_contain_text("Stop 1")

        page.evaluate("""async () => {
            const { keep, recall } = await import("/static/postround/driving/store.js");
            const state = await recall("state");
            await keep("state", { ...state, until: state.now });
        }""")
        page.context.clear_cookies()
        tap(page, "Full", 1)
        expect(page.get_by_role("alert")).to_contain_text("Your code has expired. Carry on")
        page.evaluate("secret => (location.hash = secret)", secret)
        expect(page.locator("#sending")).to_have_text("All sent")
        assert page.evaluate("fixes") == 0

        page.context.set_offline(True)
        page.clock.set_system_time(datetime.now(UTC) + timedelta(days=1))
        wake(page)
        expect(page.locator("h1")).to_have_text("No round for today yet")
    assert Record.objects.get().clock_error_seconds == pytest.approx(600, abs=30)
