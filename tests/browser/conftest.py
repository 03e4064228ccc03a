"""A real Chromium, signed in to a real server.

Each pytest process starts one server, with the demo. Its tests share it, so a test that changes
an area makes its own (see areas.py), and none counts on the list of areas.
"""

import os
import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.app.server import serve
from tests.browser.clicking import sign_in

# Long enough for a first plan, whose worker compiles the planner and gives way to other tests.
PATIENCE_MS = 180_000
expect.set_options(timeout=PATIENCE_MS)
# What htmx swaps in is deaf for its first 20 ms. No person is that quick, but a test can be.
LISTEN_AT_ONCE = """addEventListener("DOMContentLoaded", () => {
    if (window.htmx) htmx.config.defaultSettleDelay = 0;
})"""


@pytest.fixture(scope="session")
def chromium():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("The browser tests need `chromium` on PATH")
    return path


# Not for the session: Playwright keeps an event loop running, in which Django refuses to query.
@pytest.fixture(scope="module")
def browser(chromium):
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture(scope="session")
def server(chromium, tmp_path_factory):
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

    def refuse(route):
        faults.append(f"outside request: {route.request.url}")
        route.abort()

    def answer(dialog):
        if dialog.type != "beforeunload":
            faults.append(dialog.message)
        dialog.accept()

    def open_page(**options):
        context = browser.new_context(base_url=server.address, **options)
        contexts.append(context)
        context.set_default_timeout(PATIENCE_MS)
        # A function in place of the pattern would send every request through Python.
        context.route(re.compile(f"^(?!(blob:)?{re.escape(server.address)}/)"), refuse)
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
