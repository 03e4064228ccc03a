"""Makes an area of a test's own, through the app's pages."""

from pathlib import Path

from playwright.sync_api import expect

from tests.browser.clicking import press

FIXTURES = Path(__file__).parents[2] / "fixtures"


def add_area(page, map_file=FIXTURES / "grid-town.osm", boxes=FIXTURES / "grid-town-boxes.csv"):
    """Returns the area's address, and leaves `page` on its boxes. None takes the map's boxes."""
    page.goto("/areas/new/")
    page.get_by_label("Name").fill(map_file.name.split(".")[0].title())
    page.get_by_label("Road map file").set_input_files(map_file)
    press(page, "Add the area")
    expect(page.locator("#map.ready")).to_be_visible()
    area = page.url
    page.goto(f"{area}boxes/import/")
    if boxes:
        page.get_by_label("Box list").set_input_files(boxes)
    press(page, "Import" if boxes else "Add the map's boxes")
    expect(page.locator("#summary")).to_contain_text("box")
    expect(page.locator("#summary")).not_to_contain_text("finding pickups")
    return area
