"""What each box costs, in a browser."""

from playwright.sync_api import expect

from tests.browser.accessibility import check_accessible, check_fits_a_phone
from tests.browser.areas import add_area
from tests.browser.clicking import follow, press

BOXES = """id,name,lat,lon
Near,,44.9999370,7.0012
Far,<b>Mill</b>,45.0022303,7.0044768
Twin,,45.0022303,7.0044868
"""


def test_the_list_sorts_and_a_box_shows_on_the_map(page, tmp_path):
    (tmp_path / "boxes.csv").write_text(BOXES)
    area = add_area(page, boxes=tmp_path / "boxes.csv")
    page.goto(f"{area}depots/new/")
    for label, value in (("Name", "Yard"), ("Latitude", "44.9999"), ("Longitude", "7.0007")):
        page.get_by_label(label, exact=True).fill(value)
    page.keyboard.press("Enter")
    page.wait_for_url("**/fleet/")
    page.goto(f"{area}vans/new/")
    page.get_by_label("Name", exact=True).fill("Red")
    page.get_by_label("Cost per km").fill("2")
    page.keyboard.press("Enter")
    page.wait_for_url("**/fleet/")

    page.goto(f"{area}costing/")
    press(page, "Cost the week")
    follow(page, "What each box costs")
    page.get_by_role("link", name="Box", exact=True).click()
    expect(page.locator("tbody button")).to_have_text(["Far", "Near", "Twin"])
    expect(page.locator("#map.ready")).to_be_visible()
    page.get_by_role("button", name="Far").click()
    expect(page.locator(".leaflet-popup")).to_contain_text("<b>Mill</b>")
    expect(page.locator(".leaflet-popup")).to_contain_text("only together with Twin")
    expect(page.locator("tbody.chosen")).to_contain_text("Far")
    check_accessible(page)
    check_fits_a_phone(page)
