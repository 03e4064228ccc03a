"""A real Chromium, signed in to a real server that has loaded the demo."""

import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.app.server import serve

# Long enough for a first plan, which compiles the planner.
expect.set_options(timeout=180_000)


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
    with serve(tmp_path_factory.mktemp("home"), "--demo") as running:
        yield running


@pytest.fixture
def page(browser, server):
    """A page that fails its test on a console error, a dialog or a request to anywhere else."""
    faults = []

    def refuse(route):
        faults.append(f"outside request: {route.request.url}")
        route.abort()

    context = browser.new_context(base_url=server.address)
    context.route(lambda address: not address.startswith(f"{server.address}/"), refuse)
    page = context.new_page()
    page.on("console", lambda entry: entry.type == "error" and faults.append(entry.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.goto("/")
    page.get_by_label("Username").fill("admin")
    page.get_by_label("Password").fill(server.password)
    page.get_by_role("button", name="Sign in").click()
    yield page
    context.close()
    assert faults == []
