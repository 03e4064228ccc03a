"""A real Chromium, signed in to a real server.

The tests share one server, with the demo. So a test that changes an area makes its own (see
areas.py), and none counts on the list of areas.
"""

import re

import pytest
from playwright.sync_api import expect

from tests.app.server import serve
from tests.browser.chromium import PATIENCE_MS, chromium
from tests.browser.clicking import sign_in

# What htmx swaps in is deaf for its first 20 ms. No person is that quick, but a test can be.
LISTEN_AT_ONCE = """addEventListener("DOMContentLoaded", () => {
    if (window.htmx) htmx.config.defaultSettleDelay = 0;
})"""


@pytest.fixture(scope="module")  # Not for the session, in which other tests use Django.
def browser():
    with chromium() as running:
        yield running


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with serve(tmp_path_factory.mktemp("home"), "--demo") as running:
        yield running


@pytest.fixture(scope="session")
def sign_ins():
    """The admin's cookies on each server. Tests reuse them, as checking a password is slow."""
    return {}


@pytest.fixture
def new_page(browser, server):
    """Opens pages that fail the test on a console error, a dialog or an outside request.

    Each has cookies of its own, and takes the options of Playwright's `new_context`.
    """
    faults, contexts = [], []

    def note_outside(request):
        if not request.url.startswith((f"{server.address}/", "blob:", "data:")):
            faults.append(f"outside request: {request.url}")

    def answer(dialog):
        if dialog.type != "beforeunload":
            faults.append(dialog.message)
        dialog.accept()

    def open_page(**options):
        context = browser.new_context(base_url=server.address, **options)
        contexts.append(context)
        context.set_default_timeout(PATIENCE_MS)
        context.on("request", note_outside)
        context.add_init_script(LISTEN_AT_ONCE)
        page = context.new_page()
        page.on("console", lambda entry: entry.type == "error" and faults.append(entry.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("dialog", answer)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []


@pytest.fixture
def page(new_page, server, sign_ins):
    """The list of areas, signed in as the admin."""
    page = new_page(storage_state={"cookies": sign_ins.get(server.address, [])})
    page.goto("/")
    if server.address not in sign_ins:
        sign_in(page, "admin", server.password)
        sign_ins[server.address] = page.context.cookies()
    return page


@pytest.fixture
def demo(page, server):
    """The page of the demo's finished plan. Leave its boxes and vans as they are."""
    page.goto(re.search(r"The demo's plan: (\S+)", server.greeting)[1])
    expect(page).to_have_url(re.compile(r"/plans/\d+/$"))
    page.wait_for_load_state()
    return page
