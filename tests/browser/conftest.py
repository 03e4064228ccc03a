"""A real Chromium, signed in to a real server.

Each test file has its own browser, server, port and data folder, so files can run side by side.
"""

import os
import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.app.server import serve

# Long enough for a first plan, which compiles the planner.
expect.set_options(timeout=180_000)
# What htmx swaps in is deaf for its first 20 ms. No person is that quick, but a test can be.
LISTEN_AT_ONCE = """addEventListener("DOMContentLoaded", () => {
    if (window.htmx) htmx.config.defaultSettleDelay = 0;
})"""


# Not for the session: Playwright keeps an event loop running, in which Django refuses to query.
@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("The browser tests need `chromium` on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    """An empty installation."""
    with serve(tmp_path_factory.mktemp("home")) as running:
        yield running


@pytest.fixture(scope="module")
def cookies():
    """The sign-in of a file's first test. The others reuse it, as checking a password is slow."""
    return []


@pytest.fixture
def page(browser, server, cookies):
    """A page that fails its test on a console error, a dialog or a request to anywhere else."""
    faults = []

    def refuse(route):
        faults.append(f"outside request: {route.request.url}")
        route.abort()

    context = browser.new_context(base_url=server.address, storage_state={"cookies": cookies})
    # A function in place of the pattern would send every request through Python.
    context.route(re.compile(f"^(?!{re.escape(server.address)}/)"), refuse)
    context.add_init_script(LISTEN_AT_ONCE)
    page = context.new_page()
    page.on("console", lambda entry: entry.type == "error" and faults.append(entry.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.goto("/")
    if not cookies:
        page.get_by_label("Username").fill("admin")
        page.get_by_label("Password").fill(server.password)
        page.get_by_role("button", name="Sign in").click()
        expect(page.get_by_label("Password")).to_have_count(0)
        cookies += context.cookies()
    yield page
    context.close()
    assert faults == []
