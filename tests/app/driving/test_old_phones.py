"""The phone's page on iOS 15.0, and on the other things that real phones do."""

import json
import re
from pathlib import Path

import pytest
from django.contrib.auth.hashers import PBKDF2PasswordHasher
from django.contrib.auth.models import User
from django.contrib.staticfiles import finders
from playwright.sync_api import expect

from routing_app.models import Driver, DriverCode, Logbook, Record
from tests.app.driving.test_in_a_browser import browsing, tap, today, wake  # noqa: F401
from tests.app.server import serve
from tests.browser.clicking import press, sign_in

LACKING = {
    owner: names.split()
    for owner, names in re.findall(
        r"^(\w[\w -]*):(.*(?:\n  .*)*)",
        Path(__file__).with_name("not_in_ios_15.txt").read_text(),
        re.MULTILINE,
    )
}
MEMBERS = {owner: names for owner, names in LACKING.items() if not owner.startswith("css")}
AS_IOS_15 = f"""for (const [owner, names] of Object.entries({json.dumps(MEMBERS)})) {{
    const kind = window[owner];
    const holders = owner === "Window" ? [window] : [kind, kind.prototype ?? {{}}];
    for (const holder of holders) for (const name of names) delete holder[name];
}}"""


def any_of(*lists):
    return "|".join(name for names in lists for name in names)


TOO_NEW = {
    ".js": [
        r"\(\?<[=!]",  # A lookbehind.
        r"/[dgimsuy]*v[dgimsuy]*[.,;)]",  # The v flag of a regular expression.
        r"\bstatic\s*\{",
        r"\bimport\b[^;]*\b(?:with|assert)\s*\{",
        r"\busing \w+ =",
        rf"(?<!\?)\.(?:{any_of(*MEMBERS.values())})\(",  # A call that no "?." guards.
    ],
    ".css": [
        rf"[{{;]\s*(?:{any_of(LACKING['css properties'])})\s*:",
        rf":(?:{any_of(LACKING['css selectors'])})(?![\w-])",
        rf"@(?:{any_of(LACKING['css at-rules'])})\b",
        r"\d(?:[dsl]v(?:h|w|min|max)|cq\w+|r?lh)\b",
        r"\b(?:color-mix|light-dark|oklch|oklab)\(",
        r"@media[^{]*[<>]",
        r"&",  # Nesting.
    ],
}
# An old browser skips these, and the page is as usable without them.
HARMLESS = re.compile(r"accent-color|overscroll-behavior|:focus-visible")


def too_new(text, suffix):
    code = re.sub(r"/\*.*?\*/|(?:^|\s)//[^\n]*", "", text, flags=re.DOTALL)
    found = [one for pattern in TOO_NEW[suffix] for one in re.findall(pattern, code)]
    return [one for one in found if not HARMLESS.search(one)]


def test_no_file_of_the_phone_needs_more_than_ios_15(client):
    """Chromium cannot be made to forget syntax or CSS, so the files that a phone keeps are read."""
    worker = client.get("/drive/worker.js").text
    names = re.findall(r'"/static/([^"]+\.(?:js|css))"', worker)
    texts = {name: Path(finders.find(name)).read_text() for name in names} | {"worker.js": worker}
    assert len(texts) > 15
    found = {name: too_new(text, Path(name).suffix) for name, text in texts.items()}
    assert {name: faults for name, faults in found.items() if faults} == {}


@pytest.mark.parametrize(
    ("text", "suffix"),
    [
        (r"name.replace(/(?<=\S )Road$/, '')", ".js"),
        ("shape.roundRect(0, 0, 1, 1)", ".js"),
        ("stops.toSorted()", ".js"),
        ("body { height: 100dvh; }", ".css"),
        ("footer:has(nav) { display: none; }", ".css"),
    ],
)
def test_the_scan_finds_what_is_too_new(text, suffix):
    """Each of these is missing from iOS 15.0."""
    assert too_new(text, suffix)


@pytest.fixture
def address(today, town, here):  # noqa: F811
    """Of a server at which one van has all eight boxes."""
    town.vans.filter(name="Blue").delete()
    today()
    with serve(here["home"], "--workers=0", DATABASE_URL=here["DATABASE_URL"]) as server:
        yield server.address


def type_code(page, code):
    page.get_by_role("textbox").fill(code)
    page.keyboard.press("Enter")


@pytest.mark.sqlite_only
def test_an_old_iphone_changes_its_code_in_mid_round(address, town):
    """With what iOS 15.0 lacks taken away. A mistyped code and a lack of signal lose nothing."""
    first, second = (DriverCode.issue(town.vans.get(), "planner") for _ in range(2))
    Logbook.objects.filter(area=town).update(keeps_positions=True)
    with browsing(address) as open_page:
        rough = {"latitude": 45.04, "longitude": 7.003, "accuracy": 5000}
        page = open_page(geolocation=rough, permissions=["geolocation"])
        page.add_init_script(AS_IOS_15)
        page.goto("/drive/")
        assert page.evaluate("() => typeof [].findLast") == "undefined"
        press(page, "Type a code")
        type_code(page, first[1])
        press(page, "Start")
        expect(page.locator("#halt canvas")).to_be_visible()
        press(page, "Report")
        press(page, "The box is really here")
        press(page, "Record it")
        expect(page.get_by_role("alert")).to_contain_text("does not know where it is")
        page.context.set_geolocation(rough | {"latitude": 45.002, "accuracy": 12})

        press(page, "0 of 8 done")
        press(page, "Type a new code")
        type_code(page, "wrong")
        expect(page.get_by_role("alert")).to_contain_text("mistyped")
        page.context.set_offline(True)
        tap(page, "No mail", 1)
        press(page, "1 of 8 done")
        press(page, "Type a new code")
        type_code(page, "-".join(re.findall("....", second[1].upper().replace("O", "0"))))
        page.context.set_offline(False)
        wake(page)
        expect(page.locator("#sending")).to_have_text("All sent")
        expect(page.locator("#halt")).to_contain_text("Stop 2")
    assert list(Record.objects.values_list("outcome", "lat", "author")) == [
        ("misplaced", None, str(first[0])),
        ("emptied", 45.002, str(second[0])),
    ]


@pytest.mark.sqlite_only
def test_a_driver_who_is_signed_out_carries_on(address, town):
    """The round outlasts a reload too, and the taps are sent after the next signing in."""
    hashed = PBKDF2PasswordHasher().encode("a long password", "salt")  # As the server hashes.
    user = User.objects.create(username="dana", password=hashed)
    Driver.objects.create(user=user, van=town.vans.get())
    with browsing(address) as open_page:
        page = open_page()
        page.goto("/sign-in/")
        sign_in(page, "dana", "a long password")
        press(page, "Start")
        page.context.clear_cookies()
        tap(page, "Full", 1)
        expect(page.get_by_role("alert")).to_contain_text("You are signed out. Carry on")
        page.reload()
        tap(page, "½", 2)
        expect(page.locator("#sending")).to_have_text("2 to check")
        page.get_by_role("link", name="Sign in").click()
        sign_in(page, "dana", "a long password")
        expect(page.locator("#sending")).to_have_text("All sent")
        expect(page.locator("#tally")).to_have_text("2 of 8 done")
    assert list(Record.objects.values_list("fill", "author")) == [(1, "dana"), (0.5, "dana")]


BROKEN_WORDS = """() => [...document.querySelectorAll("footer button")].filter((button) => {
    const range = document.createRange();
    range.selectNodeContents(button);
    const lines = range.getClientRects().length;
    return lines > button.textContent.split(" ").length || button.scrollWidth > button.clientWidth;
}).map((button) => button.textContent)"""


@pytest.mark.sqlite_only
def test_the_buttons_outlast_a_failed_picture_and_large_text(address, town):
    """The painter does not load, or has no canvas. At twice the size no word breaks or is cut."""
    secret, faults = DriverCode.issue(town.vans.get(), "planner")[1], []
    with browsing(address, faults) as open_page:
        unparsed, unpainted = (
            open_page(service_workers="block", viewport={"width": 320, "height": 568})
            for _ in range(2)
        )
        unparsed.route(
            "**/labels.js", lambda to: to.fulfill(body="(", content_type="text/javascript")
        )
        unpainted.add_init_script("HTMLCanvasElement.prototype.getContext = () => null")
        for done, page in enumerate((unparsed, unpainted), 1):
            with page.expect_event("pageerror"):
                page.goto(f"/drive/#{secret}")
                press(page, "Later halt")
            page.evaluate("document.documentElement.style.fontSize = '200%'")
            expect(page.locator("#halt figure")).to_be_hidden()
            assert page.evaluate(BROKEN_WORDS) == []
            tap(page, "No mail", done)
            expect(page.locator("#sending")).to_have_text("All sent")
        faults.clear()
    assert Record.objects.count() == 2
