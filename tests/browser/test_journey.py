"""What a planner does, in a browser."""

import json
from pathlib import Path

import pytest
from playwright.sync_api import expect

FIXTURES = Path(__file__).parents[2] / "fixtures"
AWKWARD = "</script><img src=x onerror=alert(1)> `${x}` {{ x }}"
PAINTED = """canvas => canvas.getContext("2d")
    .getImageData(0, 0, canvas.width, canvas.height).data.some(Boolean)"""


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).first.click()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def open_demo_plan(page):
    demo = page.get_by_role("listitem").filter(has_text="Central Helsinki")
    demo.get_by_role("link", name="See the latest plan").click()


def test_demo(page):
    """The demo has a finished plan: Helsinki's 22 boxes shared by two vans, drawn on a map."""
    open_demo_plan(page)
    expect(page.locator(".round h2")).to_have_text(["Diesel van", "Electric van"])
    with page.expect_download() as download:
        follow(page, "Save as JSON")
    summary = json.loads(download.value.path().read_text())["summary"]
    assert summary["boxes"] == 22
    assert page.locator("tr.stop").count() == summary["served"] >= 20
    frame = page.frame_locator("iframe")
    expect(frame.get_by_text("Electric van").first).to_be_visible()
    assert frame.locator(".leaflet-marker-icon").count() > 10


def test_from_a_map_file_to_a_plan(page, tmp_path):
    """A new area is set up and planned by the worker, and an awkward name stays plain text."""
    # Enough boxes that the search does not end by itself before it is stopped.
    more = "".join(f"S{n},,45.00007,{7 + n / 10_000}\n" for n in range(40))
    box_list = tmp_path / "boxes.csv"
    box_list.write_text((FIXTURES / "grid-town-boxes.csv").read_text() + more)

    follow(page, "Add an area")
    page.get_by_label("Name").fill("Grid Town")
    page.get_by_label("Road map").set_input_files(FIXTURES / "grid-town.osm")
    press(page, "Upload the map")
    expect(page.locator("#map.ready")).to_be_visible()
    page.wait_for_function(PAINTED, arg=page.query_selector(".leaflet-roads-pane canvas"))

    follow(page, "Import boxes")
    page.get_by_label("Box list").set_input_files(box_list)
    press(page, "Import the file")
    expect(page.get_by_role("row", name="G1").get_by_role("cell").last).to_have_text("2")
    follow(page, "G1")
    expect(page.locator(".pickup-arrow")).to_have_count(2)
    page.get_by_label("Name").fill(AWKWARD)
    press(page, "Save")
    expect(page.get_by_role("row", name="G1")).to_contain_text(AWKWARD)

    follow(page, "Fleet")
    follow(page, "Add a depot")
    page.get_by_label("Name").fill(AWKWARD)
    page.locator("#map.ready").click()
    assert float(page.get_by_label("Latitude").input_value()) == pytest.approx(45.0016, abs=1e-3)
    press(page, "Save")
    follow(page, "Add a van")
    press(page, "Save")

    follow(page, "Overview")
    page.locator(".depot-marker").click()
    expect(page.locator(".leaflet-popup-content")).to_have_text(AWKWARD)
    follow(page, "Plan the rounds")
    page.get_by_label("Seconds to search").fill("3600")
    press(page, "Start planning")
    expect(page.get_by_role("progressbar", name="Searching")).to_be_visible()
    press(page, "Stop and keep the best so far")
    expect(page.locator("tr.stop")).to_have_count(48)
    expect(page.locator("tr.stop").filter(has_text="G1")).to_contain_text(AWKWARD)
    expect(page.frame_locator("iframe").get_by_text("Van 1").first).to_be_visible()


def test_phone_width(page):
    """No main page of the demo needs sideways scrolling on a narrow phone."""
    page.set_viewport_size({"width": 360, "height": 700})
    open_demo_plan(page)
    for link in (
        "Plans",
        "Plan the rounds",
        "Overview",
        "Boxes",
        "Add a box",
        "Fleet",
        "Postround",
    ):
        page.wait_for_load_state()
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, page.url
        follow(page, link)
