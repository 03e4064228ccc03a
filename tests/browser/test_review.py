"""The Review tab, in a browser."""

from playwright.sync_api import expect

from tests.browser.accessibility import check_accessible, check_fits_a_phone
from tests.browser.areas import add_area
from tests.browser.clicking import follow, press

BOXES = """id,lat,lon,collection_times
G1,45.0010072,7.0016279,Mo-Fr 10:00
G2,45.0022303,7.0044768,Mo-Fr 17:00
G3,44.9999370,7.0038155,Mo-Fr 17:00
"""
HOMES = "lat,lon,homes\n45.0011,7.0016,10\n45.0023,7.0045,5\n45.0011,7.0050,5\n"


def propose(page, what):
    follow(page, "Review")
    follow(page, f"Propose {what}")
    page.get_by_text("Name, weekday, traffic and margin").click()
    page.get_by_label("Seconds to search").fill("1")


def accept(page, button):
    press(page, "Make the proposal")
    expect(page.locator("#map.ready")).to_be_visible()
    check_fits_a_phone(page)
    press(page, button)
    expect(page.get_by_role("heading", level=1)).to_contain_text("Accepted")


def test_coverage_and_both_proposals(page, tmp_path):
    """From a map with no homes to a rule that holds, through new times and then new boxes."""
    (tmp_path / "boxes.csv").write_text(BOXES)
    (tmp_path / "homes.csv").write_text(HOMES)
    area = add_area(page, boxes=tmp_path / "boxes.csv")
    page.goto(f"{area}depots/new/")
    for label, value in (("Name", "Yard"), ("Latitude", "44.9999"), ("Longitude", "7.0007")):
        page.get_by_label(label, exact=True).fill(value)
    page.keyboard.press("Enter")
    page.wait_for_url("**/fleet/")
    page.goto(f"{area}vans/new/")
    page.get_by_label("Name", exact=True).fill("Red")
    page.keyboard.press("Enter")
    page.wait_for_url("**/fleet/")

    follow(page, "Review")
    follow(page, "Coverage")
    expect(page.get_by_text("too few homes to judge")).to_be_visible()
    follow(page, "Import a list of homes")
    page.get_by_label("List of homes").set_input_files(tmp_path / "homes.csv")
    press(page, "Import")
    page.get_by_label("With a box within").fill("60 m")
    page.get_by_label("A box is late from").fill("4pm")
    press(page, "Save the rule")
    expect(page.locator(".figures")).to_contain_text("75.0% Below the rule")
    check_fits_a_phone(page)

    propose(page, "posted times")
    expect(page.get_by_label("Hold to it")).to_be_checked()
    accept(page, "Accept, and change 1 box")
    propose(page, "boxes")
    accept(page, "Accept, and change 2 boxes")
    check_accessible(page)
    page.goto(f"{area}review/coverage/")
    expect(page.locator(".figures .badge")).to_have_text(["Meets the rule"] * 2)
