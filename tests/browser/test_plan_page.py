"""The demo's plan, in a browser."""

import pytest
from playwright.sync_api import expect


@pytest.fixture
def plan(demo):
    expect(demo.locator("#plan-map.ready")).to_be_visible()
    return demo


def test_map_and_list_are_linked(plan):
    """The demo has a plan. A row marks its stop, a stop opens its row, and vans switch off."""
    page = plan
    expect(page.locator(".plan-figures")).to_contain_text("22 of 22")
    expect(page.locator("#plan-map")).to_contain_text("© OpenStreetMap contributors")
    page.get_by_role("button", name="Show stop 3 on the map").click()
    expect(page.locator("[title^='Diesel van, stop 3 '] .is-chosen")).to_be_visible()

    page.get_by_role("checkbox", name="Diesel van").uncheck()
    expect(page.locator("[title^='Diesel van']")).to_have_count(0)
    marker = page.locator("[title^='Electric van']").last
    number = marker.inner_text()
    marker.click()
    expect(page.get_by_label("Van whose stops are listed")).to_have_value("2")
    expect(page.locator(".plan-stop[aria-current] th")).to_have_text(number)


def test_phone_width(plan):
    """No page about plans needs sideways scrolling on a narrow phone."""
    page, address = plan, plan.url
    page.set_viewport_size({"width": 360, "height": 700})
    for rest in ("", "sheets/", "replan/", "../", "../new/", "../import/", "../compare/"):
        assert page.goto(address + rest).ok
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, page.url
