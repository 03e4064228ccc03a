"""A mail centre is typed in, and boxes and a plan are shown one depot at a time."""

from math import dist

from playwright.sync_api import expect

from tests.browser.accessibility import check_accessible
from tests.browser.areas import add_area
from tests.browser.clicking import press
from tests.browser.plans import DESK, rounds, wait_until_drawn

YARD = {
    "Name": "Yard",
    "Latitude": "44.9999",
    "Longitude": "7.0007",
    "Mail centre": "Plant",
    "Mail centre latitude": "45.0022303",  # Where box B stands.
    "Mail centre longitude": "7.0044768",
}
FLEET = "name,depot,depot_lat,depot_lon\nRed,Yard,,\nBlue,Hub,45.001,7.002\n"
BOXES = """id,lat,lon,depot
A,45.0010072,7.0016279,Yard
B,45.0022303,7.0044768,Hub
C,44.9999370,7.0038155,Yard
"""


def test_one_depot_at_a_time(page):
    """The choice narrows the figures, the list, the map and the timeline, and outlives a reload."""
    page.set_viewport_size(DESK)
    area = add_area(page)
    page.goto(f"{area}depots/new/")
    page.locator("#depot summary").click()
    for label, value in YARD.items():
        page.get_by_label(label, exact=True).fill(value)
    press(page, "Save")
    for items, label, text in ("vans", "Van list", FLEET), ("boxes", "Box list", BOXES):
        page.goto(f"{area}{items}/import/")
        file = {"name": f"{items}.csv", "mimeType": "text/csv", "buffer": text.encode()}
        page.get_by_label(label).set_input_files(file)
        press(page, "Import")
    page.locator("#depot-filter").select_option(label="Of any depot (8)")
    page.locator("#tick-all").check()
    press(page, "Deactivate")
    expect(page.locator("#boxes tbody tr.muted")).to_have_count(8)
    page.locator("#depot-filter").select_option(label="Yard (2)")
    expect(page.locator("#boxes tbody th")).to_have_text(["A", "C"])
    page.goto(f"{area}plans/new/")
    press(page, "Start planning")
    wait_until_drawn(page)
    expect(page.locator("[title^='Plant'] .is-depot")).to_contain_text("M")
    centre = page.locator("[title^='Plant']").bounding_box()
    stop = page.locator("#plan-map [title*='(Blue), stop']").bounding_box()
    assert dist((centre["x"], centre["y"]), (stop["x"], stop["y"])) >= stop["width"]
    figures = page.locator(".plan-figures:visible")
    expect(figures).to_contain_text("3 of 3")
    check_accessible(page)
    page.get_by_label("Depot to show").select_option("Hub")
    for _ in range(2):
        expect(page.locator(".plan-round")).to_have_count(1)
        assert rounds(page) == [["B"]]
        expect(figures).to_contain_text("Hub: emptied1 of 1")
        cost = figures.locator("dd").last.inner_text()
        expect(page.locator(".plan-round header")).to_contain_text(f"cost {cost}")
        expect(page.locator(".plan-lane:visible")).to_have_count(1)
        expect(page.locator("#van-chips button:visible")).to_have_count(2)
        expect(page.locator("#plan-map [title*='(Red), stop']")).to_have_count(0)
        page.reload()
        wait_until_drawn(page)
